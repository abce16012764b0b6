import { resolve as resolvePath } from "node:path";
import { type OperationContext, pathFromRoot } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { isSafePath, isWithin } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { requireInProgress, storeWorkingFile } from "../../merge/conclude.ts";
import { reportConflicts } from "../../merge/conflict.ts";
import { mergeFile } from "../../merge/merge-file.ts";
import { amendResult, pendingResult, savePending, stillOpen } from "../../merge/pending.ts";
import { pendingOf } from "../../merge/python-merge.ts";
import { mergeContext } from "../../merge/three-way.ts";
import type { Edit } from "../../model/tree.ts";
import type { Side } from "../../plugin-api/contract.ts";
import type { Conflict, PendingMerge } from "../../repository/merge-state.ts";
import { storeFile } from "../../store/file-content.ts";
import { hasConflictMarkers } from "../../text/merge-text.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";

export interface ResolveOptions {
  readonly paths: readonly string[];
  readonly take: Side | "done";
  /** The id of one clash inside the file, or `all`. The file's clean edits from both sides stay. */
  readonly conflict?: string;
  readonly force?: boolean;
}

export function resolve(ctx: OperationContext, options: ResolveOptions) {
  const { take, paths } = options;
  if (take === "done" && options.conflict !== undefined) throw refusal("usage", "--conflict needs --ours or --theirs.");
  return transact(ctx, `resolve ${paths.join(" ")} --${take}`, async (tx) => {
    const pending = await pendingOf(ctx, tx, requireInProgress(tx));
    const chosen = new Set<Conflict>();
    const extra = [];
    for (const typed of paths) {
      const selected = pathspec(ctx, [typed]);
      const matches = pending.conflicts.filter(({ path, aside = path }) => selected(path) || selected(aside));
      for (const conflict of matches) chosen.add(conflict);
      if (matches.length === 0) extra.push(includeFile(ctx, tx, pending, typed, take));
    }
    for (const conflict of chosen) {
      conflict.staged = undefined;
      if (take === "done") acceptAsIs(ctx, tx, pending, conflict, options.force === true);
      else if (options.conflict === undefined) takeVersion(ctx, tx, pending, conflict, take);
      else await takeClash(ctx, tx, pending, conflict, take, options.conflict);
    }
    savePending(tx, pending);
    const resolved = [...[...chosen].filter(({ resolved }) => resolved).map(({ path }) => path), ...extra];
    return { operation: pending.operation, take, resolved, ...reportConflicts(stillOpen(tx, pending)) };
  });
}

/** Sets files in both the working tree and the merge result. What they held is kept for `undo`. */
export function writeResolution(tx: Transaction, pending: PendingMerge, edits: readonly Edit[]): void {
  tx.files.add(edits.map((edit) => ({ ...edit, before: null, force: true })));
  amendResult(tx, pending, edits);
}

function takeVersion(
  ctx: OperationContext,
  tx: Transaction,
  pending: PendingMerge,
  conflict: Conflict,
  side: Side,
): void {
  const { path, aside } = conflict;
  const edits = [{ path, after: conflict[side] }];
  if (aside !== undefined) {
    const result = pendingResult(ctx.repo, pending);
    const buried =
      conflict[side] === null
        ? []
        : [...result.files.keys()].filter((other) => other !== path && isWithin(other, path));
    edits.push(...[aside, ...buried].map((gone) => ({ path: gone, after: null })));
    for (const other of pending.conflicts) if (buried.includes(other.path)) other.resolved = true;
  }
  writeResolution(tx, pending, edits);
  conflict.resolved = true;
}

/** The choices made so far, plus this side for one more clash, or for every open clash if `id` is `all`. */
export function choicesWith(conflict: Conflict, side: Side, id: string): Conflict["choices"] {
  const known = [...conflict.clashes.map((clash) => clash.id), ...conflict.choices.map(([picked]) => picked)];
  const picked = id === "all" ? conflict.clashes.map((clash) => clash.id) : known.filter((other) => other === id);
  if (picked.length === 0) {
    throw refusal(
      "unknown-conflict",
      `${conflict.path} has no conflict "${id}".`,
      "`muse status` lists the conflicts inside each file.",
    );
  }
  return [...new Map([...conflict.choices, ...picked.map((clash): [string, Side] => [clash, side])])];
}

async function takeClash(
  ctx: OperationContext,
  tx: Transaction,
  pending: PendingMerge,
  conflict: Conflict,
  side: Side,
  id: string,
): Promise<void> {
  const choices = choicesWith(conflict, side, id);
  const written = pending.result.find(({ path }) => path === conflict.path)?.after ?? conflict.ours;
  if (storeWorkingFile(ctx, tx, conflict.path)?.id !== written?.id) {
    ctx.task.warn(`Your edits to ${conflict.path} since the merge were replaced. \`muse undo\` brings them back.`);
  }
  conflict.choices = choices;
  const context = mergeContext(ctx, pending.label);
  const outcome = await mergeFile({ ...context, names: conflict.names ?? context.names }, conflict, conflict.choices);
  writeResolution(tx, pending, [{ path: conflict.path, after: outcome.entry }]);
  conflict.clashes = outcome.conflict?.clashes ?? [];
  conflict.markers = outcome.conflict?.markers ?? false;
  conflict.resolved = outcome.conflict === undefined;
}

export function acceptAsIs(
  ctx: OperationContext,
  tx: Transaction,
  pending: PendingMerge,
  conflict: Conflict,
  force: boolean,
): void {
  // When this takes over a merge from Python, it plans markers that the user has never seen. `--done` refers to the
  // file on disk, so keep that.
  const onDisk = conflict.markers ? tx.files.displaced().filter(({ path }) => path === conflict.path) : [];
  if (onDisk.length > 0) writeResolution(tx, pending, onDisk);
  const entry = conflict.markers && !force ? storeWorkingFile(ctx, tx, conflict.path) : null;
  if (entry !== null && hasConflictMarkers(ctx.repo.objects.read(entry.id))) {
    throw refusal(
      "unresolved-conflicts",
      `${conflict.path} still has conflict markers.`,
      "Edit them out, or keep them with --force.",
    );
  }
  conflict.resolved = true;
}

/** `--done` on a file with no conflict makes its edits part of the merge, for fixes that the merge calls for. */
function includeFile(
  ctx: OperationContext,
  tx: Transaction,
  pending: PendingMerge,
  typed: string,
  take: ResolveOptions["take"],
): string {
  const path = pathFromRoot(ctx, typed);
  const after = take === "done" && isSafePath(path) ? storeWorkingFile(ctx, tx, path) : null;
  const result = pendingResult(ctx.repo, pending);
  if (take !== "done" || (after === null && !result.files.has(path))) {
    throw refusal("unknown-path", `${typed} has no conflict.`, "`muse status` lists the files that do.");
  }
  pending.result = [...pending.result.filter((edit) => edit.path !== path), { path, after }];
  return path;
}

/** Replaces a conflicted file with what a merge tool made of it. That settles the conflict, unless markers are left. */
export function resolveFromFile(ctx: OperationContext, options: { readonly path: string; readonly file: string }) {
  const { repo } = ctx;
  return transact(ctx, `mergetool ${options.path}`, async (tx) => {
    const pending = await pendingOf(ctx, tx, requireInProgress(tx));
    const path = pathFromRoot(ctx, options.path);
    const conflict = pending.conflicts.find((one) => one.path === path);
    if (conflict === undefined)
      throw refusal("unknown-path", `${options.path} has no conflict.`, "`muse status` lists the files that do.");
    const { id } = storeFile(repo.objects, resolvePath(ctx.caller.cwd, options.file), ctx.task);
    tx.files.add([{ path, before: null, after: { id, kind: null }, force: true }]);
    amendResult(tx, pending, []);
    conflict.staged = undefined;
    conflict.resolved = !conflict.markers || !hasConflictMarkers(repo.objects.read(id));
    savePending(tx, pending);
    return { path, resolved: conflict.resolved };
  });
}
