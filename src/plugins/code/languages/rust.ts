import type { Syntax } from "../parsing/syntax.ts";
import type { Language } from "./language.ts";

function boundBy(node: Syntax | undefined, path: string): string[] {
  if (node === undefined) return [];
  if (node.type === "use_list") return node.parts.flatMap((part) => boundBy(part, path));
  if (node.type === "scoped_use_list") return boundBy(node.find("list"), node.find("path")?.text ?? path);
  if (node.type === "use_wildcard") return [`*:${path}${node.text.replace(/:*\*$/, "")}`];
  const name = (node.find("alias") ?? node.find("name") ?? node).text;
  return [name === "self" ? path.replace(/.*::/, "") : name === "_" ? node.words : name];
}

const isPub = (node: Syntax) => node.find("visibility_modifier")?.text === "pub";

export const rust: Language = {
  grammar: "rust",
  unit: "file",
  definitions: {
    function_item: { kind: "function" },
    function_signature_item: { kind: "function" },
    struct_item: [
      { kind: "class", when: (node) => node.find("field_declaration_list") !== undefined, members: "ordered" },
      { kind: "class", body: () => undefined },
    ],
    union_item: { kind: "class", members: "ordered" },
    field_declaration: { kind: "variable" },
    enum_item: { kind: "enum", members: "ordered" },
    enum_variant: { kind: "variable", body: "value" },
    trait_item: { kind: "interface", members: "unordered" },
    impl_item: { kind: "impl", name: (node) => node.find("type/type") ?? node.find("type"), members: "unordered" },
    mod_item: { kind: "module", members: "unordered" },
    type_item: { kind: "type" },
    associated_type: { kind: "type" },
    const_item: { kind: "variable", body: "value" },
    static_item: { kind: "variable", body: "value" },
    macro_definition: { kind: "macro", body: "macro_rule/right" },
  },
  imports: {
    use_declaration: (node) => {
      const argument = node.find("argument");
      const module = argument?.find("path")?.text ?? argument?.text ?? "";
      return boundBy(argument, "").map((name) => ({ name, module, exported: isPub(node) }));
    },
  },
  groups: ["foreign_mod_item", "declaration_list"],
  uniqueNames: { field_initializer: "field" },
  decorators: ["attribute_item"],
  isPublic: ({ node, parent, decorators }) =>
    isPub(node) ||
    node.type === "impl_item" ||
    decorators.includes("#[macro_export]") ||
    parent?.kind === "interface" ||
    parent?.kind === "enum" ||
    parent?.node.find("trait") !== undefined,
  variant({ node, parent, decorators }) {
    const block = node.type === "impl_item" ? node : parent?.node;
    const marks = [
      node.type === "impl_item" ? "impl" : "",
      node.type === "field_declaration" ? "field" : "",
      block?.find("trait")?.words ?? "",
      ...decorators.filter((text) => text.startsWith("#[cfg(")),
    ].filter(Boolean);
    return marks.length > 0 ? `(${marks.join(" ")})` : "";
  },
};
