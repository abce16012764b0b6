import { findRenames, overwrites } from "../diff/renames.ts";
import { byPath, foldersAbove } from "../disk/paths.ts";
import { type CommitGraph, mergeBases } from "../model/graph.ts";
import {
  type Change,
  diffTrees,
  EMPTY_TREE,
  type Entry,
  editTree,
  entryOf,
  sameEntry,
  type Tree,
} from "../model/tree.ts";
import type { Side, Strategy } from "../plugin-api/contract.ts";
import type { Conflict } from "../repository/merge-state.ts";
import { conflictAt, type Versions } from "./conflict.ts";
import type { FileOutcome } from "./merge-file.ts";
import { type MergeContext, mergeFile } from "./merge-file.ts";
import type { FolderMove } from "./moved-folders.ts";
import { additionsToEmptiedFolders, folderMoves, followFolders } from "./moved-folders.ts";

export interface TreeMerge {
  /**
   * The changes from our tree to the result. The result holds every clean change, and a best-effort version of each
   * conflicted file.
   */
  readonly changes: readonly Change[];
  readonly conflicts: readonly Conflict[];
  /** The files for which `.museattributes` picked a whole version, so that no edit is dropped unannounced. */
  readonly settled: readonly { readonly path: string; readonly strategy: Strategy }[];
}

/** The one three-way engine. It reads and writes blobs, and touches neither refs nor the working tree. */
export async function mergeTrees(context: MergeContext, base: Tree, ours: Tree, theirs: Tree): Promise<TreeMerge> {
  const ourChanges = diffTrees(base, ours);
  const theirChanges = diffTrees(base, theirs);
  const result = new Map<string, Entry | null>();
  const conflicts = new Map<string, Conflict>();
  const settled: TreeMerge["settled"][number][] = [];

  const { files, vacated, disputes, moves } = matchVersions(context, { base, ours, theirs }, ourChanges, theirChanges);
  for (const path of vacated) result.set(path, null);
  for (const conflict of disputes) {
    result.set(conflict.path, conflict.ours ?? conflict.theirs);
    conflicts.set(conflict.path, conflict);
  }
  const record = (path: string, { entry, conflict, settledBy }: FileOutcome) => {
    result.set(path, entry);
    if (conflict !== undefined) conflicts.set(path, conflict);
    if (settledBy !== undefined) settled.push({ path, strategy: settledBy });
  };
  for (const [done, versions] of files.entries()) {
    context.task.progress("Merging files", done, files.length);
    record(versions.path, await mergeFile(context, versions));
  }

  const entryAt = (path: string) => (result.has(path) ? (result.get(path) ?? null) : entryOf(ours, path));
  const merged = { entryAt, isDisputed: (path: string) => conflicts.has(path), record };
  for (const side of ["ours", "theirs"] as const) await followFolders(context, side, moves[side], merged);
  // A clash of a file with a folder needs a path that one side did not have, so only changed paths can cause one.
  const present = [...result.keys(), ...ourChanges.map(({ path }) => path)].filter(entryAt);
  for (const path of new Set(present.flatMap(foldersAbove).filter(entryAt))) {
    const side = ours.files.has(path) ? "ours" : "theirs";
    let aside = `${path}~${side}`;
    while (entryAt(aside) || present.some((other) => other.startsWith(`${aside}/`))) aside += "_";
    const description = `a file in ${context.labels[side]} and a folder on the other side; the file is now ${aside}`;
    const versions = { path, base: entryOf(base, path), ours: null, theirs: null, [side]: entryAt(path) };
    result.set(aside, entryAt(path)).set(path, null);
    conflicts.set(path, conflictAt(versions, { kind: "file-folder", description, aside }));
  }

  const changes = [...result]
    .map(([path, after]) => ({ path, before: entryOf(ours, path), after }))
    .filter(({ before, after }) => !sameEntry(before, after));
  return { changes: changes.sort(byPath), conflicts: [...conflicts.values()].sort(byPath), settled };
}

/** Finds the base, our and their version of each file that their side changed, following renames on either side. */
function matchVersions(
  { blobs, labels, task }: MergeContext,
  trees: Readonly<Record<"base" | "ours" | "theirs", Tree>>,
  ourChanges: readonly Change[],
  theirChanges: readonly Change[],
): { files: Versions[]; vacated: string[]; disputes: Conflict[]; moves: Record<Side, FolderMove[]> } {
  const moves: Record<Side, FolderMove[]> = { ours: [], theirs: [] };
  const renamesIn = (side: Side, changes: readonly Change[], others: readonly Change[]) => {
    const contested = new Set(others.map(({ path }) => path));
    const additions = additionsToEmptiedFolders(trees.base, trees[side], others);
    const isWanted = (path: string) =>
      contested.has(path) || (additions.size > 0 && foldersAbove(path).some((folder) => additions.has(folder)));
    const { renames, guessed } = findRenames(blobs, changes, isWanted);
    moves[side] = folderMoves(additions, changes, new Map([...renames].filter(([from]) => !guessed.has(from))));
    // An edit does not follow a rename that is only a guess. It stays at the old path, where it conflicts with the
    // removal.
    for (const { path, after } of others.filter(({ path }) => guessed.has(path))) {
      if (after === null) continue;
      task.warn(
        `${labels[side]} may have renamed ${path} to ${renames.get(path)}, but other files fit as well. ` +
          "Carry the edit over to the right one yourself.",
      );
      renames.delete(path);
    }
    return new Map([...renames].filter(([from]) => contested.has(from)));
  };
  const ourRenames = renamesIn("ours", ourChanges, theirChanges);
  const theirRenames = renamesIn("theirs", theirChanges, ourChanges);
  const at = (path: string, base: string, ours = path, theirs = path) => ({
    path,
    base: entryOf(trees.base, base),
    ours: entryOf(trees.ours, ours),
    theirs: entryOf(trees.theirs, theirs),
  });

  const files: Versions[] = [];
  const vacated: string[] = [];
  const disputes: Conflict[] = [];
  const handled = new Set<string>();
  for (const from of new Set([...ourRenames.keys(), ...theirRenames.keys()])) {
    const [our, their] = [ourRenames.get(from), theirRenames.get(from)];
    // If the other side has its own file at the new name, leave the rename alone. Plain conflicts at both paths
    // describe that best.
    if (our !== their && ((our && trees.theirs.files.has(our)) || (their && trees.ours.files.has(their)))) continue;
    const to = our ?? their ?? from;
    for (const path of [from, to, their ?? to]) handled.add(path);
    vacated.push(from);
    const versions = at(to, from, our ?? from, their ?? from);
    if (our !== undefined && their !== undefined && our !== their) {
      const description = `${from} became ${our} in ${labels.ours} and ${their} in ${labels.theirs}`;
      for (const path of [our, their])
        disputes.push(conflictAt(at(path, from), { kind: "rename-rename", description }));
    } else if (versions.ours === null || versions.theirs === null) {
      const description = `renamed from ${from} on one side, and deleted on the other`;
      disputes.push(conflictAt(versions, { kind: "rename-delete", description }));
    } else files.push(versions);
  }
  // One side moved a file over another. The other side's edit was meant for the old file, so merging it into the new
  // one would be wrong.
  for (const [side, changes] of [
    ["ours", ourChanges],
    ["theirs", theirChanges],
  ] as const) {
    for (const { from, to } of overwrites(changes)) {
      for (const versions of [from, to].filter((path) => !handled.has(path)).map((path) => at(path, path))) {
        const ids = [versions.base?.id, versions.ours?.id, versions.theirs?.id];
        if (ids.includes(undefined) || new Set(ids).size < 3) continue;
        const description = `changed on both sides, and ${labels[side]} moved ${from} to ${to}`;
        disputes.push(conflictAt(versions, { kind: "content", description }));
        handled.add(versions.path);
      }
    }
  }
  for (const { path } of theirChanges) if (!handled.has(path)) files.push(at(path, path));
  return { files, vacated, disputes, moves };
}

/**
 * The tree to use as the merge base. Several lowest common ancestors are merged into one tree. Where they conflict,
 * that tree matches neither side, so two sides that resolved the conflict differently will conflict again.
 */
export async function baseTree(
  context: MergeContext,
  history: { readonly commits: CommitGraph; treeOf(id: string): Tree },
  [first, ...others]: readonly string[],
): Promise<Tree> {
  if (first === undefined) return EMPTY_TREE;
  const inner = {
    ...context,
    rules: [],
    favour: undefined,
    labels: { ours: "one ancestor", theirs: "another ancestor" },
  };
  const merged = [first];
  let tree = history.treeOf(first);
  for (const other of others) {
    const base = await baseTree(context, history, mergeBases(history.commits, merged, other));
    const { changes, conflicts } = await mergeTrees(inner, base, tree, history.treeOf(other));
    const neutral = conflicts.filter(({ markers }) => !markers).map(({ path, base }) => ({ path, after: base }));
    tree = editTree(tree, [...changes, ...neutral]);
    merged.push(other);
  }
  return tree;
}
