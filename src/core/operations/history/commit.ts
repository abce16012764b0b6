import { subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { byPath, checkPath } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { type Provenance, provenanceOf, writeCommit } from "../../history/new-commit.ts";
import { storedSummaries, summarise } from "../../history/summary.ts";
import { suggestCompact } from "../../maintenance/compact-hint.ts";
import { concludePending } from "../../merge/conclude.ts";
import { clearPending, readInProgress, stillInProgress } from "../../merge/pending.ts";
import { type Commit, parentsOf } from "../../model/commit.ts";
import { kindAt } from "../../model/entry-kind.ts";
import { type Change, diffTrees, editTree, entryOf, pathsByStatus, sameEntry } from "../../model/tree.ts";
import { readHead, requireHeadCommit } from "../../repository/refs.ts";
import { readStage, type Stage, stagedEdits } from "../../repository/stage.ts";
import { transact } from "../../transaction/transaction.ts";
import { type Capture, captureWorktree, dirtyState, treeWithKinds } from "../../working-files/capture.ts";
import { nameLeftOut } from "../../working-files/left-out.ts";

export interface CommitOptions extends Omit<Provenance, "metadata"> {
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
  const { amend, allow_empty } = options;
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
      if (amend || current.operation === "rebase" || current.operation === "stash")
        throw stillInProgress(current.operation);
      const { commit } = await concludePending(ctx, tx, current, { ...provenance, message });
      return {
        made: commit,
        branch: head.branch,
        changes: diffTrees(repo.treeOf(head.commitId), repo.treeOf(commit.commit_id)),
      };
    }

    const stage = readStage(tx);
    const { base, changes } =
      stage.size > 0
        ? await captureStage(ctx, head.commitId, stage)
        : await captureWorktree(ctx, head.commitId, { store: true, rescan: "small" });
    if (stage.size === 0) await nameLeftOut(ctx, tx, changes);
    if (changes.length === 0 && !allow_empty && !amend) {
      const cause = stage.size > 0 ? "what is staged matches HEAD" : "the working tree is clean";
      throw refusal("nothing-to-commit", `Nothing to commit: ${cause}.`, "Use --allow-empty to commit all the same.");
    }
    const parents = replaced ? parentsOf(replaced) : head.commitId === null ? [] : [head.commitId];
    const tree = editTree(base, changes);
    const whole = replaced ? diffTrees(repo.treeOf(parents[0] ?? null), tree) : changes;
    const made = await writeCommit(ctx, { ...provenance, tree, parents, branch: head.branch, message, changes: whole });
    tx.advanceHead(made.commit_id, tx.command);
    tx.writeStage(new Map());
    clearPending(tx);
    return { made, branch: head.branch, changes: whole };
  });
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

/** The stage holds no modes, so a staged file takes the one that it has on disk. */
async function captureStage(ctx: OperationContext, commitId: string | null, stage: Stage): Promise<Capture> {
  const { kinds, dirty } = await dirtyState(ctx, commitId);
  const base = await treeWithKinds(ctx, commitId);
  const changes = stagedEdits(stage).map(({ path, after }) => {
    const before = entryOf(base, checkPath(path));
    const kind = kinds === null || dirty.get(path) === "deleted" ? (before?.kind ?? "file") : kindAt(kinds, path);
    return { path, before, after: after && { id: after.id, kind } };
  });
  return { base, changes: changes.filter(({ before, after }) => !sameEntry(before, after)).sort(byPath) };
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
