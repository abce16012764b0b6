import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { provenanceOf, writeCommit } from "../../history/new-commit.ts";
import { parseRange, resolveRevision } from "../../history/revision.ts";
import { abortPending, concludePending, requireInProgress } from "../../merge/conclude.ts";
import { requireIdle } from "../../merge/pending.ts";
import {
  applyOutcome,
  type MergeOutcome,
  mergeContext,
  NOTHING_MERGED,
  reportOutcome,
  stopOnConflicts,
  threeWay,
} from "../../merge/three-way.ts";
import { type Commit, parentsOf } from "../../model/commit.ts";
import { editTree } from "../../model/tree.ts";
import { readHead, requireHeadCommit } from "../../repository/refs.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { treeWithKinds } from "../../working-files/capture.ts";

// Cherry-pick and revert are one merge, with the commit and its parent in opposite roles.

export interface PickOptions {
  readonly ref?: string;
  readonly message?: string;
  readonly no_commit?: boolean;
  readonly force?: boolean;
  /** Which parent of a merge commit to compare it with, counting from 1. */
  readonly mainline?: number;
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
  const { ref, abort } = options;
  if ([ref, abort, options.continue].filter(Boolean).length !== 1) {
    throw refusal("usage", "Name a commit, or give one of --continue and --abort.", `See \`muse ${kind} --help\`.`);
  }
  return transact(ctx, `${kind} ${ref ?? (abort ? "--abort" : "--continue")}`, (tx) =>
    ref === undefined ? resume(ctx, tx, kind, options) : start(ctx, tx, kind, ref, options),
  );
}

function report(
  tx: Transaction,
  source: string | null,
  outcome: MergeOutcome,
  end: Commit | "conflict" | "applied" | "aborted",
) {
  const commit = typeof end === "string" ? null : end;
  return {
    action: typeof end === "string" ? end : null,
    source,
    new_commit_id: commit?.commit_id ?? null,
    branch: readHead(tx).branch,
    message: commit?.message ?? null,
    ...reportOutcome(outcome),
  };
}

async function start(ctx: OperationContext, tx: Transaction, kind: Kind, ref: string, options: PickOptions) {
  const { repo } = ctx;
  requireIdle(tx);
  const head = requireHeadCommit(tx);
  if (parseRange(ref) !== null) {
    const hint = "Name one commit at a time. `muse rebase --onto` moves a run of them.";
    throw refusal("unknown-revision", `${ref} is a range, and ${kind} takes one commit.`, hint);
  }
  const id = resolveRevision(repo, ref);
  const source = repo.commits.read(id);
  const parent = parentsOf(source)[(options.mainline ?? 1) - 1] ?? null;
  if (parent === null && options.mainline !== undefined) {
    throw refusal(
      "usage",
      `${shortId(id)} has no parent ${options.mainline}.`,
      "--mainline is 1 or 2, for a merge commit.",
    );
  }
  const [base, theirs] = kind === "revert" ? [id, parent] : [parent, id];
  const label = kind === "revert" ? `before ${shortId(id)}` : shortId(id);
  const message = options.message ?? (kind === "revert" ? `Revert "${subjectOf(source.message)}"` : source.message);
  const ours = await treeWithKinds(ctx, head.commitId);
  const outcome = await threeWay(ctx, mergeContext(ctx, label), {
    base: repo.treeOf(base),
    ours,
    theirs: repo.treeOf(theirs),
  });
  const { changes, conflicts } = outcome;
  if (changes.length + conflicts.length === 0) {
    throw refusal(
      "nothing-to-commit",
      `Nothing to ${kind}: that would leave HEAD's files as they are.`,
      "Check the commit with `muse show`.",
    );
  }
  applyOutcome(tx, ours, changes, outcome, options.force);
  if (conflicts.length > 0) {
    stopOnConflicts(
      tx,
      { operation: kind, base_commit: base, ours_commit: head.commitId, theirs_commit: id, label, message },
      outcome,
    );
    return report(tx, id, outcome, "conflict");
  }
  if (options.no_commit) {
    return report(tx, id, outcome, "applied");
  }
  const inherited = kind === "cherry-pick" ? provenanceOf(source) : {};
  const commit = await writeCommit(ctx, {
    ...inherited,
    tree: editTree(ours, changes),
    parents: [head.commitId],
    branch: head.branch,
    message,
    changes,
  });
  tx.advanceHead(commit.commit_id, `${kind}: ${subjectOf(message)}`);
  return report(tx, id, outcome, commit);
}

async function resume(ctx: OperationContext, tx: Transaction, kind: Kind, { abort, message }: PickOptions) {
  const current = requireInProgress(tx, kind);
  if (abort) {
    abortPending(tx, current);
    return report(tx, current.pending?.theirs_commit ?? null, NOTHING_MERGED, "aborted");
  }
  const { commit, pending } = await concludePending(ctx, tx, current, { message });
  return report(tx, pending.theirs_commit, NOTHING_MERGED, commit);
}
