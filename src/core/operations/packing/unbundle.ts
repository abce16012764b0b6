import type { Bundle } from "../../archives/bundle/bundle.ts";
import type { CommandIo } from "../../archives/command-io.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { readInProgress } from "../../merge/pending.ts";
import { isAncestor } from "../../model/graph.ts";
import { diffTrees } from "../../model/tree.ts";
import { branchesCheckedOutElsewhere } from "../../repository/linked-worktrees.ts";
import { readBranch, readHead, remoteBranchRecord } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Task } from "../../task.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { checkComplete, describeGap, gapsIn, storeIncoming } from "../../validation/completeness.ts";
import { badData } from "../../validation/records.ts";
import { updateFiles } from "../../working-files/update.ts";
import { tipsOf, withVerifiedBundle } from "./bundle-verify.ts";

interface UnbundleOptions {
  readonly file: string;
  readonly no_update_refs?: boolean;
  readonly force?: boolean;
}

/** Stores a bundle's history, then creates or fast-forwards its branches. */
export function unbundle(
  ctx: OperationContext,
  io: CommandIo,
  { file, no_update_refs, force = false }: UnbundleOptions,
) {
  const { repo, task } = ctx;
  return withVerifiedBundle(io, file, (bundle) =>
    transact(ctx, `bundle unbundle ${file}`, (tx) => {
      if (no_update_refs) {
        const [gap] = gapsIn(repo, tipsOf(bundle), bundle);
        if (gap !== undefined) task.warn(describeGap(gap));
      } else checkComplete(repo, tipsOf(bundle), bundle);
      const objects_written = storeObjects(repo, bundle, ctx.task);
      const { commits, snapshots } = storeIncoming(repo, bundle);
      const branches = [...(no_update_refs ? [] : bundle.heads)].map(([branch, id]) => adopt(tx, branch, id, force));
      return {
        commits_written: commits,
        snapshots_written: snapshots,
        objects_written,
        objects_skipped: bundle.objects.size - objects_written,
        branches,
      };
    }),
  );
}

function storeObjects({ objects }: Repository, bundle: Bundle, task: Task): number {
  let written = 0;
  for (const [id, position] of bundle.objects) {
    if (objects.storedAt(id) !== undefined && objects.confirm(id, task)) continue;
    const stored = objects.writeStream(bundle.contentAt(position));
    if (stored !== id) throw badData("The bundle changed while it was read.");
    written++;
  }
  return written;
}

function adopt(tx: Transaction, branch: string, commit_id: string, force: boolean) {
  const { repo } = tx;
  const previous = readBranch(tx, branch);
  const facts = { branch, commit_id, previous, kept_as: null };
  if (previous !== null && isAncestor(repo.commits, commit_id, previous)) {
    return { ...facts, action: "up_to_date" as const };
  }
  const diverged = previous !== null && !isAncestor(repo.commits, previous, commit_id);
  const current = readHead(tx).branch === branch && !repo.bare;
  if (diverged || (current ? readInProgress(tx, repo.root) !== null : branchesCheckedOutElsewhere(repo).has(branch))) {
    const kept_as = `bundle/${branch}`;
    tx.writeRecord(remoteBranchRecord(kept_as), commit_id);
    return { ...facts, kept_as, action: diverged ? ("diverged" as const) : ("in_use" as const) };
  }
  if (current) updateFiles(tx, diffTrees(repo.treeOf(previous), repo.treeOf(commit_id)), force);
  tx.setBranch(branch, commit_id, `bundle: ${previous === null ? "created" : "fast-forward"}`);
  return { ...facts, action: previous === null ? ("created" as const) : ("fast_forward" as const) };
}
