import { shortId } from "../../common/abbreviate.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { hashFile } from "../disk/hash-file.ts";
import { isSafePath } from "../disk/paths.ts";
import { refusal } from "../errors.ts";
import { mergeBases } from "../model/graph.ts";
import { isId } from "../model/ids.ts";
import { diffTrees, editTree, entryOf } from "../model/tree.ts";
import type { PendingMerge } from "../repository/merge-state.ts";
import { readHead } from "../repository/refs.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import type { Transaction } from "../transaction/transaction.ts";
import { treeWithKinds } from "../working-files/capture.ts";
import { updateFiles } from "../working-files/update.ts";
import { conflictAt } from "./conflict.ts";
import { baseTree } from "./merge-trees.ts";
import { type InProgress, pythonConflictPaths } from "./pending.ts";
import { mergeContext, stopOnConflicts, threeWay } from "./three-way.ts";

/**
 * The pending merge of an operation in progress. Python stops without applying anything, so for one of its merges
 * this computes the result and plans the other side's clean changes. Its conflicts stay conflicts until resolved.
 */
export async function pendingOf(ctx: OperationContext, tx: Transaction, current: InProgress): Promise<PendingMerge> {
  if (current.pending !== null) return current.pending;
  const { repo } = ctx;
  const { state, operation } = current;
  if (state === null) {
    throw refusal("no-operation", "The rebase has no record of where it stopped.", "Run `muse rebase --abort`.");
  }
  const { ours_commit, theirs_commit } = state;
  const base_commit = state.base_commit && isId(state.base_commit) ? state.base_commit : null;
  const label = state.other_branch ?? shortId(theirs_commit);
  const context = mergeContext(ctx, label, { guardsIncoming: operation === "merge" });
  const trees = {
    base:
      operation === "merge"
        ? await baseTree(context, repo, mergeBases(repo.commits, [ours_commit], theirs_commit))
        : repo.treeOf(base_commit),
    ours: await treeWithKinds(ctx, ours_commit),
    theirs: repo.treeOf(theirs_commit),
  };
  const outcome = await threeWay(ctx, context, trees, false);

  const conflicts = new Map(outcome.conflicts.map((conflict) => [conflict.path, conflict]));
  for (const path of pythonConflictPaths(state).filter((path) => isSafePath(path) && !conflicts.has(path))) {
    const versions = {
      path,
      base: entryOf(trees.base, path),
      ours: entryOf(trees.ours, path),
      theirs: entryOf(trees.theirs, path),
    };
    conflicts.set(path, conflictAt(versions, { kind: "content", description: "Python Muse found a conflict here" }));
  }

  const head = readHead(tx);
  const idOnDisk = (path: string) =>
    statWorkingFile(repo.root, path) ? hashFile(`${repo.root}/${path}`).id : undefined;
  const changes = diffTrees(repo.treeOf(head.commitId), editTree(trees.ours, outcome.changes)).flatMap((change) => {
    const id = isSafePath(change.path) ? idOnDisk(change.path) : undefined;
    // In a rebase, Python may have written the commits that it had replayed.
    if (id === trees.ours.files.get(change.path)) return { ...change, before: entryOf(trees.ours, change.path) };
    const conflict = conflicts.get(change.path);
    if (conflict === undefined || id === change.before?.id) return change;
    // The user has been resolving this one by hand.
    conflicts.set(change.path, { ...conflict, markers: false });
    return [];
  });
  updateFiles(tx, changes);

  const message = operation === "merge" ? mergeMessage(label, head.branch) : repo.commits.read(theirs_commit).message;
  const stop = { operation, base_commit, ours_commit, theirs_commit, label, message };
  return stopOnConflicts(tx, stop, { ...outcome, conflicts: [...conflicts.values()] });
}

export function mergeMessage(label: string, branch: string | null): string {
  return `Merge ${label} into ${branch ?? "HEAD"}`;
}
