import { isWithin, nameOf, parentOf } from "../disk/paths.ts";
import type { Change, Tree } from "../model/tree.ts";

export interface Stranded {
  readonly folder: string;
  readonly movedTo: string;
  readonly paths: string[];
}

/** The files that `others` add to a folder which `side` has emptied by moving its files elsewhere. */
export function strandedFiles(side: Tree, renames: ReadonlyMap<string, string>, others: readonly Change[]): Stranded[] {
  const moves = new Map<string, Stranded>();
  for (const [from, to] of renames) {
    const folder = parentOf(from);
    if (folder !== "" && nameOf(from) === nameOf(to)) moves.set(folder, { folder, movedTo: parentOf(to), paths: [] });
  }
  for (const { path, before } of others) if (before === null) moves.get(parentOf(path))?.paths.push(path);
  const suspects = [...moves.values()].filter(({ paths }) => paths.length > 0);
  const remaining = suspects.length === 0 ? [] : [...side.files.keys()];
  return suspects.filter(({ folder }) => !remaining.some((path) => isWithin(path, folder)));
}
