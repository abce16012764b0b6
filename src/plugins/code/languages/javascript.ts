import type { Syntax } from "../parsing/syntax.ts";
import {
  type Definition,
  type Exported,
  type Found,
  hasModifier,
  type Imported,
  type Language,
  masksMatching,
  textsOf,
  unquoted,
} from "./language.ts";

const EXPORTS = /^(module\.)?exports\b\.?/;

const holdsFunction = (field: string) => (node: Syntax) => /function/.test(node.find(field)?.type ?? "");
const isDefault = (node: Syntax) => node.field === "value";
const isExport = (node: Syntax) => EXPORTS.test(node.find("left")?.text ?? "");
const isOverload = ({ node }: Found) => /(function|method|call|construct)_signature$/.test(node.type);
const boundBy = (pattern: Syntax | undefined) =>
  pattern?.descendants("identifier", "shorthand_property_identifier_pattern") ?? [];
const anonymous = { when: isDefault, name: () => undefined, label: () => "default" };
const defaultValue: Definition = { kind: "variable", body: (node) => node, ...anonymous };

/** A name that is given a value, which may be a function or a class. */
const binding = (name: string, value = "value", more: Partial<Definition> = {}): Definition[] => [
  {
    ...more,
    kind: "function",
    name,
    body: `${value}/body`,
    when: (node) => holdsFunction(value)(node) && more.when?.(node) !== false,
  },
  {
    ...more,
    kind: "class",
    name,
    body: `${value}/body`,
    members: "unordered",
    when: (node) => node.find(value)?.type === "class" && more.when?.(node) !== false,
  },
  { ...more, kind: "variable", name, body: value },
];

/** Of a statement, or of one name in it. */
function isForTypes(node: Syntax): boolean {
  if (node.type.endsWith("_statement")) return /^(import|export)\s+type\b(?!\s*(,|from\s*["']))/.test(node.text);
  return /^type\s+(?!as\b)/.test(node.text) || (node.parent !== null && isForTypes(node.parent));
}

function importsOf(node: Syntax): Imported[] {
  const module = unquoted(node.find("source") ?? node.find("import_require_clause/source"));
  const whole = [
    "import_clause/identifier",
    "import_clause/namespace_import/identifier",
    "import_require_clause/identifier",
  ];
  const names = [
    ...whole
      .flatMap((path) => node.find(path) ?? [])
      .map(({ text }) => ({ name: text, module, member: "*", typeOnly: isForTypes(node) })),
    ...node.descendants("import_specifier").map((item) => specifier(item, module)),
  ];
  return names.length > 0 ? names : [{ name: module, module, ordered: true }];
}

function specifier(item: Syntax, module: string): Imported {
  const member = item.find("name")?.text ?? "";
  return { name: item.find("alias")?.text ?? member, module, member, typeOnly: isForTypes(item) };
}

function reexportsOf(node: Syntax): Imported[] {
  const module = unquoted(node.find("source"));
  const names = (node.find("export_clause")?.parts ?? []).map((item) => specifier(item, module));
  if (module !== "" && !node.find("export_clause")) {
    names.push({
      name: node.find("namespace_export/identifier")?.text ?? `*:${module}`,
      module,
      member: "*",
      typeOnly: isForTypes(node),
    });
  }
  return names
    .filter(({ name, member }) => module !== "" || name !== member)
    .map((one) => ({ ...one, exported: true }));
}

function requiresOf(node: Syntax): Imported[] {
  const [declarator, other] = node.parts;
  if (other !== undefined || declarator?.find("value/function")?.text !== "require") return [];
  const module = unquoted(declarator.find("value/arguments/string"));
  return boundBy(declarator.find("name")).map(({ text }) => ({ name: text, module, member: "*" }));
}

/** What a statement exports by mentioning it: in a list, as the default, or by CommonJS. */
function mentionedBy(statement: Syntax): Exported[] {
  if (statement.find("source") || !/^(export|module\.exports|exports)\b/.test(statement.text)) return [];
  let value = statement.find("export_clause") ?? statement.find("value") ?? statement.parts[0];
  const targets: string[] = [];
  for (; value?.type === "assignment_expression"; value = value.find("right")) {
    if (isExport(value)) targets.push(value.find("left")?.text.replace(EXPORTS, "") || "default");
  }
  const isList = value?.type === "object" || value?.type === "export_clause";
  return (isList ? (value?.parts ?? []) : [value]).flatMap((item) => {
    const local = item?.type === "export_specifier" ? item.find("name") : (item?.find("value") ?? item);
    if (!local?.type.endsWith("identifier")) return [];
    const listedAs = unquoted(item?.find("alias") ?? item?.find("key") ?? local);
    const names = isList ? [listedAs] : targets.length > 0 ? targets : ["default"];
    return names.map((name) => ({ local: local.text, name, typeOnly: item && isForTypes(item) }));
  });
}

/** What a statement exports while defining it. */
function declaredBy(statement: Syntax): Exported[] {
  const namesIn = (node: Syntax | undefined): Syntax[] => {
    if (node?.type === "assignment_expression") return isExport(node) ? [node.find("left/property") ?? []].flat() : [];
    const name = node?.find("name");
    return name ? [name] : (node?.parts.flatMap(namesIn) ?? []);
  };
  const [first] = statement.parts;
  const isDefaultExport = /^export\s+default\b/.test(statement.text);
  return namesIn(first?.type === "assignment_expression" ? first : statement.find("declaration")).flatMap((name) =>
    (name.type.endsWith("pattern") ? boundBy(name) : [name]).map(({ text }) => ({
      local: text,
      name: isDefaultExport ? "default" : text,
    })),
  );
}

/**
 * The exports of a statement that no other statement may repeat. Overloads, interfaces and namespaces may be repeated.
 */
function exportsOnce(statement: Syntax): string[] {
  if (/signature$|interface|module$/.test(statement.find("declaration")?.type ?? "")) return [];
  if (/^export\s+default\b/.test(statement.text)) return ["the default export"];
  const listed = (statement.find("export_clause")?.parts ?? []).map((item) => specifier(item, ""));
  return [...listed, ...declaredBy(statement)].map(({ name }) =>
    name === "default" ? "the default export" : `the export ${name}`,
  );
}

/** With TypeScript's nodes too: its grammars extend this one. */
export const javascript: Language = {
  grammar: "javascript",
  unit: "file",
  definitions: {
    function_declaration: { kind: "function" },
    generator_function_declaration: { kind: "function" },
    function_signature: { kind: "function" },
    function_expression: { kind: "function", ...anonymous },
    arrow_function: { kind: "function", ...anonymous },
    class: { kind: "class", members: "unordered", ...anonymous },
    object: defaultValue,
    array: defaultValue,
    call_expression: defaultValue,
    new_expression: defaultValue,
    class_declaration: { kind: "class", members: "unordered" },
    abstract_class_declaration: { kind: "class", members: "unordered" },
    interface_declaration: { kind: "interface", members: "unordered" },
    enum_declaration: { kind: "enum", members: "ordered" },
    enum_assignment: { kind: "variable", body: "value" },
    property_identifier: { kind: "variable", name: (node) => node },
    type_alias_declaration: { kind: "type" },
    internal_module: { kind: "module", members: "unordered" },
    module: { kind: "module", members: "unordered" },
    method_definition: { kind: "function" },
    method_signature: { kind: "function" },
    abstract_method_signature: { kind: "function" },
    call_signature: { kind: "function", label: () => "call" },
    construct_signature: { kind: "function", label: () => "new" },
    index_signature: { kind: "variable", label: (node) => `[${node.find("index_type")?.words ?? ""}]` },
    property_signature: { kind: "variable" },
    variable_declarator: binding("name"),
    public_field_definition: binding("name"),
    field_definition: binding("property"),
    pair: binding("key"),
    assignment_expression: [
      {
        kind: "module",
        when: (node) => node.find("left")?.text === "module.exports" && node.find("right")?.type === "object",
        name: "left/property",
        body: "right",
        members: "unordered",
      },
      ...binding("left/property", "right", { when: isExport }),
      {
        kind: "function",
        when: holdsFunction("right"),
        name: "left/property",
        body: "right/body",
        owner: (node) => node.find("left/object/object") ?? node.find("left/object"),
      },
    ],
  },
  imports: {
    import_statement: importsOf,
    export_statement: reexportsOf,
    lexical_declaration: requiresOf,
    variable_declaration: requiresOf,
  },
  wrappers: [
    "export_statement",
    "ambient_declaration",
    "lexical_declaration",
    "variable_declaration",
    "expression_statement",
  ],
  decorators: ["decorator"],
  optionalTokens: [";", "export"],
  incidentalWords: ["function", "=>", "const", "let", "var"],
  uniqueNames: {
    lexical_declaration: (node) => textsOf(node.parts.flatMap((declarator) => boundBy(declarator.find("name")))),
    function_declaration: "name",
    pair: "key",
    jsx_attribute: "property_identifier",
    switch_case: (node) => `case ${node.find("value")?.text}`,
    export_statement: exportsOnce,
  },
  oneNamespace: true,
  eitherQuote: true,
  bareParameter: true,
  listed(root) {
    const isModule = root.parts.some(({ text }) => /^(import|export|module\.exports|exports)\b/.test(text));
    if (!isModule && !/\brequire\(|\bmodule\.exports\b/.test(root.text)) return null;
    return new Set(root.parts.flatMap(mentionedBy).map(({ local }) => local));
  },
  exports: (root) => root.parts.flatMap((statement) => [...mentionedBy(statement), ...declaredBy(statement)]),
  inSeries: isOverload,
  isPublic(found, listed) {
    const { name, node, statement, parent } = found;
    const exported = statement.type === "export_statement";
    if (parent?.node.type === "internal_module") return exported || hasModifier(parent, "declare");
    if (parent !== null) return !name.startsWith("#") && !hasModifier(found, "private");
    // What a plain script defines is global.
    if (exported || listed === null || isExport(node)) return true;
    if (node.find("name")?.type.endsWith("pattern"))
      return boundBy(node.find("name")).some(({ text }) => listed.has(text));
    return listed.has(node.find("left")?.descendants("identifier")[0]?.text ?? name);
  },
  variant(found) {
    const marks = ["static", "get", "set"].filter((word) => hasModifier(found, word));
    if (isOverload(found)) return found.node.find("parameters")?.words ?? "";
    return marks.length > 0 ? `(${marks.join(" ")})` : "";
  },
};

/** `export type *`, and the variance of a type parameter. */
const NEWER_THAN_GRAMMAR =
  /(?<=^export )type(?= \*)|(?<=[<,]\s{0,20})(in out|in|out)(?= [A-Z]\w*( extends |[,>]| = ))/gm;

export const typescript: Language = {
  ...javascript,
  grammar: "typescript",
  unparsed: (source) => masksMatching(source, NEWER_THAN_GRAMMAR),
};
