export const KINDS = [
  "function",
  "method",
  "class",
  "interface",
  "enum",
  "type",
  "module",
  "impl",
  "property",
  "variable",
  "macro",
  "import",
  "export",
  "rule",
  "section",
] as const;

export type Kind = (typeof KINDS)[number];
