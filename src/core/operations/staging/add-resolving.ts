import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { requireInProgress, storeWorkingFile } from "../../merge/conclude.ts";
import { amendResult, pendingResult, readInProgress, savePending, stillOpen } from "../../merge/pending.ts";
import { pendingOf } from "../../merge/python-merge.ts";
import { diffTrees, editTree } from "../../model/tree.ts";
import type { Conflict, PendingMerge } from "../../repository/merge-state.ts";
import { readHead } from "../../repository/refs.ts";
import { readStage } from "../../repository/stage.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { captureWorktree, dirtyState } from "../../working-files/capture.ts";
import { acceptAsIs } from "../merging/resolve.ts";
import type { AddOptions } from "./add.ts";
import { add, forcedPaths, planAdd, reportStaging, requireMatches, restage } from "./add.ts";

/**
 * As in git: stages files, or while an operation is stopped, settles their conflicts and makes them part of its result.
 */
export async function addResolving(ctx: OperationContext, options: AddOptions) {
  const command = ["add", ...(options.paths ?? [])].join(" ");
  if (options.dry_run || readInProgress(ctx.repo, ctx.repo.root) === null) {
    return { ...(await add(ctx, options, command)), operation: null, resolved: [], conflicts: [] };
  }
  return transact(ctx, command, async (tx) => {
    const pending = await pendingOf(ctx, tx, requireInProgress(tx));
    const selected = pathspec(ctx, options.paths);
    const named = pending.conflicts.filter(({ path, aside = path }) => selected(path) || selected(aside));
    const settled = named.filter(({ resolved }) => !resolved);
    for (const conflict of settled) acceptAsIs(ctx, tx, pending, conflict, options.force === true);
    for (const conflict of pending.operation === "stash" ? [] : named) {
      const paths = [conflict.path, conflict.aside ?? []].flat();
      amendResult(
        tx,
        pending,
        paths.map((path) => ({ path, after: storeWorkingFile(ctx, tx, path) })),
      );
      conflict.staged = true;
    }
    const staging = pending.operation === "stash" ? await planAdd(ctx, tx, options, true) : null;
    if (staging !== null) tx.writeStage(staging.stage);
    const report = staging?.report ?? {
      staged: await includeEdits(ctx, tx, pending, options),
      unstaged: [],
      dry_run: false,
    };
    savePending(tx, pending);
    const paths = (conflicts: readonly Conflict[]) => conflicts.map(({ path }) => path);
    return {
      ...report,
      operation: pending.operation,
      resolved: paths(settled),
      conflicts: paths(stillOpen(tx, pending)),
    };
  });
}

/** Makes the working versions of the selected files part of a stopped operation's result. */
export async function includeEdits(ctx: OperationContext, tx: Transaction, pending: PendingMerge, options: AddOptions) {
  const result = pendingResult(ctx.repo, pending);
  const selected = pathspec(ctx, options.paths);
  const conflicted = new Set(
    pending.conflicts.flatMap(({ path, aside = path, staged }) => (staged ? [] : [path, aside])),
  );
  const also = [...pending.result.map(({ path }) => path), ...forcedPaths(ctx, options)];
  // A conflicted file that was not added is read when the operation ends, and one that the transaction writes is not on
  // disk yet.
  const only = (path: string) =>
    selected(path) &&
    (!options.update || result.files.has(path)) &&
    !conflicted.has(path) &&
    tx.files.planned(path) === undefined;
  const { commitId } = readHead(tx);
  const { dirty } = await dirtyState(ctx, commitId, "small");
  requireMatches(ctx, options.paths ?? [], () => [
    ...dirty.keys(),
    ...also,
    ...pending.conflicts.map(({ path }) => path),
    ...result.files.keys(),
  ]);
  const { base, changes } = await captureWorktree(ctx, commitId, { store: true, only, also });
  const edits = diffTrees(result, editTree(base, changes)).filter(({ path }) => only(path));
  // A new file may stand where the result has a folder, or the other way round.
  const staged = restage(new Map(), result, edits);
  const displaced = [...staged].flatMap(([path, { mode }]) => (mode === "D" ? { path, after: null } : []));
  amendResult(tx, pending, [...edits.map(({ path, after }) => ({ path, after })), ...displaced]);
  tx.writeStage(new Map([...readStage(tx)].filter(([path]) => !staged.has(path))));
  return reportStaging(staged, edits).staged;
}
