import { subjectOf } from "../../common/abbreviate.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { statIfPresent } from "../disk/files.ts";
import { listPaths, refusal } from "../errors.ts";
import { type Provenance, provenanceOf, writeCommit } from "../history/new-commit.ts";
import type { Commit } from "../model/commit.ts";
import { kindOfMode } from "../model/entry-kind.ts";
import { diffTrees, type Edit, type Entry, editTree, entryOf, type Tree } from "../model/tree.ts";
import { MERGE_RECORD, type PendingMerge } from "../repository/merge-state.ts";
import { readHead } from "../repository/refs.ts";
import { readStage, STAGE_RECORD } from "../repository/stage.ts";
import { probeVolume } from "../repository/volume.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import { storeFile } from "../store/file-content.ts";
import type { Transaction } from "../transaction/transaction.ts";
import { captureWorktree, treeWithKinds } from "../working-files/capture.ts";
import { updateFiles } from "../working-files/update.ts";
import {
  clearPending,
  type InProgress,
  pendingResult,
  readInProgress,
  stillConflicted,
  stillInProgress,
  stillOpen,
} from "./pending.ts";
import { pendingOf } from "./python-merge.ts";
import { recordConflict } from "./rerere.ts";

const BRING_IN = "To bring one in, run `muse undo` and `muse add PATH`, then continue again.";

/** The operation in progress, which must be one of those named. */
export function requireInProgress(tx: Transaction, ...operations: PendingMerge["operation"][]): InProgress {
  const current = readInProgress(tx, tx.repo.root);
  if (current === null) {
    throw refusal(
      "no-operation",
      `There is no ${operations[0] ?? "merge"} in progress.`,
      "`muse status` shows the state.",
    );
  }
  if (operations.length > 0 && !operations.includes(current.operation)) throw stillInProgress(current.operation);
  return current;
}

/** Stores a working file as it will be once the transaction is applied. */
export function storeWorkingFile({ repo, task }: OperationContext, tx: Transaction, path: string): Entry | null {
  const planned = tx.files.planned(path);
  if (planned !== undefined) return planned;
  if (statWorkingFile(repo.root, path) === undefined) return null;
  const { id, mode } = storeFile(repo.objects, `${repo.root}/${path}`, task);
  return { id, kind: probeVolume(repo).hasModes ? kindOfMode(mode) : null };
}

/** The merge result with its resolutions, as the disk has them now. Refuses while a conflict is open. */
export async function resolvedTree(ctx: OperationContext, tx: Transaction, pending: PendingMerge): Promise<Tree> {
  const open = stillOpen(tx, pending);
  if (open.length > 0) throw stillConflicted(open.map(({ path }) => path));

  const resolutions: Edit[] = [];
  const soFar = pendingResult(ctx.repo, pending);
  for (const conflict of pending.conflicts) {
    const resolutionAt = (path: string) => (conflict.staged ? entryOf(soFar, path) : storeWorkingFile(ctx, tx, path));
    const after = resolutionAt(conflict.path);
    resolutions.push({ path: conflict.path, after });
    if (conflict.aside !== undefined) resolutions.push({ path: conflict.aside, after: resolutionAt(conflict.aside) });
    if (after !== null) recordConflict(tx, conflict, after);
  }
  const edits = [...pending.result, ...resolutions];
  const tree = editTree(await treeWithKinds(ctx, pending.ours_commit), edits);
  settleStage(ctx, tx, tree, resolutions);
  await warnOfLaterEdits(ctx, tx, tree);
  // A file that won against a folder takes the folder's place.
  const winners = resolutions.filter(
    ({ path, after }) => after && pending.conflicts.some((c) => c.aside && c.path === path),
  );
  const buried = winners.flatMap(({ path }) => [...tree.files.keys()].filter((other) => other.startsWith(`${path}/`)));
  return editTree(
    tree,
    buried.map((path) => ({ path, after: null })),
  );
}

/**
 * Unstages the entries that the merge result includes. git would commit the other staged entries too, so the user is
 * warned that they are left out.
 */
function settleStage({ task }: OperationContext, tx: Transaction, result: Tree, resolutions: readonly Edit[]): void {
  const resolved = new Set(resolutions.map(({ path }) => path));
  const stage = readStage(tx);
  const left = [...stage].filter(
    ([path, { object_id }]) => !resolved.has(path) && object_id !== (result.files.get(path) ?? ""),
  );
  if (left.length < stage.size) tx.writeStage(new Map(left));
  if (left.length === 0) return;
  task.warn(`These edits stay staged, and are not in the commit:${listPaths(left.map(([path]) => path))}\n${BRING_IN}`);
}

/** Warns about files that were edited after the operation stopped, and are not part of its result. */
async function warnOfLaterEdits(ctx: OperationContext, tx: Transaction, result: Tree): Promise<void> {
  const { repo, task } = ctx;
  const stoppedAt = statIfPresent(repo.recordPath(MERGE_RECORD))?.mtimeMs ?? 0;
  const isOlder = (path: string) => (statIfPresent(`${repo.root}/${path}`)?.ctimeMs ?? stoppedAt) < stoppedAt;
  const stage = readStage(tx);
  const counts = (path: string) => !stage.has(path) && tx.files.planned(path) === undefined && !isOlder(path);
  const { base, changes } = await captureWorktree(ctx, readHead(tx).commitId, { store: false, only: counts });
  const edited = diffTrees(result, editTree(base, changes))
    .map(({ path }) => path)
    .filter(counts);
  if (edited.length === 0) return;
  task.warn(`These edits stay in the working tree, and are not in the commit:${listPaths(edited)}\n${BRING_IN}`);
}

/** Commits a merge, cherry-pick or revert whose conflicts are resolved. */
export async function concludePending(
  ctx: OperationContext,
  tx: Transaction,
  current: InProgress,
  options: Provenance & { readonly message?: string },
): Promise<{ commit: Commit; pending: PendingMerge }> {
  const pending = await pendingOf(ctx, tx, current);
  const { operation, ours_commit, theirs_commit, label } = pending;
  const { branch } = readHead(tx);
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const commit = await writeCommit(ctx, {
    ...(operation === "cherry-pick" && provenanceOf(ctx.repo.commits.read(theirs_commit))),
    ...given,
    tree: await resolvedTree(ctx, tx, pending),
    parents: operation === "merge" && !pending.squash ? [ours_commit, theirs_commit] : [ours_commit],
    branch,
    message: options.message || pending.message,
  });
  const what = operation === "merge" ? `${label} into ${branch ?? "HEAD"}` : subjectOf(commit.message);
  tx.advanceHead(commit.commit_id, `${operation}: ${what}`);
  clearPending(tx);
  return { commit, pending };
}

/** Puts back the files and the stage as they were before the operation. What that discards is kept for `undo`. */
export function abortPending(tx: Transaction, { pending }: InProgress): void {
  if (pending !== null) {
    tx.files.add(pending.restore.map(({ path, after }) => ({ path, before: null, after, force: true })));
    tx.writeRecord(STAGE_RECORD, pending.stage);
  }
  clearPending(tx);
}

/** Puts back the files that a stopped step changed, as they are in `ours`. What that discards is kept for `undo`. */
export function dropResult(tx: Transaction, pending: PendingMerge, ours: Tree): void {
  const touched = new Set([...pending.result, ...pending.conflicts].map(({ path }) => path));
  updateFiles(
    tx,
    Array.from(touched, (path) => ({ path, before: null, after: entryOf(ours, path) })),
    true,
  );
}
