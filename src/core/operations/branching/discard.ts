import type { OperationContext } from "../../context/operation-context.ts";
import { clearPending, readInProgress, stillInProgress } from "../../merge/pending.ts";
import { diffTrees, entryOf, type Tree } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import type { Transaction } from "../../transaction/transaction.ts";
import { dirtyState } from "../../working-files/capture.ts";

/**
 * Makes every tracked file match `target`, and drops the stage and any stopped merge. What that throws away is kept
 * for `undo`. Untracked files stay; one that is in the way is overwritten only with `overwriteUntracked`.
 */
export async function discardAndSwitch(
  ctx: OperationContext,
  tx: Transaction,
  target: Tree,
  overwriteUntracked: boolean,
): Promise<void> {
  const current = readInProgress(tx, ctx.repo.root);
  if (current?.operation === "rebase") throw stillInProgress("rebase");
  const { commitId } = readHead(tx);
  const { dirty } = await dirtyState(ctx, commitId, "small");
  const head = ctx.repo.treeOf(commitId);
  // A file that was untracked before the merge touched it is still the user's own.
  const untracked = new Set(
    current?.pending?.restore.filter(({ path, after }) => after && !head.files.has(path)).map(({ path }) => path),
  );
  const merged = new Set(current?.pending?.result.map(({ path }) => path).filter((path) => !untracked.has(path)));
  const edited = [...dirty].filter(([, kind]) => kind !== "added").map(([path]) => path);
  const paths = new Set([...diffTrees(head, target).map(({ path }) => path), ...edited, ...merged]);
  tx.files.add(
    [...paths].map((path) => ({
      path,
      before: entryOf(head, path),
      after: entryOf(target, path),
      force: overwriteUntracked || head.files.has(path) || merged.has(path),
    })),
  );
  tx.writeStage(new Map());
  clearPending(tx);
}
