import type { Syntax } from "../parsing/syntax.ts";
import { type Definition, hasModifier, type Language, parameterTypes, unquoted } from "./language.ts";

/** A declarator wraps its name in layers, one for each `*`, `&`, `[]` and `()`. Outermost first. */
function layersOf(node: Syntax): Syntax[] {
  const layers = [];
  for (let layer = node.find("declarator"); layer !== undefined; ) {
    layers.push(layer);
    layer = layer.type.endsWith("declarator") ? (layer.find("declarator") ?? layer.parts.at(-1)) : undefined;
  }
  return layers;
}

const functionOf = (node: Syntax) =>
  layersOf(node)
    .slice(-2)
    .find(({ type }) => type === "function_declarator");

const named: Partial<Definition> = {
  name(node) {
    let name = layersOf(node).at(-1);
    while (name?.type === "qualified_identifier") name = name.find("name");
    return name;
  },
  owner: (node) => layersOf(node).at(-1)?.find("scope"),
};

const declared: Definition[] = [
  { ...named, kind: "function", when: (node) => functionOf(node) !== undefined },
  { ...named, kind: "variable", body: (node) => node.find("declarator/value") ?? node.find("default_value") },
];

const hasBody = (node: Syntax) => node.find("body") !== undefined;
const record: Definition = { kind: "class", when: hasBody, members: "ordered" };
const isGuard = (node: Syntax) => node.parent?.find("name")?.text === node.find("name")?.text && !node.find("value");

/** C is read with this grammar too. */
export const cpp: Language = {
  grammar: "cpp",
  unit: "project",
  definitions: {
    function_definition: { ...named, kind: "function", body: (node) => node.find("body") },
    declaration: declared,
    field_declaration: declared,
    class_specifier: record,
    struct_specifier: record,
    union_specifier: record,
    enum_specifier: { ...record, kind: "enum" },
    enumerator: { kind: "variable", body: "value" },
    type_definition: [
      {
        ...named,
        kind: "class",
        when: (node) => node.find("type/body") !== undefined,
        body: "type/body",
        members: "ordered",
      },
      { ...named, kind: "type" },
    ],
    alias_declaration: { kind: "type" },
    namespace_definition: { kind: "module", label: (_, name) => name || "(anonymous)", members: "unordered" },
    preproc_def: { kind: "macro", when: (node) => !isGuard(node), body: "value" },
    preproc_function_def: { kind: "macro", body: "value" },
  },
  imports: {
    preproc_include: (node) => [{ name: unquoted(node.find("path")), module: unquoted(node.find("path")) }],
  },
  wrappers: ["template_declaration", "field_declaration"],
  groups: ["preproc_ifdef", "preproc_if", "preproc_else", "preproc_elif", "linkage_specification", "declaration_list"],
  decorators: ["attribute_declaration", "attribute_specifier"],
  unparsed: /^#[ \t]*if.*__cplusplus.*\r?\n[ \t]*(extern "C"\s*\{|\}).*\r?\n#[ \t]*endif/gm,
  uniqueNames: { declaration: "init_declarator/declarator" },
  accessLabels: /^(public|protected|private)$/,
  isPublic(found) {
    const { parent, access, name } = found;
    if (parent === null || parent.kind === "module") return name !== "(anonymous)" && !hasModifier(found, "static");
    return access === null ? parent.node.type !== "class_specifier" : access !== "private";
  },
  variant({ node, parent }) {
    const declarator = functionOf(node);
    const prototype = declarator && node.type !== "function_definition" && parent?.kind !== "class";
    const qualifier = declarator?.find("type_qualifier") ? " const" : "";
    return parameterTypes(declarator?.find("parameters")) + qualifier + (prototype ? ";" : "");
  },
};
