import { groupBy } from "../../../common/group-by.ts";
import type { Node } from "../syntax/node.ts";
import { ID, positionsOf } from "../syntax/tokens.ts";
import { Unmergeable } from "./format.ts";

export interface Nested {
  readonly track: Node;
  /** How many folders it is in. */
  readonly depth: number;
}

/** The tracks with each folder's tracks right after it, and otherwise in their order. A lost folder counts as none. */
export function inFolders(tracks: readonly Node[], folderOf: (track: Node) => string | undefined): Nested[] {
  const known = positionsOf(tracks);
  const byFolder = groupBy(tracks, (track) => (known.has(folderOf(track)) ? folderOf(track) : ""));
  const below = (folder: string | undefined, depth: number): Nested[] =>
    (byFolder.get(folder) ?? []).flatMap((track) => [{ track, depth }, ...below(track.field(ID), depth + 1)]);
  const nested = below("", 0);
  if (nested.length < tracks.length) throw new Unmergeable("the two sides put tracks into each other");
  return nested;
}
