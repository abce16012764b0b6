import type { Syntax } from "../parsing/syntax.ts";
import { type Language, textsOf, unquoted } from "./language.ts";

/** By convention a package is called after the last part of its path, not counting a version. */
function packageNameOf(spec: Syntax): string | undefined {
  const name = spec.find("name")?.text ?? /([^/]+?)(\/v\d+)?$/.exec(unquoted(spec.find("path")))?.[1];
  return name === "_" || name === "." ? undefined : name;
}

const declaredNames = (node: Syntax) =>
  textsOf(node.descendants("var_spec", "const_spec").flatMap((spec) => spec.all("name"))).filter(
    (name) => name !== "_",
  );

export const go: Language = {
  grammar: "go",
  unit: "folder",
  packageName: "package_clause/package_identifier",
  definitions: {
    function_declaration: { kind: "function" },
    method_declaration: { kind: "function", owner: (node) => node.find("receiver")?.descendants("type_identifier")[0] },
    type_spec: [
      {
        kind: "class",
        when: (node) => node.find("struct_type") !== undefined,
        body: "struct_type/field_declaration_list",
        members: "ordered",
      },
      {
        kind: "interface",
        when: (node) => node.find("interface_type") !== undefined,
        body: "interface_type",
        members: "unordered",
      },
      { kind: "type" },
    ],
    type_alias: { kind: "type" },
    method_elem: { kind: "function" },
    type_elem: { kind: "type", name: (node) => node },
    field_declaration: { kind: "variable", name: (node) => node.find("name") ?? node.find("type"), body: "tag" },
    const_spec: { kind: "variable", body: "value" },
    var_spec: { kind: "variable", body: "value" },
  },
  imports: {
    import_declaration: (node) =>
      node.descendants("import_spec").map((spec) => {
        const module = unquoted(spec.find("path"));
        return { name: spec.find("package_identifier")?.text ?? module, binds: packageNameOf(spec), module };
      }),
  },
  wrappers: ["type_declaration", "const_declaration", "var_declaration", "var_spec_list"],
  uniqueNames: {
    short_var_declaration: "left",
    var_declaration: declaredNames,
    const_declaration: declaredNames,
    import_spec: packageNameOf,
  },
  // Callers never see what the receiver is called.
  moreBody: (node) => [node.find("receiver/parameter_declaration/name") ?? []].flat(),
  optionalTokens: [";"],
  isPublic: ({ name }) => /^(\w+\.)?\p{Lu}/u.test(name),
  inSeries: ({ name, kind }) => name === "init" && kind === "function",
  // A file may have any number of these.
  variant: ({ name, node }) => (name === "init" || name === "_" ? `(${node.words.length})` : ""),
};
