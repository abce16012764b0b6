import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { type ReportOptions, reportChanges } from "../../diff/report.ts";
import { checkPath, sortedPaths } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { ruleForAll } from "../../merge/attributes.ts";
import { abortPending, requireInProgress } from "../../merge/conclude.ts";
import { clearPending, readInProgress, requireIdle } from "../../merge/pending.ts";
import { mergeContext, NOTHING_MERGED, reportOutcome, stopOnConflicts, threeWay } from "../../merge/three-way.ts";
import { executablePaths } from "../../model/entry-kind.ts";
import { snapshotIdOf } from "../../model/snapshot.ts";
import { diffTrees, editTree, entryOf, type Tree } from "../../model/tree.ts";
import { readHead, requireHeadCommit } from "../../repository/refs.ts";
import type { Records } from "../../repository/repository.ts";
import { STASH_RECORD } from "../../repository/repository.ts";
import { readStage } from "../../repository/stage.ts";
import {
  formatSidecar,
  formatStash,
  readSidecar,
  readStash,
  type Sidecar,
  type StashEntry,
  sidecarRecord,
  stashBase,
  stashedTree,
} from "../../repository/stash.ts";
import { timestamp } from "../../time.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { captureWorktree } from "../../working-files/capture.ts";

const PYTHON_LIMIT_BYTES = 64 << 20;

interface Selection {
  readonly index?: number;
}

function describe(records: Records, entry: StashEntry, index: number) {
  const { branch, snapshot_id, stashed_at } = entry;
  return {
    index,
    message: readSidecar(records, entry)?.message ?? `WIP on ${branch}`,
    created_at: stashed_at,
    branch,
    snapshot_id,
  };
}

function select(records: Records, index = 0): StashEntry {
  const entries = readStash(records);
  const entry = entries[index];
  if (entry !== undefined) return entry;
  const message =
    entries.length === 0 ? "Nothing is stashed." : `There is no stash ${index}; the last is ${entries.length - 1}.`;
  throw refusal("unknown-stash", message, "`muse stash list` lists them.");
}

export function stashPush(
  ctx: OperationContext,
  options: { readonly message?: string; readonly tracked_only?: boolean; readonly paths?: readonly string[] },
) {
  return transact(ctx, "stash push", async (tx) => {
    const { repo } = ctx;
    requireIdle(tx);
    const head = requireHeadCommit(tx);
    const selected = pathspec(ctx, options.paths);
    const stage = [...readStage(tx)];
    const staged = new Map(stage.filter(([path]) => selected(path)));
    const { files } = repo.treeOf(head.commitId);
    const only = (path: string) => selected(path) && (!options.tracked_only || files.has(path) || staged.has(path));
    const { base, changes } = await captureWorktree(ctx, head.commitId, { store: true, rescan: "small", only });
    if (changes.length + staged.size === 0)
      throw refusal("nothing-to-stash", "There are no changes to stash.", "`muse status` shows the state.");

    const tree = editTree(base, changes);
    const branch = head.branch ?? "HEAD";
    const entry = {
      snapshot_id: snapshotIdOf(tree.files),
      manifest: Object.fromEntries(tree.files),
      branch,
      stashed_at: timestamp(),
    };
    const message = options.message ?? `WIP on ${branch}`;
    const sidecar = {
      version: 1 as const,
      base_commit: head.commitId,
      message,
      executable: executablePaths(tree.kinds),
      stage: [...staged],
    };
    const text = formatStash([entry, ...readStash(tx)]);
    if (text.length > PYTHON_LIMIT_BYTES)
      ctx.task.warn("The stash is now over 64 MiB. Python Muse takes it for empty, and would overwrite it.");
    tx.writeRecord(STASH_RECORD, text);
    tx.writeRecord(sidecarRecord(entry), formatSidecar(sidecar));
    tx.writeStage(new Map(stage.filter(([path]) => !staged.has(path))));
    tx.files.add(changes.map(({ path, before, after }) => ({ path, before: after, after: before })));
    const paths = sortedPaths(new Set([...changes.map(({ path }) => path), ...staged.keys()]));
    return { action: "stashed" as const, ...describe(tx, entry, 0), paths };
  });
}

export function stashList({ repo }: OperationContext) {
  return readStash(repo).map((entry, index) => describe(repo, entry, index));
}

export async function stashShow(ctx: OperationContext, options: Selection & ReportOptions) {
  const { repo } = ctx;
  const entry = select(repo, options.index);
  const sidecar = readSidecar(repo, entry);
  const base = stashBase(repo, entry, sidecar) ?? readHead(repo).commitId;
  const changes = diffTrees(repo.treeOf(base), stashedTree(entry, sidecar));
  return {
    ...describe(repo, entry, options.index ?? 0),
    base_commit: base,
    ...(await reportChanges(ctx, repo.objects, changes, options)),
  };
}

export function stashDrop(ctx: OperationContext, { index = 0 }: Selection) {
  return transact(ctx, `stash drop ${index}`, (tx) => {
    // This ends a pop whose conflicts are resolved. Its record would reopen them if such a file were later removed.
    if (readInProgress(tx, ctx.repo.root) === null) clearPending(tx);
    return { action: "dropped" as const, ...drop(tx, index) };
  });
}

export function stashClear(ctx: OperationContext) {
  return transact(ctx, "stash clear", (tx) => ({ dropped: readStash(tx).map(() => drop(tx, 0)).length }));
}

function drop(tx: Transaction, index: number) {
  const entry = select(tx, index);
  const described = describe(tx, entry, index);
  tx.writeRecord(STASH_RECORD, formatStash(readStash(tx).toSpliced(index, 1)));
  tx.writeRecord(sidecarRecord(entry), null);
  return described;
}

/** Merges an entry into the working tree as it is, edits and all. A pop drops the entry unless there are conflicts. */
export function stashApply(
  ctx: OperationContext,
  verb: "pop" | "apply",
  { index = 0, abort }: Selection & { readonly abort?: boolean },
) {
  return transact(ctx, `stash ${verb} ${abort ? "--abort" : index}`, async (tx) => {
    const { repo } = ctx;
    if (abort) {
      abortPending(tx, requireInProgress(tx, "stash"));
      return { action: "aborted" as const, stash: null, paths: [], ...reportOutcome(NOTHING_MERGED) };
    }
    requireIdle(tx);
    const head = requireHeadCommit(tx);
    const entry = select(tx, index);
    const stash = describe(tx, entry, index);
    const sidecar = readSidecar(tx, entry);
    const theirs = stashedTree(entry, sidecar);
    const baseId = stashBase(repo, entry, sidecar);
    const base = repo.treeOf(baseId ?? head.commitId);

    const touched = new Set(diffTrees(base, theirs).map(({ path }) => path));
    const dirty = await captureWorktree(ctx, head.commitId, { store: true, only: (path) => touched.has(path) });
    const ours = editTree(dirty.base, dirty.changes);
    const context = mergeContext(ctx, "stash");
    // Without a base, a stashed edit cannot be told from a later commit, so every difference is made a conflict.
    const everyPath = ruleForAll("manual");
    const outcome = await threeWay(
      ctx,
      baseId === null ? { ...context, rules: [everyPath], guardsIncoming: true } : context,
      { base, ours, theirs },
      // Always reuse resolutions. Nothing is committed here, so the user can check them in the working tree.
      true,
    );

    const named = outcome.conflicts.filter(({ path }) => !outcome.changes.some((change) => change.path === path));
    tx.files.add([
      ...outcome.changes,
      ...named.map(({ path }) => ({ path, before: entryOf(ours, path), after: entryOf(ours, path) })),
    ]);
    const staged = restoreStage(ctx, tx, sidecar, base, dirty.base);
    const paths = sortedPaths(new Set([...outcome.changes.map(({ path }) => path), ...staged]));
    const result = { stash, paths, ...reportOutcome(outcome) };
    if (outcome.conflicts.length > 0) {
      const commits = { base_commit: baseId, ours_commit: head.commitId, theirs_commit: baseId ?? head.commitId };
      stopOnConflicts(tx, { operation: "stash", ...commits, label: "stash", message: stash.message }, outcome);
      return { action: "conflict" as const, ...result };
    }
    if (verb === "pop") drop(tx, index);
    return { action: verb === "pop" ? ("popped" as const) : ("applied" as const), ...result };
  });
}

/**
 * Returns the paths that it staged. Staging a file that HEAD has changed since would undo that change at the next
 * commit, so such a file is not staged.
 */
function restoreStage(
  ctx: OperationContext,
  tx: Transaction,
  sidecar: Sidecar | null,
  base: Tree,
  head: Tree,
): string[] {
  const stage = readStage(tx);
  const restored = (sidecar?.stage ?? []).filter(([path]) => {
    const changed = stage.has(checkPath(path)) || base.files.get(path) !== head.files.get(path);
    if (changed) ctx.task.warn(`${path} was staged in the stash, but has changed since, so it is not staged now.`);
    return !changed;
  });
  if (restored.length > 0) tx.writeStage(new Map([...stage, ...restored]));
  return restored.map(([path]) => path);
}
