import { hasModifier, type Language, parameterTypes } from "./language.ts";

export const java: Language = {
  grammar: "java",
  unit: "folder",
  packageName: (root) => root.find("package_declaration")?.parts.at(-1),
  definitions: {
    class_declaration: { kind: "class", members: "unordered" },
    record_declaration: { kind: "class", members: "unordered" },
    interface_declaration: { kind: "interface", members: "unordered" },
    annotation_type_declaration: { kind: "interface", members: "unordered" },
    annotation_type_element_declaration: { kind: "function", body: "value" },
    enum_declaration: { kind: "enum", members: "ordered" },
    enum_constant: { kind: "variable", body: (node) => node.find("body") ?? node.find("arguments") },
    method_declaration: { kind: "function" },
    constructor_declaration: { kind: "function" },
    variable_declarator: { kind: "variable", body: "value" },
  },
  imports: {
    import_declaration(node) {
      const module = node.parts[0]?.text ?? "";
      return [{ name: node.find("asterisk") ? `*:${module}` : module.replace(/.*\./, ""), module }];
    },
  },
  wrappers: ["field_declaration", "constant_declaration"],
  groups: ["enum_body_declarations"],
  uniqueNames: { local_variable_declaration: "declarator/name" },
  decorators: ["annotation", "marker_annotation"],
  isPublic: (found) =>
    hasModifier(found, "public", "protected") ||
    found.node.type === "enum_constant" ||
    (found.parent?.kind === "interface" && !hasModifier(found, "private")),
  variant: ({ node, kind }) => (kind === "class" ? "" : parameterTypes(node.find("parameters"))),
};
