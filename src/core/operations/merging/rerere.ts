import { type OperationContext, pathFromRoot } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { requireInProgress, storeWorkingFile } from "../../merge/conclude.ts";
import type { Versions } from "../../merge/conflict.ts";
import { pythonConflictPaths, readInProgress, savePending, stillOpen, unresolved } from "../../merge/pending.ts";
import { pendingOf } from "../../merge/python-merge.ts";
import { fingerprintFor, forgetRecord, recordConflict, recordedResolution } from "../../merge/rerere.ts";
import { entryOf } from "../../model/tree.ts";
import { listRerere } from "../../repository/rerere-cache.ts";
import { transact } from "../../transaction/transaction.ts";
import { writeResolution } from "./resolve.ts";

const UNRESOLVED_DAYS = 60;

export function rerereList({ repo }: OperationContext) {
  return listRerere(repo).map(({ base_id: _, ...entry }) => ({
    ...entry,
    has_resolution: entry.resolution_id !== null,
  }));
}

/** The open conflicts, and whether each has a recorded resolution. */
export function rerereStatus({ repo }: OperationContext) {
  const current = readInProgress(repo, repo.root);
  let open: Versions[] = current?.pending ? unresolved(repo.root, current.pending) : [];
  if (current?.pending === null && current.state !== null) {
    const { base_commit, ours_commit, theirs_commit } = current.state;
    const at = (commit: string | null | undefined, path: string) => entryOf(repo.treeOf(commit || null), path);
    open = pythonConflictPaths(current.state).map((path) => ({
      path,
      base: at(base_commit, path),
      ours: at(ours_commit, path),
      theirs: at(theirs_commit, path),
    }));
  }
  return open.map((versions) => ({
    path: versions.path,
    fingerprint: fingerprintFor(versions),
    has_resolution: recordedResolution(repo, versions) !== null,
  }));
}

export async function rerereApply(ctx: OperationContext, { dry_run = false }: { readonly dry_run?: boolean }) {
  const open = rerereStatus(ctx);
  const applied = open.filter(({ has_resolution }) => has_resolution).map(({ path }) => path);
  if (applied.length === 0) {
    throw refusal(
      "no-resolution",
      "No recorded resolution matches a conflict.",
      "`muse rerere status` lists the conflicts.",
    );
  }
  if (dry_run)
    return { applied, conflicts: open.map(({ path }) => path).filter((path) => !applied.includes(path)), dry_run };
  return transact(ctx, "rerere apply", async (tx) => {
    const pending = await pendingOf(ctx, tx, requireInProgress(tx));
    for (const conflict of pending.conflicts.filter(({ path }) => applied.includes(path))) {
      const after = recordedResolution(ctx.repo, conflict);
      if (after === null) continue;
      writeResolution(tx, pending, [{ path: conflict.path, after }]);
      conflict.resolved = true;
    }
    savePending(tx, pending);
    return { applied, conflicts: stillOpen(tx, pending).map(({ path }) => path), dry_run };
  });
}

/** Notes the current conflicts, with the resolutions of those that are settled, before the merge is concluded. */
export function rerereRecord(ctx: OperationContext) {
  return transact(ctx, "rerere record", async (tx) => {
    const pending = await pendingOf(ctx, tx, requireInProgress(tx));
    const open = stillOpen(tx, pending);
    const recordable = pending.conflicts.filter((conflict) => fingerprintFor(conflict) !== null);
    for (const conflict of recordable)
      recordConflict(tx, conflict, open.includes(conflict) ? null : storeWorkingFile(ctx, tx, conflict.path));
    return { recorded: recordable.map(({ path }) => path) };
  });
}

function forgetWhere(
  ctx: OperationContext,
  command: string,
  test: (entry: ReturnType<typeof listRerere>[number]) => boolean,
) {
  return transact(ctx, `rerere ${command}`, (tx) => {
    const forgotten = listRerere(ctx.repo)
      .filter(test)
      .map(({ fingerprint }) => fingerprint);
    for (const fingerprint of forgotten) forgetRecord(tx, fingerprint);
    return { forgotten };
  });
}

/** Each target is a path, or four or more digits of a fingerprint. */
export function rerereForget(ctx: OperationContext, { targets }: { readonly targets: readonly string[] }) {
  const entries = listRerere(ctx.repo);
  // A merge prints paths from the root, and the user may paste one in another folder.
  const pathOf = (target: string) =>
    entries.some(({ path }) => path === pathFromRoot(ctx, target)) ? pathFromRoot(ctx, target) : target;
  const named = (target: string) => (entry: { fingerprint: string; path: string }) =>
    (target.length >= 4 && entry.fingerprint.startsWith(target)) || entry.path === pathOf(target);
  const unknown = targets.find((target) => !entries.some(named(target)));
  if (unknown !== undefined)
    throw refusal("no-resolution", `Nothing is recorded for "${unknown}".`, "`muse rerere list` lists the records.");
  return forgetWhere(ctx, `forget ${targets.join(" ")}`, (entry) => targets.some((target) => named(target)(entry)));
}

export const rerereClear = (ctx: OperationContext) => forgetWhere(ctx, "clear", () => true);

export function rerereGc(ctx: OperationContext) {
  const cutoff = Date.now() - UNRESOLVED_DAYS * 86_400_000;
  return forgetWhere(
    ctx,
    "gc",
    ({ resolution_id, recorded_at }) => resolution_id === null && Date.parse(recorded_at) < cutoff,
  );
}
