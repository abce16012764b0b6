import { hasModifier, type Language } from "./language.ts";

export const php: Language = {
  grammar: "php",
  unit: "project",
  definitions: {
    namespace_definition: [
      { kind: "module", when: (node) => node.find("body") !== undefined, members: "unordered" },
      { kind: "module", ordered: true },
    ],
    class_declaration: { kind: "class", members: "unordered" },
    trait_declaration: { kind: "class", members: "unordered" },
    interface_declaration: { kind: "interface", members: "unordered" },
    enum_declaration: { kind: "enum", members: "ordered" },
    enum_case: { kind: "variable", body: "value" },
    function_definition: { kind: "function" },
    method_declaration: { kind: "function" },
    const_element: { kind: "variable", body: (node) => node.parts[1] },
    property_element: { kind: "variable", name: "name/name", body: "default_value" },
  },
  imports: {
    namespace_use_declaration: (node) =>
      node.descendants("namespace_use_clause").map((clause) => {
        const module = clause.parts[0]?.text ?? "";
        return { name: clause.find("alias")?.text ?? module.replace(/.*\\/, ""), module };
      }),
  },
  wrappers: ["const_declaration", "property_declaration"],
  groups: ["if_statement", "compound_statement"],
  decorators: ["attribute_list"],
  caseless: {
    function: "function",
    method: "function",
    class: "type",
    interface: "type",
    enum: "type",
    import: "type",
  },
  eitherQuote: true,
  isPublic: (found) => !hasModifier(found, "private"),
  variant: ({ node }) => (node.type === "property_element" ? "($)" : ""),
};
