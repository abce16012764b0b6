import type { Syntax } from "../parsing/syntax.ts";
import { macrosIn } from "./c-macros.ts";
import { type Definition, hasModifier, type Language, parameterTypes, textsOf, unquoted } from "./language.ts";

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

/** Headers that, by convention, must be included before all others. */
const COMES_FIRST = /(config|\b(pch|stdafx|Python))\.h(pp)?$/;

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
    enumerator: { kind: "variable", body: "value", ordered: true },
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
    preproc_include(node) {
      const module = unquoted(node.find("path"));
      return [{ name: module, module, ordered: COMES_FIRST.test(module) }];
    },
  },
  wrappers: ["template_declaration", "field_declaration"],
  groups: [
    "preproc_ifdef",
    "preproc_if",
    "preproc_else",
    "preproc_elif",
    "linkage_specification",
    "declaration_list",
    "enum_specifier",
    "enumerator_list",
  ],
  decorators: ["attribute_declaration", "attribute_specifier"],
  unparsed: macrosIn,
  uniqueNames: {
    declaration: "init_declarator/declarator",
    enum_specifier: (node) =>
      /^enum\s+(class|struct)\b/.test(node.text)
        ? undefined
        : textsOf(
            node.find("body")?.parts.map((part) => (part.type === "enumerator" ? part.find("name") : undefined)) ?? [],
          ),
  },
  oneNamespace: true,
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

/** C is read with the same grammar. It has no overloads, but a `.h` file may hold C++, and a macro may pass for a function. */
export const c: Language = {
  ...cpp,
  variant(found) {
    const { node, parent } = found;
    if (functionOf(node) && (parent !== null || !node.find("type"))) return cpp.variant?.(found) ?? "";
    return node.type === "function_definition" ? "" : `(${node.type.split("_")[0]})`;
  },
};
