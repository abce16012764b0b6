import type { Syntax } from "../parsing/syntax.ts";
import { type Imported, type Language, unquoted } from "./language.ts";

function importsOf(node: Syntax): Imported[] {
  const future = node.type === "future_import_statement";
  const from = future ? "__future__" : node.find("module_name")?.text;
  if (node.find("wildcard_import")) return [{ name: `*:${from}`, module: from ?? "", member: "*", ordered: true }];
  const typeOnly = /\bTYPE_CHECKING$/.test(node.parent?.parent?.find("condition")?.text ?? "");
  return node.all("name").map((item) => {
    const target = (item.type === "aliased_import" ? item.find("name") : item)?.text ?? "";
    const name = item.find("alias")?.text ?? target;
    return from === undefined
      ? { name, binds: name.replace(/\..*/s, ""), module: target, typeOnly }
      : { name, module: from, member: target, ordered: future, typeOnly };
  });
}

const isUnconditional = ({ parent }: Syntax) =>
  parent?.parent?.type === "module" || parent?.parent?.parent?.type === "class_definition";

export const python: Language = {
  grammar: "python",
  unit: "file",
  definitions: {
    function_definition: { kind: "function" },
    class_definition: { kind: "class", members: "ordered" },
    assignment: {
      kind: "variable",
      when: (node) => node.find("left")?.type === "identifier" && isUnconditional(node),
      name: "left",
      body: "right",
    },
    type_alias_statement: { kind: "type", name: "left/identifier" },
  },
  imports: { import_statement: importsOf, import_from_statement: importsOf, future_import_statement: importsOf },
  wrappers: ["decorated_definition", "expression_statement"],
  groups: ["if_statement", "elif_clause", "else_clause", "try_statement", "except_clause", "block"],
  decorators: ["decorator"],
  signatureDecorators: /^@(\w+\.)*(\w*property|staticmethod|classmethod|setter|deleter|\w*contextmanager)\b/,
  uniqueNames: { function_definition: "name", pair: "key", keyword_argument: "name" },
  eitherQuote: true,
  neverEmpty: ["block"],
  listed(root) {
    const lists = root.parts.filter(({ text }) => /^__all__\b/.test(text));
    return lists.length === 0 ? null : new Set(lists.flatMap((list) => list.descendants("string")).map(unquoted));
  },
  isPublic: ({ name, parent }, listed) =>
    listed !== null && parent === null ? listed.has(name) : name !== "__all__" && /^(?!_)|^__\w+__$/.test(name),
  inSeries: ({ decorators }) => decorators.some((text) => /^@(\w+\.)*overload$/.test(text)),
  variant({ node, decorators }) {
    const accessor = /\.(setter|deleter)$/m.exec(decorators.join("\n"))?.[1];
    if (accessor !== undefined) return `(${accessor})`;
    const overloaded = decorators.some((text) => /\b(overload|register)\b/.test(text));
    return overloaded ? (node.find("parameters")?.words ?? "") : "";
  },
};
