import { subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { listPaths, refusal } from "../../errors.ts";
import { type Provenance, provenanceOf, writeCommit } from "../../history/new-commit.ts";
import { storedSummaries, summarise } from "../../history/summary.ts";
import { warnOfLostReferences } from "../../invariants/references.ts";
import { suggestCompact } from "../../maintenance/compact-hint.ts";
import { concludePending } from "../../merge/conclude.ts";
import type { InProgress } from "../../merge/pending.ts";
import {
  clearPending,
  pendingResult,
  readInProgress,
  stillConflicted,
  stillInProgress,
  unresolvedPaths,
} from "../../merge/pending.ts";
import { pendingOf } from "../../merge/python-merge.ts";
import { type Commit, parentsOf } from "../../model/commit.ts";
import { type Change, diffTrees, editTree, pathsByStatus } from "../../model/tree.ts";
import { readHead, requireHeadCommit } from "../../repository/refs.ts";
import { transact } from "../../transaction/transaction.ts";
import { nameLeftOut } from "../../working-files/left-out.ts";
import { includeEdits } from "../staging/add-resolving.ts";
import type { CommitSelection, Contents } from "./commit-contents.ts";
import { contentsOf } from "./commit-contents.ts";

export interface CommitOptions extends Omit<Provenance, "metadata">, CommitSelection {
  readonly message?: string;
  readonly allow_empty?: boolean;
  /** Replaces HEAD's commit. Its message and other details are kept, unless new ones are given. */
  readonly amend?: boolean;
  readonly section?: string;
  readonly track?: string;
  readonly emotion?: string;
}

/** Records the stage if it holds anything, and otherwise the working tree. In a merge, it concludes the merge. */
export async function commit(ctx: OperationContext, options: CommitOptions) {
  const { made, branch, changes } = await makeCommit(ctx, options);
  suggestCompact(ctx.repo, ctx.task, made.commit_id, changes);
  return report(made, branch, changes);
}

function makeCommit(ctx: OperationContext, options: CommitOptions) {
  const { amend } = options;
  const verb = amend ? "commit (amend)" : "commit";
  return transact(ctx, verb, async (tx) => {
    const { repo } = ctx;
    const head = readHead(tx);
    const replaced = amend ? repo.commits.read(requireHeadCommit(tx).commitId) : null;
    const provenance = provenanceFor(options, replaced);
    const message = options.message ?? replaced?.message ?? "";
    tx.command = `${verb}: ${subjectOf(message)}`;
    tx.author = options.author ?? tx.author;
    const current = readInProgress(tx, repo.root, head);
    if (current !== null) {
      requireConcludable(current, options);
      const pending = await pendingOf(ctx, tx, current);
      if (options.all) await includeEdits(ctx, tx, pending, { update: true });
      const { commit } = await concludePending(
        ctx,
        tx,
        { operation: pending.operation, pending },
        { ...provenance, message },
      );
      return {
        made: commit,
        branch: head.branch,
        changes: diffTrees(repo.treeOf(head.commitId), repo.treeOf(commit.commit_id)),
      };
    }

    const contents = await contentsOf(ctx, tx, options, true);
    const { base, changes } = contents;
    if (contents.isWhole) await nameLeftOut(ctx, tx, changes);
    requireChanges(contents, options);
    if (options.all) await warnOfNewFiles(ctx, changes);
    const parents = replaced ? parentsOf(replaced) : head.commitId === null ? [] : [head.commitId];
    const tree = editTree(base, changes);
    const whole = replaced ? diffTrees(repo.treeOf(parents[0] ?? null), tree) : changes;
    await warnOfLostReferences(ctx, tree, whole);
    const made = await writeCommit(ctx, { ...provenance, tree, parents, branch: head.branch, message, changes: whole });
    tx.advanceHead(made.commit_id, tx.command);
    tx.writeStage(contents.stage);
    clearPending(tx);
    return { made, branch: head.branch, changes: whole };
  });
}

function requireConcludable({ operation, pending }: InProgress, { amend, paths = [] }: CommitOptions): void {
  const goesOn = operation === "rebase" || operation === "stash" || (pending?.sequence?.remaining.length ?? 0) > 0;
  if (amend || paths.length > 0 || goesOn) throw stillInProgress(operation);
}

function requireChanges({ changes, isWhole }: Contents, options: CommitOptions): void {
  if (changes.length > 0 || options.allow_empty || options.amend) return;
  const chosen = options.all
    ? "the tracked files match"
    : options.paths?.length
      ? "those files match"
      : "what is staged matches";
  const cause = isWhole ? "the working tree is clean" : `${chosen} HEAD`;
  throw refusal("nothing-to-commit", `Nothing to commit: ${cause}.`, "Use --allow-empty to commit all the same.");
}

/** `status` lists a new file as added, so its user may well expect it in the commit. */
async function warnOfNewFiles({ worktree, task }: OperationContext, changes: readonly Change[]): Promise<void> {
  const taken = new Set(changes.map(({ path }) => path));
  const left = [...(await worktree.changes()).dirty].flatMap(([path, status]) =>
    status === "added" && !taken.has(path) ? path : [],
  );
  if (left.length > 0)
    task.warn(`As in git, -a leaves out new files. \`muse add\` stages them:${listPaths(sortedPaths(left))}`);
}

/** What an editor starts from. It refuses if the commit would, so that nobody writes a message in vain. */
export async function commitDraft(ctx: OperationContext, options: CommitOptions) {
  const { repo } = ctx;
  const file = `${repo.ownDir}/COMMIT_EDITMSG`;
  const current = readInProgress(repo, repo.root);
  if (current !== null) {
    requireConcludable(current, options);
    const open = unresolvedPaths(repo.root, current);
    if (open.length > 0 && current.pending !== null) throw stillConflicted(open);
    const result =
      current.pending && diffTrees(repo.treeOf(current.pending.ours_commit), pendingResult(repo, current.pending));
    return { file, message: current.pending?.message ?? "", ...pathsByStatus(result ?? []) };
  }
  const message = options.amend ? repo.commits.read(requireHeadCommit(repo).commitId).message : "";
  const contents = await contentsOf(ctx, repo, options, false);
  requireChanges(contents, options);
  return { file, message, ...pathsByStatus(contents.changes) };
}

function provenanceFor(options: CommitOptions, replaced: Commit | null): Provenance {
  const kept = replaced ? provenanceOf(replaced) : {};
  const { section, track, emotion, sign } = options;
  const labels = Object.entries({ section, track, emotion }).flatMap(([key, value]) =>
    value ? [[key, value] as const] : [],
  );
  return {
    author: options.author ?? kept.author,
    agent_id: options.agent_id ?? kept.agent_id,
    model_id: options.model_id ?? kept.model_id,
    toolchain_id: options.toolchain_id ?? kept.toolchain_id,
    prompt_hash: options.prompt_hash ?? kept.prompt_hash,
    metadata: labels.length > 0 ? { ...kept.metadata, ...Object.fromEntries(labels) } : kept.metadata,
    sign,
  };
}

function report(commit: Commit, branch: string | null, changes: readonly Change[]) {
  const { added, removed, modified } = pathsByStatus(changes);
  return {
    ...summarise(commit),
    branch,
    signer_key_id: commit.signer_key_id,
    files_added: added.length,
    files_removed: removed.length,
    files_modified: modified.length,
    meanings: storedSummaries(commit),
  };
}
