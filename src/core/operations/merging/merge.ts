import { subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { describeChanges, overallBump } from "../../diff/describe.ts";
import { refusal } from "../../errors.ts";
import { writeCommit } from "../../history/new-commit.ts";
import { resolveRevision } from "../../history/revision.ts";
import { abortPending, concludePending, requireInProgress } from "../../merge/conclude.ts";
import { baseTree } from "../../merge/merge-trees.ts";
import { requireIdle, stillInProgress } from "../../merge/pending.ts";
import { mergeMessage } from "../../merge/python-merge.ts";
import {
  applyOutcome,
  type MergeOutcome,
  mergeContext,
  NOTHING_MERGED,
  reportOutcome,
  stopOnConflicts,
  threeWay,
} from "../../merge/three-way.ts";
import type { Commit } from "../../model/commit.ts";
import { mergeBases, newestFirst } from "../../model/graph.ts";
import { diffTrees, editTree, pathsByStatus, sameEntry } from "../../model/tree.ts";
import type { Side } from "../../plugin-api/contract.ts";
import { type Head, readHead, requireHeadCommit } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { type Blobs, ScratchBlobs } from "../../store/blobs.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { treeWithKinds } from "../../working-files/capture.ts";

export interface MergeOptions {
  readonly branch?: string;
  readonly message?: string;
  readonly no_ff?: boolean;
  readonly ff_only?: boolean;
  /** Stops before the commit, which then has one parent. */
  readonly squash?: boolean;
  readonly no_commit?: boolean;
  readonly favour?: Side;
  readonly force?: boolean;
  readonly dry_run?: boolean;
  readonly rerere_autoupdate?: boolean;
  readonly abort?: boolean;
  readonly continue?: boolean;
}

/** What to merge in, and what to call it in messages. */
export interface Incoming {
  readonly commitId: string;
  readonly label: string;
}

export function merge(ctx: OperationContext, options: MergeOptions) {
  const { branch: label, abort } = options;
  if ([label, abort, options.continue].filter(Boolean).length !== 1 || (options.dry_run && label === undefined)) {
    throw refusal(
      "usage",
      "Name a branch to merge, or give one of --continue and --abort.",
      "See `muse merge --help`.",
    );
  }
  if (options.squash && options.no_ff) throw refusal("usage", "--squash makes no merge commit.", "Leave out --no-ff.");
  if (label === undefined)
    return transact(ctx, `merge --${abort ? "abort" : "continue"}`, (tx) => resume(ctx, tx, options));
  const incoming = () => ({ label, commitId: resolveRevision(ctx.repo, label) });
  if (options.dry_run) return preview(ctx, incoming(), options);
  return transact(ctx, `merge ${label}`, (tx) => mergeInto(ctx, tx, incoming(), options));
}

type Status = "merged" | "fast_forward" | "up_to_date" | "conflict" | "applied" | "aborted";

function report(
  status: Status,
  head: Head,
  label: string,
  outcome: MergeOutcome,
  commit?: Pick<Commit, "commit_id" | "message" | "sem_ver_bump" | "breaking_changes">,
) {
  return {
    action: status === "fast_forward" ? ("merged" as const) : status,
    status,
    branch: label,
    current_branch: head.branch,
    commit_id: commit?.commit_id ?? (status === "conflict" || status === "applied" ? null : head.commitId),
    message: commit?.message ?? null,
    sem_ver_bump: commit?.sem_ver_bump ?? null,
    breaking_changes: commit?.breaking_changes ?? [],
    dry_run: false,
    ...pathsByStatus(outcome.changes),
    ...reportOutcome(outcome),
  };
}

/** Works out what merging would give, writing only to `blobs`. */
async function compute(
  ctx: OperationContext,
  head: Head,
  { commitId, label }: Incoming,
  options: MergeOptions,
  blobs: Blobs,
) {
  const { repo } = ctx;
  const bases = head.commitId === null ? [] : mergeBases(repo.commits, [head.commitId], commitId);
  const ours = await treeWithKinds(ctx, head.commitId);
  if (bases[0] === commitId) return { status: "up_to_date" as const, bases, ours, outcome: NOTHING_MERGED };
  const theirs = repo.treeOf(commitId);
  if (head.commitId === null || (bases[0] === head.commitId && !options.no_ff)) {
    const changes = diffTrees(repo.treeOf(head.commitId), theirs);
    return { status: "fast_forward" as const, bases, ours, outcome: { ...NOTHING_MERGED, changes } };
  }
  if (options.ff_only) {
    throw refusal("not-fast-forward", `HEAD and ${label} have both moved on.`, "Merge without --ff-only, or rebase.");
  }
  const context = mergeContext(ctx, label, { guardsIncoming: true, blobs, favour: options.favour });
  const base = await baseTree(context, repo, bases);
  const outcome = await threeWay(ctx, context, { base, ours, theirs }, options.rerere_autoupdate);
  return { status: outcome.conflicts.length > 0 ? ("conflict" as const) : ("merged" as const), bases, ours, outcome };
}

/** Merges a commit into HEAD as part of a transaction. */
export async function mergeInto(ctx: OperationContext, tx: Transaction, incoming: Incoming, options: MergeOptions) {
  requireIdle(tx);
  const { commitId: theirs, label } = incoming;
  const { squash } = options;
  const head = squash ? requireHeadCommit(tx) : readHead(tx);
  const into = head.branch ?? "HEAD";
  const { status, bases, ours, outcome } = await compute(ctx, head, incoming, options, ctx.repo.objects);
  const addsNothing = squash && status !== "conflict" && outcome.changes.length === 0;
  if (status === "up_to_date" || addsNothing) return report("up_to_date", head, label, outcome);
  applyOutcome(tx, ours, outcome.changes, outcome, options.force);
  if ((status === "fast_forward" && !squash) || head.commitId === null) {
    tx.advanceHead(theirs, `merge: fast-forward ${label} → ${into}`);
    return report(status, head, label, outcome, ctx.repo.commits.read(theirs));
  }
  const message =
    options.message ?? (squash ? squashMessage(ctx.repo, head.commitId, incoming) : mergeMessage(label, head.branch));
  if (status === "conflict" || squash || options.no_commit) {
    const commits = { base_commit: bases[0] ?? null, ours_commit: head.commitId, theirs_commit: theirs };
    stopOnConflicts(tx, { operation: "merge", ...commits, label, message, squash }, outcome);
    return report(status === "conflict" ? status : "applied", head, label, outcome);
  }
  const { changes } = outcome;
  const commit = await writeCommit(ctx, {
    tree: editTree(ours, changes),
    parents: [head.commitId, theirs],
    branch: head.branch,
    message,
    changes,
  });
  tx.advanceHead(commit.commit_id, `merge: ${label} into ${into}`);
  return report(status, head, label, outcome, commit);
}

function squashMessage({ commits }: Repository, ours: string, { commitId, label }: Incoming): string {
  const squashed = [...newestFirst(commits, [commitId], [ours])].filter(({ parents }) => parents.length < 2).reverse();
  return [`Squash ${label}`, "", ...squashed.map(({ id }) => `- ${subjectOf(commits.read(id).message)}`)].join("\n");
}

async function preview(ctx: OperationContext, incoming: Incoming, options: MergeOptions) {
  const head = readHead(ctx.repo);
  const blobs = new ScratchBlobs(ctx.repo.objects);
  const { status, outcome } = await compute(ctx, head, incoming, { rerere_autoupdate: true, ...options }, blobs);
  // A file with conflict markers cannot be parsed, so a conflicted file's bump is taken from their side's change.
  const changes = new Map(outcome.changes.map((change) => [change.path, change]));
  for (const { path, base, theirs } of outcome.conflicts) changes.set(path, { path, before: base, after: theirs });
  const real = [...changes.values()].filter(({ before, after }) => !sameEntry(before, after));
  const { bump, breaking } = overallBump(await describeChanges(ctx, blobs, real, { text: false }));
  return {
    ...report(status, head, incoming.label, outcome),
    commit_id: null,
    sem_ver_bump: bump,
    breaking_changes: breaking,
    dry_run: true,
  };
}

async function resume(ctx: OperationContext, tx: Transaction, { abort, message }: MergeOptions) {
  const current = requireInProgress(tx, "merge", "cherry-pick", "revert");
  if (current.pending?.sequence !== undefined) throw stillInProgress(current.operation);
  const head = readHead(tx);
  if (abort) {
    abortPending(tx, current);
    return report(
      "aborted",
      head,
      current.pending === null ? (current.state?.other_branch ?? "") : current.pending.label,
      NOTHING_MERGED,
    );
  }
  const { commit, pending } = await concludePending(ctx, tx, current, { message });
  const changes = diffTrees(ctx.repo.treeOf(head.commitId), ctx.repo.treeOf(commit.commit_id));
  return report("merged", head, pending.label, { ...NOTHING_MERGED, changes }, commit);
}
