import type { OperationContext } from "../context/operation-context.ts";
import { byPath } from "../disk/paths.ts";
import { type Change, entryOf, type Tree } from "../model/tree.ts";
import type { Side } from "../plugin-api/contract.ts";
import type { PendingMerge } from "../repository/merge-state.ts";
import { readHead } from "../repository/refs.ts";
import { STAGE_RECORD } from "../repository/stage.ts";
import type { Blobs } from "../store/blobs.ts";
import type { Transaction } from "../transaction/transaction.ts";
import { updateFiles } from "../working-files/update.ts";
import { mergeRules } from "./attributes.ts";
import { reportConflicts } from "./conflict.ts";
import { warnOfIneffectiveRules } from "./ineffective-rules.ts";
import type { MergeContext } from "./merge-file.ts";
import { mergeTrees, type TreeMerge } from "./merge-trees.ts";
import { savePending } from "./pending.ts";
import { recordConflict, recordedResolution } from "./rerere.ts";

// The steps that merge, rebase, cherry-pick, revert and stash pop share, before and after `mergeTrees`.

export function mergeContext(
  ctx: OperationContext,
  theirs: string,
  options: { guardsIncoming?: boolean; blobs?: Blobs; favour?: Side } = {},
): MergeContext {
  return {
    blobs: options.blobs ?? ctx.repo.objects,
    domains: ctx.domains,
    task: ctx.task,
    rules: mergeRules(ctx),
    labels: { ours: "HEAD", theirs },
    names: { ours: readHead(ctx.repo).branch ?? "HEAD", theirs },
    guardsIncoming: options.guardsIncoming ?? false,
    favour: options.favour,
    notify:
      (options.blobs ?? ctx.repo.objects) === ctx.repo.objects
        ? (sentences) => ctx.task.warn(`${sentences} \`muse undo\` takes the merge back.`)
        : undefined,
  };
}

export interface MergeOutcome extends TreeMerge {
  /** The conflicts that a recorded resolution settled. */
  readonly reused: readonly string[];
}

export const NOTHING_MERGED: MergeOutcome = { changes: [], conflicts: [], settled: [], reused: [] };

/**
 * Merges, then applies recorded resolutions to the conflicts that the user has resolved before. If `reuse` is undefined
 * and a person is at the terminal, those conflicts stay in the list, marked as resolved, so that the command stops and
 * the person can check them.
 */
export async function threeWay(
  ctx: OperationContext,
  context: MergeContext,
  { base, ours, theirs }: Readonly<Record<"base" | "ours" | "theirs", Tree>>,
  reuse?: boolean,
): Promise<MergeOutcome> {
  await warnOfIneffectiveRules(ctx, context.rules, [ours, theirs]);
  const trees = await mergeTrees(context, base, ours, theirs);
  const merged = { ...trees, conflicts: trees.conflicts.map((conflict) => ({ ...conflict, names: context.names })) };
  const changes = new Map(merged.changes.map((change) => [change.path, change]));
  const reused = new Set<string>();
  for (const conflict of merged.conflicts) {
    const { path, kind } = conflict;
    const resolution = reuse !== false && kind !== "manual" ? recordedResolution(ctx.repo, conflict) : null;
    if (resolution === null) continue;
    const before = entryOf(ours, path);
    const entryKind = (changes.get(path)?.after ?? before)?.kind ?? null;
    if (resolution.id === before?.id && entryKind === before.kind) changes.delete(path);
    else changes.set(path, { path, before, after: { id: resolution.id, kind: entryKind } });
    reused.add(path);
  }
  const waits = reuse === undefined && ctx.caller.interactive === true;
  return {
    changes: [...changes.values()].sort(byPath),
    conflicts: merged.conflicts.flatMap((conflict) =>
      !reused.has(conflict.path) ? conflict : waits ? { ...conflict, resolved: true } : [],
    ),
    settled: merged.settled,
    reused: [...reused],
  };
}

/**
 * Plans the changes to the working tree for a merge's outcome. `changes` start from `current`, the tree that the disk
 * is assumed to hold. A conflicted file is checked even if it does not change, because an earlier edit to it would
 * otherwise be taken for its resolution.
 */
export function applyOutcome(
  tx: Transaction,
  current: Tree,
  changes: readonly Change[],
  outcome: MergeOutcome,
  force = false,
): void {
  const changed = new Set(changes.map(({ path }) => path));
  const untouched = outcome.conflicts
    .filter(({ path }) => !changed.has(path))
    .map(({ path }) => ({ path, before: entryOf(current, path), after: entryOf(current, path) }));
  updateFiles(tx, [...changes, ...untouched], force);
}

export type Stop = Pick<
  PendingMerge,
  "operation" | "base_commit" | "ours_commit" | "theirs_commit" | "label" | "message" | "squash" | "sequence"
>;

/**
 * Records that the operation has stopped for the user to resolve conflicts. `earlier` is the previous stop of the same
 * rebase or sequence of picks.
 */
export function stopOnConflicts(
  tx: Transaction,
  stop: Stop,
  outcome: MergeOutcome,
  earlier?: PendingMerge,
): PendingMerge {
  const restore = new Map([...tx.files.displaced(), ...(earlier?.restore ?? [])].map((edit) => [edit.path, edit]));
  const pending: PendingMerge = {
    version: 1,
    ...stop,
    result: outcome.changes.map(({ path, after }) => ({ path, after })),
    conflicts: [...outcome.conflicts],
    restore: [...restore.values()],
    stage: earlier ? earlier.stage : tx.repo.readRecord(STAGE_RECORD),
  };
  savePending(tx, pending);
  for (const conflict of outcome.conflicts) recordConflict(tx, conflict);
  return pending;
}

export function reportOutcome({ conflicts, settled, reused }: MergeOutcome) {
  const open = conflicts.filter(({ resolved }) => !resolved);
  return { ...reportConflicts(open), settled: [...settled], reused: [...reused] };
}

/** The outcome of a later step, with what the earlier ones have to report. */
export function followedBy(earlier: MergeOutcome, later: MergeOutcome): MergeOutcome {
  return { ...later, settled: [...earlier.settled, ...later.settled], reused: [...earlier.reused, ...later.reused] };
}
