import type * as z from "zod";
import { formatJson, parseStateRecord } from "../disk/documents.ts";
import { readIfPresent } from "../disk/files.ts";
import { sortedPaths } from "../disk/paths.ts";
import { listPaths, MuseError } from "../errors.ts";
import type { Edit } from "../model/tree.ts";
import { editTree } from "../model/tree.ts";
import { MAX_PARSED_BYTES } from "../plugin-api/domains.ts";
import type { MergeState, PendingMerge } from "../repository/merge-state.ts";
import {
  type Conflict,
  formatPendingMerge,
  MERGE_RECORD,
  mergeStateSchema,
  PENDING_RECORD,
  pendingSchema,
} from "../repository/merge-state.ts";
import { REBASE_RECORD } from "../repository/rebase-state.ts";
import { type Head, readHead } from "../repository/refs.ts";
import type { Records, Repository } from "../repository/repository.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import { hasConflictMarkers } from "../text/merge-text.ts";
import type { Transaction } from "../transaction/transaction.ts";

export type InProgress =
  | { readonly operation: PendingMerge["operation"]; readonly pending: PendingMerge }
  /** Stopped by Python Muse, which records no result and leaves the working tree alone. */
  | {
      readonly operation: "merge" | "cherry-pick" | "rebase";
      readonly pending: null;
      readonly state: MergeState | null;
    };

function readOptional<Schema extends z.ZodType>(records: Records, name: string, schema: Schema) {
  const text = records.readRecord(name);
  return text?.trim() ? parseStateRecord(text, schema, `.muse/${name}`) : null;
}

/**
 * The operation that is waiting for the user, or null. If HEAD has moved since it stopped, its records are stale and
 * are ignored.
 */
export function readInProgress(records: Records, root: string, head: Head = readHead(records)): InProgress | null {
  const state = readOptional(records, MERGE_RECORD, mergeStateSchema);
  const pending = readOptional(records, PENDING_RECORD, pendingSchema);
  const rebasing = records.readRecord(REBASE_RECORD) !== null;
  if (pending?.operation === "stash" && state === null && !rebasing) {
    // A stash pop has no `--continue`. It ends when its conflicts are resolved.
    const open = pending.ours_commit === head.commitId && unresolved(root, pending).length > 0;
    return open ? { operation: "stash", pending } : null;
  }
  if (!rebasing && state?.ours_commit !== head.commitId) return null;
  if (pending !== null && pending.ours_commit === state?.ours_commit && pending.theirs_commit === state.theirs_commit) {
    return { operation: pending.operation, pending };
  }
  return { operation: rebasing ? "rebase" : state?.other_branch ? "merge" : "cherry-pick", pending: null, state };
}

/** The conflicts that still need the user. One with markers is resolved once they are gone from the file. */
export function unresolved(root: string, { conflicts }: PendingMerge): Conflict[] {
  return conflicts.filter(({ path, resolved, markers }) => !resolved && (!markers || mayHoldMarkers(root, path)));
}

/** Like `unresolved`, but inside a transaction, which may be about to write markers that are not on disk yet. */
export function stillOpen(tx: Transaction, pending: PendingMerge): Conflict[] {
  const open = new Set(unresolved(tx.repo.root, pending));
  const rewritten = ({ path, resolved }: Conflict) => !resolved && tx.files.planned(path) !== undefined;
  return pending.conflicts.filter((conflict) => open.has(conflict) || rewritten(conflict));
}

function mayHoldMarkers(root: string, path: string): boolean {
  const stats = statWorkingFile(root, path);
  const bytes = stats?.isFile() && stats.size <= 3 * MAX_PARSED_BYTES ? readIfPresent(`${root}/${path}`) : null;
  return bytes === null || hasConflictMarkers(bytes);
}

/** Python names a conflict in code by its symbol, as in `shop.py::total`. */
export function pythonConflictPaths(state: MergeState | null): string[] {
  return sortedPaths(new Set(state?.conflict_paths.map((address) => address.split("::", 1).join(""))));
}

export function unresolvedPaths(root: string, current: InProgress | null): string[] {
  if (current === null) return [];
  return current.pending === null
    ? pythonConflictPaths(current.state)
    : unresolved(root, current.pending).map(({ path }) => path);
}

export function savePending(tx: Transaction, pending: PendingMerge): void {
  tx.writeRecord(PENDING_RECORD, formatPendingMerge(pending));
  if (pending.operation === "stash") return;
  // The list is never left empty, because Python would then commit, and leave out the second parent.
  const state: MergeState = {
    base_commit: pending.base_commit ?? "",
    ours_commit: pending.ours_commit,
    theirs_commit: pending.theirs_commit,
    conflict_paths: (pending.conflicts.length > 0 ? pending.conflicts : pending.result).map(({ path }) => path),
    ...(pending.operation === "merge" && { other_branch: pending.label }),
  };
  tx.writeRecord(MERGE_RECORD, formatJson(state));
}

export function clearPending(tx: Transaction): void {
  tx.writeRecord(PENDING_RECORD, null);
  tx.writeRecord(MERGE_RECORD, null);
}

/** Refuses while an operation waits for the user, and clears the records of one that went stale. */
export function requireIdle(tx: Transaction): void {
  const current = readInProgress(tx, tx.repo.root);
  if (current !== null) throw stillInProgress(current.operation);
  clearPending(tx);
}

export function stillInProgress(operation: PendingMerge["operation"]): MuseError {
  const hint =
    operation === "stash"
      ? "Resolve its conflicts, or give it up with `muse stash pop --abort`."
      : `Finish it with \`muse ${operation} --continue\`, or give it up with \`muse ${operation} --abort\`.`;
  const message = `A ${operation === "stash" ? "stash pop" : operation} is in progress.`;
  return new MuseError({ code: "operation-in-progress", message, hints: [hint], data: { operation } });
}

export function stillConflicted(paths: readonly string[]): MuseError {
  return new MuseError({
    code: "unresolved-conflicts",
    message: `These files still have conflicts:${listPaths(paths)}`,
    hints: [
      "Run `muse resolve PATH` with --ours, --theirs or --done. If a file has markers, editing them out is enough.",
    ],
    data: { paths },
  });
}

/** The tree that a stopped operation would commit, with a best effort in place of each open conflict. */
export const pendingResult = (repo: Repository, pending: PendingMerge) =>
  editTree(repo.treeOf(pending.ours_commit), pending.result);

/** Changes that result. The files that the transaction replaces are noted too, for an abort to put back. */
export function amendResult(tx: Transaction, pending: PendingMerge, edits: readonly Edit[]): void {
  const latest = (list: readonly Edit[]) => [...new Map(list.map((edit) => [edit.path, edit])).values()];
  pending.result = latest([...pending.result, ...edits]);
  pending.restore = latest([...tx.files.displaced(), ...pending.restore]);
}
