import { type Definition, type Language, unquoted } from "./language.ts";

/** A rule's name is all the text before its block. */
const rule = (body: string, members?: "ordered"): Definition => ({
  kind: "rule",
  name: (node) => node.find("selectors") ?? node.find("keyframes_name"),
  label: (node) => node.words.replace(/ ?[{;].*/s, "").replace(/ ?, ?/g, ", "),
  body,
  members,
});

export const css: Language = {
  grammar: "css",
  unit: "project",
  definitions: {
    rule_set: rule("block"),
    at_rule: rule("block"),
    keyframes_statement: rule("keyframe_block_list"),
    media_statement: rule("block", "ordered"),
    supports_statement: rule("block", "ordered"),
  },
  imports: {
    import_statement: (node) => [{ name: unquoted(node.parts[0]), module: unquoted(node.parts[0]), ordered: true }],
  },
  optionalTokens: [";"],
  uniqueNames: { declaration: "property_name" },
  eitherQuote: true,
  // Of two rules that are equally specific, the later wins.
  ordered: true,
  isPublic: () => false,
};
