// Some lists have one entry for each item of another list, matched by position: a slot for each scene, a send for each
// return track.
import type { Node } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";

/** The annotation that holds the token of the item that an entry is for. */
export const ENTRY_FOR = "#for";

/** One entry for each token, in their order. `filler` makes one where the other side added the item. */
export function entriesFor(
  entries: readonly Node[],
  tokens: readonly (string | undefined)[],
  filler: (token: string | undefined) => Node | undefined,
): Node[] {
  const byToken = new Map(entries.map((entry) => [entry.field(ENTRY_FOR), entry]));
  return tokens.flatMap((token) => byToken.get(token) ?? filler(token)?.withFields({ [ENTRY_FOR]: token }) ?? []);
}

export const tokensOf = (nodes: readonly Node[]) => nodes.map((node) => node.field(ID));
