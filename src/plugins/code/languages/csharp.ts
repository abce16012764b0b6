import { hasModifier, type Language, parameterTypes } from "./language.ts";

export const csharp: Language = {
  grammar: "c-sharp",
  unit: "project",
  packageName: "file_scoped_namespace_declaration/name",
  definitions: {
    namespace_declaration: { kind: "module", members: "unordered" },
    class_declaration: { kind: "class", members: "unordered" },
    record_declaration: { kind: "class", members: "unordered" },
    struct_declaration: { kind: "class", members: "ordered" },
    interface_declaration: { kind: "interface", members: "unordered" },
    enum_declaration: { kind: "enum", members: "ordered" },
    enum_member_declaration: { kind: "variable", body: "value" },
    delegate_declaration: { kind: "type" },
    method_declaration: { kind: "function" },
    constructor_declaration: { kind: "function" },
    destructor_declaration: { kind: "function", label: (_, name) => `~${name}` },
    operator_declaration: {
      kind: "function",
      label: (node) => /operator\s*[^\s(]+/.exec(node.text)?.[0] ?? "operator",
    },
    conversion_operator_declaration: { kind: "function", label: (node) => `operator ${node.find("type")?.text}` },
    indexer_declaration: { kind: "property", label: () => "this", body: "value" },
    property_declaration: { kind: "property", body: "value" },
    event_declaration: { kind: "property" },
    variable_declarator: { kind: "variable", body: (node) => node.parts[1] },
  },
  imports: {
    using_directive(node) {
      const module = node.parts.at(-1)?.text ?? "";
      return [{ name: node.find("name")?.text ?? module, module }];
    },
  },
  wrappers: ["field_declaration", "event_field_declaration", "variable_declaration"],
  groups: ["preproc_if", "preproc_else", "preproc_elif"],
  decorators: ["attribute_list"],
  // The set of accessors is part of the signature, but their bodies are not.
  moreBody: (node) => node.find("accessors")?.parts.flatMap((accessor) => accessor.find("body") ?? []) ?? [],
  uniqueNames: { local_declaration_statement: "variable_declaration/variable_declarator/name" },
  oneNamespace: true,
  optionalTokens: [";"],
  isPublic: (found) =>
    found.kind === "module" ||
    (!hasModifier(found, "private") &&
      (hasModifier(found, "public", "protected") ||
        found.parent?.kind === "interface" ||
        found.parent?.kind === "enum")),
  variant: ({ node }) =>
    (node.find("explicit_interface_specifier")?.text ?? "") +
    (node.find("type_parameter_list")?.words ?? "") +
    parameterTypes(node.find("parameters")),
};
