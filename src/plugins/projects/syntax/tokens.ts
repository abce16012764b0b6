// Files refer to tracks, bars and parameters by positions and counters, which mean different things in different
// versions. For a comparison, a reader replaces each by a token that means one thing in all versions.
import type { Node } from "./node.ts";

/** The annotation that holds the token by which others refer to a node. */
export const ID = "#id";

/** No format allows a NUL, so no text of a user's can pass for a token. */
const TOKEN = /\0[^\0]*\0/g;

export const tokenFor = (name: string) => `\0${name.replaceAll("\0", "")}\0`;

export const tokensIn = (text: string | undefined): string[] => (text?.includes("\0") && text.match(TOKEN)) || [];

export const replaceTokens = (text: string, replace: (token: string) => string) => text.replace(TOKEN, replace);

export const withId = (node: Node, token: string | undefined) => node.withFields({ [ID]: token ?? node.field(ID) });

/** The position of each node, by its token. */
export function positionsOf(nodes: readonly Node[]): Map<string | undefined, number> {
  return new Map(nodes.flatMap((node, at) => (node.fields.has(ID) ? [[node.field(ID), at]] : [])));
}

export interface Mentions {
  readonly defined: ReadonlySet<string>;
  readonly used: ReadonlySet<string>;
}

const NO_MENTIONS: Mentions = { defined: new Set(), used: new Set() };
const known = new WeakMap<Node, Mentions>();

/** The tokens in a node and below it. Only an edited node can hold any. */
export function mentionsIn(node: Node): Mentions {
  if (!node.isEdited) return NO_MENTIONS;
  const found = known.get(node);
  if (found !== undefined) return found;
  const mentions = { defined: new Set<string>(), used: new Set<string>() };
  for (const [name, value] of node.fields) {
    for (const token of tokensIn(value)) mentions[name === ID ? "defined" : "used"].add(token);
  }
  for (const { defined, used } of node.children.map(mentionsIn)) {
    for (const token of defined) mentions.defined.add(token);
    for (const token of used) mentions.used.add(token);
  }
  known.set(node, mentions);
  return mentions;
}
