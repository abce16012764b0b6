import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { type MuseError, refusal } from "../../errors.ts";
import { provenanceOf, writeCommit } from "../../history/new-commit.ts";
import { parseRange, resolveRevision } from "../../history/revision.ts";
import { commitsIn } from "../../history/selection.ts";
import { abortPending, concludePending, dropResult, requireInProgress } from "../../merge/conclude.ts";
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
import { type Commit, parentsOf } from "../../model/commit.ts";
import type { Tree } from "../../model/tree.ts";
import { diffTrees, editTree } from "../../model/tree.ts";
import type { Side } from "../../plugin-api/contract.ts";
import type { PendingMerge } from "../../repository/merge-state.ts";
import { readHead, requireHeadCommit } from "../../repository/refs.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { treeWithKinds } from "../../working-files/capture.ts";
import { updateFiles } from "../../working-files/update.ts";

// Cherry-pick and revert are one merge, with the commit and its parent in opposite roles.

export interface PickOptions {
  /** A commit or a range. */
  readonly ref?: string;
  /** Further ones. */
  readonly refs?: readonly string[];
  readonly message?: string;
  readonly no_commit?: boolean;
  readonly force?: boolean;
  /** Which parent of a merge commit to compare it with, counting from 1. */
  readonly mainline?: number;
  readonly favour?: Side;
  readonly skip?: boolean;
  readonly abort?: boolean;
  readonly continue?: boolean;
}

type Kind = "cherry-pick" | "revert";

export async function cherryPick(ctx: OperationContext, options: PickOptions) {
  const { action, source, ...rest } = await pick(ctx, "cherry-pick", options);
  return { action: action ?? ("cherry_picked" as const), source_commit: source, ...rest };
}

export async function revert(ctx: OperationContext, options: PickOptions) {
  const { action, source, ...rest } = await pick(ctx, "revert", options);
  return { action: action ?? ("reverted" as const), reverted_commit: source, ...rest };
}

function pick(ctx: OperationContext, kind: Kind, options: PickOptions) {
  const { abort, skip } = options;
  const refs = [options.ref ?? [], options.refs ?? []].flat();
  const step = abort ? "abort" : skip ? "skip" : "continue";
  if ([refs.length > 0, abort, skip, options.continue].filter(Boolean).length !== 1) {
    throw refusal(
      "usage",
      "Name a commit, or give one of --continue, --skip and --abort.",
      `See \`muse ${kind} --help\`.`,
    );
  }
  return transact(ctx, `${kind} ${refs.join(" ") || `--${step}`}`, (tx) =>
    refs.length === 0 ? resume(ctx, tx, kind, step, options.message) : start(ctx, tx, kind, refs, options),
  );
}

type End = "conflict" | "applied" | "aborted" | "skipped";

/** `end` is null if all went through, and was committed. */
function report(
  tx: Transaction,
  source: string | null,
  outcome: MergeOutcome,
  made: readonly Commit[],
  end: End | null,
) {
  const last = end === null ? made.at(-1) : undefined;
  return {
    action: end,
    source,
    new_commit_id: last?.commit_id ?? null,
    branch: readHead(tx).branch,
    message: last?.message ?? null,
    commits: made.map(({ commit_id, message }) => ({ commit_id, message })),
    ...reportOutcome(outcome),
  };
}

async function start(
  ctx: OperationContext,
  tx: Transaction,
  kind: Kind,
  refs: readonly string[],
  options: PickOptions,
) {
  requireIdle(tx);
  const { commitId } = requireHeadCommit(tx);
  const ids = [...new Set(refs.flatMap((ref) => commitsNamed(ctx, kind, ref, options)))];
  if (ids.length > 1 && options.message !== undefined) {
    throw refusal(
      "usage",
      "One message cannot serve several commits.",
      "Leave it out, or give --no-commit and commit afterwards.",
    );
  }
  const run = { ...options, kind, originalHead: ids.length > 1 ? commitId : undefined };
  const result = await replay(ctx, tx, run, ids, await treeWithKinds(ctx, commitId), []);
  if (result.action !== "skipped") return result;
  throw refusal(
    "nothing-to-commit",
    `Nothing to ${kind}: that would leave HEAD's files as they are.`,
    "Check the commit with `muse show`.",
  );
}

/** A range is picked oldest first, and reverted newest first. */
function commitsNamed({ repo, task }: OperationContext, kind: Kind, ref: string, { mainline }: PickOptions): string[] {
  if (parseRange(ref) === null) return [resolveRevision(repo, ref)];
  const all = [...commitsIn(repo, { branch: ref })];
  // A merge's change is that of the commits which it brought in, and those are in the range too.
  const taken = all.filter(({ parents }) => parents.length < 2 || mainline !== undefined).map(({ id }) => id);
  if (taken.length < all.length)
    task.warn(`The merges in ${ref} are left out, with any edit that was made only in them.`);
  return kind === "revert" ? taken : taken.reverse();
}

interface Run extends Pick<PickOptions, "message" | "no_commit" | "force" | "mainline" | "favour"> {
  readonly kind: Kind;
  /** Where HEAD was at the start, if there are several commits. */
  readonly originalHead?: string;
  readonly earlier?: PendingMerge;
}

/**
 * Applies the commits in memory, and then updates the working tree once: to the final result or to the first conflict.
 * `onDisk` is the tree that the disk is assumed to hold. New commits are added to `made`.
 */
async function replay(
  ctx: OperationContext,
  tx: Transaction,
  run: Run,
  ids: readonly string[],
  onDisk: Tree,
  made: Commit[],
) {
  const { repo } = ctx;
  const { kind, originalHead: original_head, mainline, favour } = run;
  let ours = await treeWithKinds(ctx, readHead(tx).commitId);
  let [total, last]: [MergeOutcome, string | null] = [NOTHING_MERGED, run.earlier?.theirs_commit ?? null];
  for (const [at, id] of ids.entries()) {
    ctx.task.progress("Replaying commits", at, ids.length);
    const source = repo.commits.read(id);
    const parent = parentFor(source, run);
    const [base, theirs] = kind === "revert" ? [id, parent] : [parent, id];
    const label = kind === "revert" ? `before ${shortId(id)}` : shortId(id);
    const message = run.message ?? (kind === "revert" ? `Revert "${subjectOf(source.message)}"` : source.message);
    const trees = { base: repo.treeOf(base), ours, theirs: repo.treeOf(theirs) };
    const outcome = await threeWay(ctx, mergeContext(ctx, label, { favour }), trees);
    total = followedBy(total, outcome);
    ours = editTree(ours, outcome.changes);
    const head = requireHeadCommit(tx);
    if (outcome.conflicts.length > 0) {
      const remaining = ids.slice(at + 1);
      if (run.no_commit && remaining.length > 0) throw conflictAmidPicks(kind, id);
      applyOutcome(tx, onDisk, diffTrees(onDisk, ours), outcome, run.force);
      const commits = { base_commit: base, ours_commit: head.commitId, theirs_commit: id };
      const sequence = original_head === undefined ? undefined : { original_head, remaining, mainline, favour };
      // Under --no-commit, the result holds the earlier commits' changes too.
      const whole = { ...outcome, changes: diffTrees(repo.treeOf(head.commitId), ours) };
      stopOnConflicts(tx, { operation: kind, ...commits, label, message, sequence }, whole, run.earlier);
      return report(tx, id, total, made, "conflict");
    }
    if (outcome.changes.length === 0) {
      if (original_head !== undefined) ctx.task.warn(`${shortId(id)} would change nothing, and is left out.`);
      continue;
    }
    last = id;
    if (run.no_commit) continue;
    const inherited = kind === "cherry-pick" ? provenanceOf(source) : {};
    const commit = await writeCommit(ctx, {
      ...inherited,
      tree: ours,
      parents: [head.commitId],
      branch: head.branch,
      message,
      changes: outcome.changes,
    });
    tx.advanceHead(commit.commit_id, `${kind}: ${subjectOf(message)}`);
    made.push(commit);
  }
  updateFiles(tx, diffTrees(onDisk, ours), run.force);
  return report(tx, last, total, made, made.length > 0 ? null : run.no_commit && last !== null ? "applied" : "skipped");
}

/** Among several commits, `mainline` is meant for the merges. */
function parentFor(source: Commit, { mainline, originalHead }: Run): string | null {
  const parents = parentsOf(source);
  if (mainline === undefined || (originalHead !== undefined && parents.length < 2)) return parents[0] ?? null;
  const parent = parents[mainline - 1];
  if (parent !== undefined) return parent;
  throw refusal(
    "usage",
    `${shortId(source.commit_id)} has no parent ${mainline}.`,
    "--mainline is 1 or 2, for a merge commit.",
  );
}

function conflictAmidPicks(kind: Kind, id: string): MuseError {
  const hint = `Nothing was changed. Leave out --no-commit, so that the ${kind} can stop there and go on.`;
  return refusal("unresolved-conflicts", `${shortId(id)} conflicts, and further commits follow it.`, hint);
}

async function resume(
  ctx: OperationContext,
  tx: Transaction,
  kind: Kind,
  step: "abort" | "skip" | "continue",
  message?: string,
) {
  const current = requireInProgress(tx, kind);
  const sequence = current.pending?.sequence;
  if (step === "abort") {
    abortPending(tx, current);
    if (sequence !== undefined) tx.advanceHead(sequence.original_head, `${kind}: abort`);
    return report(tx, current.pending?.theirs_commit ?? null, NOTHING_MERGED, [], "aborted");
  }
  const earlier = await pendingOf(ctx, tx, current);
  const made = [];
  if (step === "continue")
    made.push((await concludePending(ctx, tx, { operation: kind, pending: earlier }, { message })).commit);
  else {
    dropResult(tx, earlier, await treeWithKinds(ctx, earlier.ours_commit));
    clearPending(tx);
  }
  const run = {
    kind,
    earlier,
    originalHead: sequence?.original_head,
    mainline: sequence?.mainline,
    favour: sequence?.favour,
  };
  return replay(ctx, tx, run, sequence?.remaining ?? [], await treeWithKinds(ctx, readHead(tx).commitId), made);
}
