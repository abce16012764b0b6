import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson, parseStateRecord } from "../../disk/documents.ts";
import { listPaths, refusal } from "../../errors.ts";
import { provenanceOf, writeCommit } from "../../history/new-commit.ts";
import { resolveRevision } from "../../history/revision.ts";
import { abortPending, dropResult, requireInProgress, resolvedTree } from "../../merge/conclude.ts";
import { baseTree } from "../../merge/merge-trees.ts";
import { clearPending, requireIdle } from "../../merge/pending.ts";
import { pendingOf } from "../../merge/python-merge.ts";
import {
  applyOutcome,
  followedBy,
  type MergeOutcome,
  mergeContext,
  NOTHING_MERGED,
  reportOutcome,
  stopOnConflicts,
  threeWay,
} from "../../merge/three-way.ts";
import { ancestorsOf, isAncestor, mergeBases, newestFirst } from "../../model/graph.ts";
import { diffTrees, editTree, type Tree } from "../../model/tree.ts";
import type { Side } from "../../plugin-api/contract.ts";
import type { PendingMerge } from "../../repository/merge-state.ts";
import type { RebaseState } from "../../repository/rebase-state.ts";
import { REBASE_RECORD, rebaseStateSchema } from "../../repository/rebase-state.ts";
import { readHead, requireHeadCommit } from "../../repository/refs.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { captureWorktree, treeWithKinds } from "../../working-files/capture.ts";
import { updateFiles } from "../../working-files/update.ts";

export interface RebaseOptions {
  readonly upstream?: string;
  readonly onto?: string;
  readonly squash?: boolean;
  readonly message?: string;
  readonly favour?: Side;
  readonly abort?: boolean;
  readonly continue?: boolean;
  readonly skip?: boolean;
}

export function rebase(ctx: OperationContext, options: RebaseOptions) {
  const { upstream, abort, skip } = options;
  const step = abort ? "abort" : skip ? "skip" : "continue";
  if ([upstream, abort, skip, options.continue].filter(Boolean).length !== 1) {
    throw refusal(
      "usage",
      "Name a branch to rebase onto, or give one of --continue, --skip and --abort.",
      "See `muse rebase --help`.",
    );
  }
  return transact(ctx, `rebase ${upstream ?? `--${step}`}`, (tx) =>
    upstream === undefined
      ? resume(ctx, tx, step)
      : startRebase(ctx, tx, resolveRevision(ctx.repo, upstream), upstream, options),
  );
}

/**
 * Rebases HEAD as part of a transaction. `pastTips` are the upstream's earlier tips. Commits that the upstream once had
 * are not replayed, even if a forced push has removed them since.
 */
export async function startRebase(
  ctx: OperationContext,
  tx: Transaction,
  upstream: string,
  label: string,
  options: RebaseOptions,
  pastTips: readonly string[] = [],
) {
  const { repo } = ctx;
  requireIdle(tx);
  const head = requireHeadCommit(tx);
  const onto = options.onto === undefined ? upstream : resolveRevision(repo, options.onto);
  const ahead = [...newestFirst(repo.commits, [head.commitId], [upstream])].reverse();
  const onceUpstream = ancestorsOf(repo.commits, pastTips);
  const own = ahead.filter(({ id }) => !onceUpstream.has(id));
  const withdrawn = ahead.filter(({ id }) => onceUpstream.has(id));
  if (withdrawn.length > 0) {
    const lines = withdrawn.map(({ id }) => `${shortId(id)} ${subjectOf(repo.commits.read(id).message)}`);
    ctx.task.warn(
      `A forced push took these commits off ${label}, so they are not replayed:${listPaths(lines)}\n` +
        "`muse cherry-pick ID` brings one back.",
    );
  }
  const squash = options.squash === true && own.length > 0;
  const state: RebaseState = {
    original_branch: head.branch ?? "",
    original_head: head.commitId,
    onto,
    remaining: squash ? [head.commitId] : own.filter(({ parents }) => parents.length < 2).map(({ id }) => id),
    completed: [],
    squash,
    onto_name: options.onto ?? label,
    squashed: squash ? own.length : undefined,
    favour: options.favour,
  };
  if (!squash && withdrawn.length === 0 && onto === upstream && isAncestor(repo.commits, onto, head.commitId))
    return report(tx, state, "up_to_date");
  if (!squash && state.remaining.length < own.length) {
    ctx.task.warn("Merge commits are not replayed, so edits made only in them are left out. --squash keeps those.");
  }
  const squashed = squash
    ? { bases: mergeBases(repo.commits, [head.commitId], upstream), message: options.message }
    : undefined;
  return replay(ctx, tx, state, repo.treeOf(head.commitId), { squashed });
}

/**
 * Replays the remaining commits in memory, and then updates the working tree once: to the final result or to the first
 * conflict. `onDisk` is the tree that the disk is assumed to hold.
 */
async function replay(
  ctx: OperationContext,
  tx: Transaction,
  state: RebaseState,
  onDisk: Tree,
  { earlier, squashed }: { earlier?: PendingMerge; squashed?: { bases: readonly string[]; message?: string } },
) {
  const { repo } = ctx;
  const shared = mergeContext(ctx, "", { favour: state.favour });
  let total = NOTHING_MERGED;
  for (const id of [...state.remaining]) {
    ctx.task.progress("Replaying commits", state.completed.length, state.completed.length + state.remaining.length);
    const tip = state.completed.at(-1) ?? state.onto;
    const source = repo.commits.read(id);
    const label = shortId(id);
    const labels = { ours: state.onto_name ?? shortId(state.onto), theirs: label };
    const context = { ...shared, labels, names: labels };
    const base = squashed ? await baseTree(context, repo, squashed.bases) : repo.treeOf(source.parent_commit_id);
    const ours = await treeWithKinds(ctx, tip);
    const outcome = await threeWay(ctx, context, { base, ours, theirs: repo.treeOf(id) });
    const tree = editTree(ours, outcome.changes);
    const message = squashed?.message ?? source.message;
    total = followedBy(total, outcome);
    if (outcome.conflicts.length > 0) {
      applyOutcome(tx, onDisk, diffTrees(onDisk, tree), outcome);
      const base_commit = squashed ? (squashed.bases[0] ?? null) : source.parent_commit_id;
      stopOnConflicts(
        tx,
        { operation: "rebase", base_commit, ours_commit: tip, theirs_commit: id, label, message },
        outcome,
        earlier,
      );
      tx.writeRecord(REBASE_RECORD, formatJson(state));
      return report(tx, state, "conflict", total);
    }
    await finishStep(ctx, state, tree, message);
  }
  const tip = state.completed.at(-1) ?? state.onto;
  updateFiles(tx, diffTrees(onDisk, repo.treeOf(tip)));
  tx.advanceHead(
    tip,
    state.squash ? `rebase --squash onto ${shortId(state.onto)}` : `rebase: finished onto ${shortId(state.onto)}`,
  );
  tx.writeRecord(REBASE_RECORD, null);
  clearPending(tx);
  return report(tx, state, state.squash ? "squash_rebase" : "rebase", total);
}

/** Commits the first remaining step. As in git, one that the new base has made empty is dropped. */
async function finishStep(ctx: OperationContext, state: RebaseState, tree: Tree, message: string): Promise<void> {
  const { repo } = ctx;
  const id = state.remaining.shift();
  if (id === undefined) return;
  const source = repo.commits.read(id);
  const tip = state.completed.at(-1) ?? state.onto;
  const changes = diffTrees(repo.treeOf(tip), tree);
  const bornEmpty =
    !state.squash &&
    changes.length === 0 &&
    diffTrees(repo.treeOf(source.parent_commit_id), repo.treeOf(id)).length === 0;
  if (changes.length === 0 && !bornEmpty) return;
  const branch = state.original_branch || null;
  const commit = await writeCommit(ctx, { ...provenanceOf(source), tree, parents: [tip], branch, message, changes });
  state.completed.push(commit.commit_id);
}

async function resume(ctx: OperationContext, tx: Transaction, step: "abort" | "skip" | "continue") {
  const current = requireInProgress(tx, "rebase");
  const state = parseStateRecord(tx.readRecord(REBASE_RECORD) ?? "", rebaseStateSchema, `.muse/${REBASE_RECORD}`);
  if (step === "abort") {
    // Python may have written the commits that it replayed, and has no record of the files that it changed.
    const written = current.pending === null && state.completed.length > 0;
    if (written) await takeBackReplayed(ctx, tx, state);
    abortPending(tx, current);
    tx.writeRecord(REBASE_RECORD, null);
    return report(tx, state, "aborted");
  }
  if (readHead(tx).commitId !== state.original_head) {
    throw refusal(
      "ref-moved",
      "Another program has moved the branch since the rebase began.",
      "Run `muse rebase --abort`.",
    );
  }
  const pending = await pendingOf(ctx, tx, current);
  const ours = await treeWithKinds(ctx, pending.ours_commit);
  if (step === "continue") {
    const tree = await resolvedTree(ctx, tx, pending);
    await finishStep(ctx, state, tree, pending.message);
    return replay(ctx, tx, state, tree, { earlier: pending });
  }
  dropResult(tx, pending, ours);
  state.remaining.shift();
  return replay(ctx, tx, state, ours, { earlier: pending });
}

/** Restores the files that Python wrote during its rebase, provided that they still equal the last replayed commit. */
async function takeBackReplayed(ctx: OperationContext, tx: Transaction, state: RebaseState): Promise<void> {
  const replayed = ctx.repo.treeOf(state.completed.at(-1) ?? state.onto);
  const { changes } = await captureWorktree(ctx, readHead(tx).commitId, { store: false });
  const written = changes.filter(({ path, after }) => after?.id === replayed.files.get(path));
  tx.files.add(written.map(({ path, before, after }) => ({ path, before: after, after: before })));
}

function report(
  tx: Transaction,
  state: RebaseState,
  action: "rebase" | "squash_rebase" | "up_to_date" | "conflict" | "aborted",
  outcome: MergeOutcome = NOTHING_MERGED,
) {
  const { branch, commitId } = readHead(tx);
  const tip = action === "conflict" ? null : commitId;
  return {
    action,
    onto: state.onto_name ?? state.onto,
    branch,
    commits_replayed: action === "aborted" ? 0 : state.completed.length,
    commits_squashed: action === "squash_rebase" ? (state.squashed ?? 0) : 0,
    new_tip: tip,
    new_commit_id: tip,
    stopped_at: action === "conflict" ? (state.remaining[0] ?? null) : null,
    ...reportOutcome(outcome),
  };
}
