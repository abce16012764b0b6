import type { OperationContext } from "../context/operation-context.ts";
import { statIfPresent } from "../disk/files.ts";
import { type FileReading, hashFile, holds } from "../disk/hash-file.ts";
import { isSafePath, sortedPaths } from "../disk/paths.ts";
import { isMissing, refusal } from "../errors.ts";
import { kindOfMode, kindsWithin } from "../model/entry-kind.ts";
import { type Change, entryOf, sameEntry, type Tree } from "../model/tree.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import type { FileHash, Rescan, WorktreeChanges } from "../stat-index/view.ts";
import { storeFile } from "../store/file-content.ts";

/** Hashes are sent to the main thread in batches of this size. A larger message would hold up prompts. */
const HASHES_AT_ONCE = 500;

export interface CaptureOptions {
  /** If false, the files are only hashed. That is for commands that must change nothing. */
  readonly store: boolean;
  readonly rescan?: Rescan;
  readonly only?: (path: string) => boolean;
  /** Files to read even though they are ignored, such as those that are staged. */
  readonly also?: Iterable<string>;
}

export interface Capture {
  /** HEAD's tree. Where its modes are unknown, they are filled in from the disk. */
  readonly base: Tree;
  /** Sorted by path. */
  readonly changes: readonly Change[];
}

/** Reads the dirty files of the working tree. `commitId` is the HEAD that the caller is working from. */
export async function captureWorktree(
  ctx: OperationContext,
  commitId: string | null,
  options: CaptureOptions,
): Promise<Capture> {
  const { repo, task } = ctx;
  const state = await dirtyState(ctx, commitId, options.rescan);
  const committed = repo.treeOf(commitId);
  const isIgnored = (path: string) =>
    !state.dirty.has(path) &&
    !committed.files.has(path) &&
    isSafePath(path) &&
    statWorkingFile(repo.root, path) !== undefined;
  const ignored = [...new Set(options.also)].filter(isIgnored);
  const paths = sortedPaths([...state.dirty.keys(), ...ignored]).filter(options.only ?? (() => true));
  const changes: Change[] = [];
  const hashes: FileHash[] = [];
  for (const [done, path] of paths.entries()) {
    task.progress("Reading files", done, paths.length);
    const before = entryOf(committed, path);
    const reading = state.dirty.get(path) === "deleted" ? null : read(ctx, path, options.store);
    const after = reading && {
      id: before !== null && holds(reading, before.id) ? before.id : reading.id,
      kind: state.kinds === null ? (before?.kind ?? "file") : kindOfMode(reading.mode),
    };
    if (reading !== null && !reading.racy) hashes.push([path, reading.statFingerprint, reading.id, false]);
    if (hashes.length === HASHES_AT_ONCE) ctx.worktree.recordHashes(hashes.splice(0));
    if (!sameEntry(before, after)) changes.push({ path, before, after });
  }
  ctx.worktree.recordHashes(hashes);
  return { base: withKindsOf(state, committed), changes };
}

export async function dirtyState(
  ctx: OperationContext,
  commitId: string | null,
  rescan?: Rescan,
): Promise<WorktreeChanges> {
  ctx.repo.requireWorktree();
  const state = await ctx.worktree.changes(rescan);
  if (state.head.commitId === commitId) return state;
  throw refusal("ref-moved", "Another program moved HEAD while this command ran.", "Run the command again.");
}

/**
 * A commit's tree with its kinds filled in from the disk if they are unknown. Every commit that we write records kinds.
 */
export async function treeWithKinds(ctx: OperationContext, commitId: string | null): Promise<Tree> {
  const tree = ctx.repo.treeOf(commitId);
  return tree.kinds === null ? withKindsOf(await ctx.worktree.changes(), tree) : tree;
}

function withKindsOf({ kinds }: WorktreeChanges, tree: Tree): Tree {
  if (tree.kinds !== null) return tree;
  return { files: tree.files, kinds: kindsWithin(kinds, tree.files) };
}

function read({ repo, task }: OperationContext, path: string, store: boolean): FileReading | null {
  const file = `${repo.root}/${path}`;
  try {
    return store ? storeFile(repo.objects, file, task) : hashFile(file, task);
  } catch (error) {
    if (isMissing(error) && statIfPresent(file) === undefined) return null;
    throw error;
  }
}
