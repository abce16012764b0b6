import { hasModifier, type Language, unquoted } from "./language.ts";

export const ruby: Language = {
  grammar: "ruby",
  unit: "project",
  definitions: {
    class: { kind: "class", members: "unordered" },
    module: { kind: "module", members: "unordered" },
    singleton_class: { kind: "impl", name: "value", members: "unordered" },
    method: { kind: "function" },
    singleton_method: { kind: "function" },
    assignment: {
      kind: "variable",
      when: (node) => node.find("left")?.type === "constant",
      name: "left",
      body: "right",
    },
    simple_symbol: {
      kind: "property",
      when: (node) => /^attr_(reader|writer|accessor)$/.test(node.parent?.parent?.find("method")?.text ?? ""),
      name: (node) => node,
      label: (_, name) => name.slice(1),
    },
  },
  imports: {
    call(node) {
      const method = node.find("method")?.text;
      const name = unquoted(node.find("arguments/string"));
      if (name === "" || (method !== "require" && method !== "require_relative")) return [];
      return [{ name, module: method === "require" ? name : `./${name}` }];
    },
  },
  wrappers: ["call", "argument_list"],
  accessLabels: /^(public|protected|private)$/,
  uniqueNames: {
    pair: "key",
    method: (node) => node.find("name")?.text.match(/^\w+=$/)?.[0],
    call: (node) =>
      /^attr_(writer|accessor)$/.test(node.find("method")?.text ?? "")
        ? node.descendants("simple_symbol").map(({ text }) => `${text.slice(1)}=`)
        : undefined,
  },
  eitherQuote: true,
  isPublic(found) {
    const { name, node, statement, access, kind } = found;
    const hiddenByName = statement.parent?.children.some(
      (sibling) =>
        sibling.type === "call" &&
        sibling.find("method")?.text.startsWith("private") &&
        sibling.find("arguments")?.parts.some(({ text }) => text === `:${name}`),
    );
    if (hiddenByName || hasModifier(found, "private", "private_class_method")) return false;
    return access !== "private" || (node.type !== "method" && kind !== "property");
  },
  variant: (found) =>
    found.node.type === "singleton_method" ? "(self)" : hasModifier(found, "attr_writer") ? "=" : "",
};
