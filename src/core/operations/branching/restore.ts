import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { pendingResult, readInProgress, savePending } from "../../merge/pending.ts";
import { editTree, entryOf } from "../../model/tree.ts";
import type { PendingMerge } from "../../repository/merge-state.ts";
import { readHead } from "../../repository/refs.ts";
import { readStage, stagedEdits } from "../../repository/stage.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { updateFiles } from "../../working-files/update.ts";
import { nextCommit } from "../staging/next-commit.ts";

/**
 * Overwrites files with their version in a commit, or by default with the staged version or HEAD's. While a merge is
 * stopped, the merge result is used instead of HEAD. HEAD's version would look like a resolution, and would drop the
 * other side's changes.
 */
export function checkOutPaths(ctx: OperationContext, revision: string | undefined, typed: readonly string[]) {
  return transact(ctx, `checkout ${revision ? `${revision} ` : ""}-- ${typed.join(" ")}`, (tx) => {
    const { repo } = ctx;
    const head = readHead(tx);
    const commitId = revision === undefined ? head.commitId : resolveRevision(repo, revision);
    const pending = revision === undefined ? readInProgress(tx, repo.root, head)?.pending : null;
    const saved = pending ? pendingResult(repo, pending) : repo.treeOf(commitId);
    const source = editTree(saved, revision === undefined ? stagedEdits(readStage(tx)) : []);
    const known = [...source.files.keys()];
    requireKnown(ctx, typed, known, revision);
    const current = repo.treeOf(head.commitId);
    const changes = known
      .filter(pathspec(ctx, typed))
      .map((path) => ({ path, before: entryOf(current, path), after: entryOf(source, path), force: true }));
    if (revision === undefined) tx.files.add(changes);
    else updateFiles(tx, changes);
    if (pending) reopenRestored(tx, pending);
    return {
      action: "restored" as const,
      branch: head.branch,
      commit_id: commitId,
      paths: tx.files
        .steps()
        .map(({ path }) => path)
        .sort(),
    };
  });
}

/** Marks a conflict as open again if its resolved file has just been overwritten, and the result does not hold that. */
function reopenRestored(tx: Transaction, pending: PendingMerge): void {
  const restored = new Set(tx.files.steps().map(({ path }) => path));
  const reopened = pending.conflicts.filter(({ path, resolved, staged }) => resolved && !staged && restored.has(path));
  for (const conflict of reopened) conflict.resolved = false;
  if (reopened.length > 0) savePending(tx, pending);
}

function requireKnown(
  ctx: OperationContext,
  typed: readonly string[],
  known: readonly string[],
  revision = "HEAD",
): void {
  const unmatched = typed.find((text) => !known.some(pathspec(ctx, [text])));
  if (unmatched === undefined) return;
  throw refusal(
    "unknown-path",
    `${unmatched} is not in ${revision}.`,
    "Check the path, which counts from your folder.",
  );
}

export interface RestoreOptions {
  readonly paths: readonly string[];
  readonly source?: string;
  readonly staged?: boolean;
  readonly worktree?: boolean;
}

/** As in git, and unlike `checkOutPaths`, a tracked file that the source lacks is removed. */
export async function restore(
  ctx: OperationContext,
  { paths: typed, source, staged = false, worktree = !staged }: RestoreOptions,
) {
  const { repo } = ctx;
  if (source === undefined && !staged) return { paths: (await checkOutPaths(ctx, undefined, typed)).paths };
  return transact(ctx, `restore ${typed.join(" ")}`, async (tx) => {
    const next = await nextCommit(ctx, tx);
    const wanted = source === undefined ? next.parent : repo.treeOf(resolveRevision(repo, source));
    const known = [...new Set([...wanted.files.keys(), ...next.tree.files.keys()])];
    requireKnown(ctx, typed, known, source);
    const paths = known.filter(pathspec(ctx, typed));
    const changes = paths.map((path) => ({
      path,
      before: entryOf(next.saved, path),
      after: entryOf(wanted, path),
      force: true,
    }));
    if (worktree) tx.files.add(changes);
    const stage = readStage(tx);
    const restaged = staged
      ? changes.filter(({ path, after }) => stage.has(path) || next.tree.files.get(path) !== after?.id)
      : [];
    next.record(restaged.map(({ path, after }) => ({ path, after })));
    return { paths: sortedPaths(new Set([...tx.files.steps(), ...restaged].map(({ path }) => path))) };
  });
}
