import { defined } from "../../common/defined.ts";
import { groupBy } from "../../common/group-by.ts";
import { childOf, foldersAbove, isWithin, parentOf } from "../disk/paths.ts";
import { listPaths } from "../errors.ts";
import { EMPTY_ID } from "../model/ids.ts";
import { PagedManifest } from "../model/manifest.ts";
import type { Change, Entry, Tree } from "../model/tree.ts";
import type { Side } from "../plugin-api/contract.ts";
import type { FileOutcome, MergeContext } from "./merge-file.ts";
import { mergeFile } from "./merge-file.ts";

export interface FolderMove {
  readonly folder: string;
  /** Null if the folder's files went to several places. */
  readonly movedTo: string | null;
  /** The files that the other side added below it. */
  readonly paths: readonly string[];
}

/**
 * For each folder that `side` has emptied, the files that `others` add below it. A new folder goes with the one above
 * it.
 */
export function additionsToEmptiedFolders(base: Tree, side: Tree, others: readonly Change[]): Map<string, string[]> {
  const [before, after] = [PagedManifest.from(base.files), PagedManifest.from(side.files)];
  const found = new Map<string, string[]>();
  for (const { path } of others.filter((change) => change.before === null)) {
    const folder = foldersAbove(path).findLast((one) => before.hasFolder(one));
    if (folder === undefined || after.hasFolder(folder)) continue;
    const paths = found.get(folder) ?? [];
    found.set(folder, paths);
    paths.push(path);
  }
  return found;
}

/**
 * Where those folders went. One that was removed and not moved is left out. `renames` holds only those that are
 * certain.
 */
export function folderMoves(
  additions: ReadonlyMap<string, string[]>,
  changes: readonly Change[],
  renames: ReadonlyMap<string, string>,
): FolderMove[] {
  // An empty file is never matched, so it has no vote.
  const removed = changes.flatMap(({ path, before, after }) => (after === null && before?.id !== EMPTY_ID ? path : []));
  return [...additions].flatMap(([folder, paths]) => {
    const files = removed.filter((path) => isWithin(path, folder));
    const places = files.flatMap((from) => placeOf(folder, from, renames.get(from)) ?? []);
    const [best, second] = [...groupBy(places, (place) => place).values()].sort((a, b) => b.length - a.length);
    if (best === undefined) return [];
    const isClear = 2 * best.length >= files.length && best.length > (second?.length ?? 0);
    return { folder, movedTo: isClear ? defined(best[0]) : null, paths };
  });
}

/** Where a folder would be, if one file's move is that of the whole folder. */
function placeOf(folder: string, from: string, to: string | undefined): string | undefined {
  if (to === undefined) return undefined;
  const inner = parentOf(from).slice(folder.length);
  const parent = `/${parentOf(to)}`;
  return parent.endsWith(inner) ? parent.slice(1, Math.max(1, parent.length - inner.length)) : undefined;
}

/** A merge's result so far. */
interface Merged {
  entryAt(path: string): Entry | null;
  isDisputed(path: string): boolean;
  record(path: string, outcome: FileOutcome): void;
}

/** Moves a merge's new files after the folders that `side` moved. One that is in conflict already stays. */
export async function followFolders(
  context: MergeContext,
  side: Side,
  moves: readonly FolderMove[],
  result: Merged,
): Promise<void> {
  for (const { folder, movedTo, paths } of moves) {
    const [followed, stayed]: [string[], string[]] = [[], []];
    for (const path of paths.filter((one) => result.entryAt(one) !== null)) {
      const to = childOf(movedTo ?? "", path.slice(folder.length + 1));
      if (movedTo === null || result.isDisputed(path) || result.isDisputed(to)) {
        stayed.push(path);
        continue;
      }
      const [entry, rival] = [result.entryAt(path), result.entryAt(to)];
      const sides = side === "ours" ? { ours: rival, theirs: entry } : { ours: entry, theirs: rival };
      result.record(path, { entry: null });
      result.record(to, rival === null ? { entry } : await mergeFile(context, { path: to, base: null, ...sides }));
      followed.push(to);
    }
    const move = `${context.labels[side]} moved ${folder}/ to ${movedTo === null ? "several places" : `${movedTo || "."}/`}.`;
    if (followed.length > 0) context.task.warn(`${move} These are new, and follow it:${listPaths(followed)}`);
    if (stayed.length > 0) context.task.warn(`${move} These are new, and stay behind:${listPaths(stayed)}`);
  }
}
