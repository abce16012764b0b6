import type { OperationContext } from "../../context/operation-context.ts";
import { amendResult, pendingResult, readInProgress, savePending } from "../../merge/pending.ts";
import { pendingOf } from "../../merge/python-merge.ts";
import type { Edit, Tree } from "../../model/tree.ts";
import { editTree } from "../../model/tree.ts";
import type { PendingMerge } from "../../repository/merge-state.ts";
import { readHead } from "../../repository/refs.ts";
import { readStage, stagedEdits } from "../../repository/stage.ts";
import type { Transaction } from "../../transaction/transaction.ts";
import { restage } from "./add.ts";

/** What the next commit is to record: the stage, or while an operation is stopped, its result. */
export interface NextCommit {
  readonly tree: Tree;
  /** The tree of the commit that it goes on top of. */
  readonly parent: Tree;
  /** The same without the stage. A working file that equals this holds no unsaved work. */
  readonly saved: Tree;
  /** Call it after the working files have been planned. It settles any conflict at these paths. */
  record(edits: readonly Edit[]): void;
}

/** The stopped operation whose result takes the place of the stage. A stash pop commits nothing, and so has none. */
async function stoppedBeforeCommit(ctx: OperationContext, tx: Transaction): Promise<PendingMerge | null> {
  const current = readInProgress(tx, ctx.repo.root);
  return current === null || current.operation === "stash" ? null : pendingOf(ctx, tx, current);
}

export async function nextCommit(ctx: OperationContext, tx: Transaction): Promise<NextCommit> {
  const { repo } = ctx;
  repo.requireWorktree();
  const pending = await stoppedBeforeCommit(ctx, tx);
  if (pending === null) {
    const [head, stage] = [repo.treeOf(readHead(tx).commitId), readStage(tx)];
    const withoutKind = ({ path, after }: Edit) => ({ path, after: after && { ...after, kind: null } });
    const record = (edits: readonly Edit[]) => tx.writeStage(restage(stage, head, edits.map(withoutKind)));
    return { tree: editTree(head, stagedEdits(stage)), parent: head, saved: head, record };
  }
  const tree = pendingResult(repo, pending);
  return {
    tree,
    parent: repo.treeOf(pending.ours_commit),
    saved: tree,
    record(edits) {
      const paths = new Set(edits.map(({ path }) => path));
      for (const conflict of pending.conflicts.filter(({ path }) => paths.has(path))) {
        conflict.resolved = true;
        conflict.staged = true;
      }
      amendResult(tx, pending, edits);
      savePending(tx, pending);
    },
  };
}
