import { byPath, checkPath } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { type Provenance, writeCommit } from "../../history/new-commit.ts";
import { storedSummaries, summarise } from "../../history/summary.ts";
import { concludePending } from "../../merge/conclude.ts";
import { clearPending, readInProgress, stillInProgress } from "../../merge/pending.ts";
import { type Commit, subjectOf } from "../../storage/commits.ts";
import { readHead } from "../../storage/refs.ts";
import { readStage, type Stage, stagedEdits } from "../../storage/stage.ts";
import { type Change, diffTrees, editTree, entryOf, pathsByKind, sameEntry } from "../../storage/tree.ts";
import { transact } from "../../transaction/transaction.ts";
import type { Workspace } from "../../workspace.ts";
import { type Capture, captureWorktree, dirtyState, treeWithModes } from "../../worktree/capture.ts";

export interface CommitOptions extends Omit<Provenance, "metadata"> {
  readonly message?: string;
  readonly allow_empty?: boolean;
  readonly section?: string;
  readonly track?: string;
  readonly emotion?: string;
}

/** Records the stage if it holds anything, and otherwise the working tree. In a merge, it concludes the merge. */
export function commit(ws: Workspace, options: CommitOptions) {
  const {
    message = "",
    allow_empty,
    section,
    track,
    emotion,
    author,
    agent_id,
    model_id,
    toolchain_id,
    prompt_hash,
    sign,
  } = options;
  const labels = Object.entries({ section, track, emotion }).flatMap(([key, value]) =>
    value ? [[key, value] as const] : [],
  );
  const metadata = labels.length > 0 ? Object.fromEntries(labels) : undefined;
  const provenance = { author, agent_id, model_id, toolchain_id, prompt_hash, sign, metadata };

  return transact(ws, `commit: ${subjectOf(message)}`, async (tx) => {
    const { repo } = ws;
    tx.author = author ?? tx.author;
    const head = readHead(tx);
    const current = readInProgress(tx, repo.root, head);
    if (current?.operation === "rebase" || current?.operation === "stash") throw stillInProgress(current.operation);
    if (current !== null) {
      const { commit } = await concludePending(ws, tx, current, { ...provenance, message });
      return report(commit, head.branch, diffTrees(repo.treeOf(head.commitId), repo.treeOf(commit.commit_id)));
    }

    const stage = readStage(tx);
    const { base, changes } =
      stage.size > 0
        ? await captureStage(ws, head.commitId, stage)
        : await captureWorktree(ws, head.commitId, { store: true, rescan: "small" });
    if (changes.length === 0 && !allow_empty) {
      const cause = stage.size > 0 ? "what is staged matches HEAD" : "the working tree is clean";
      throw refusal("nothing-to-commit", `Nothing to commit: ${cause}.`, "Use --allow-empty to commit all the same.");
    }
    const parents = head.commitId === null ? [] : [head.commitId];
    const made = await writeCommit(ws, {
      ...provenance,
      tree: editTree(base, changes),
      parents,
      branch: head.branch,
      message,
      changes,
    });
    tx.advanceHead(made.commit_id, `commit: ${subjectOf(message)}`);
    tx.writeStage(new Map());
    clearPending(tx);
    return report(made, head.branch, changes);
  });
}

/** The stage holds no modes, so a staged file takes the one that it has on disk. */
async function captureStage(ws: Workspace, commitId: string | null, stage: Stage): Promise<Capture> {
  const { executable, dirty } = await dirtyState(ws, commitId);
  const base = await treeWithModes(ws, commitId);
  const changes = stagedEdits(stage).map(({ path, after }) => {
    const before = entryOf(base, checkPath(path));
    const mode =
      executable === null || dirty.get(path) === "deleted" ? before?.executable === true : executable.has(path);
    return { path, before, after: after && { id: after.id, executable: mode } };
  });
  return { base, changes: changes.filter(({ before, after }) => !sameEntry(before, after)).sort(byPath) };
}

function report(commit: Commit, branch: string | null, changes: readonly Change[]) {
  const { added, removed, modified } = pathsByKind(changes);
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
