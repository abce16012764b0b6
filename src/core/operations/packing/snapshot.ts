import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defined } from "../../../common/defined.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { resolveSnapshot } from "../../history/snapshot-name.ts";
import { executablePaths } from "../../model/entry-kind.ts";
import type { Manifest } from "../../model/manifest.ts";
import { snapshotIdOf } from "../../model/snapshot.ts";
import { editTree } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import {
  listSnapshotNotes,
  readSnapshotNote,
  type SnapshotNote,
  snapshotNoteRecord,
} from "../../repository/snapshot-notes.ts";
import { timestamp } from "../../time.ts";
import { transact } from "../../transaction/transaction.ts";
import { captureWorktree } from "../../working-files/capture.ts";

/** Records the working tree without making a commit. */
export function createSnapshot(ctx: OperationContext, { note = "" }: { readonly note?: string }) {
  return transact(ctx, `snapshot create${note && `: ${subjectOf(note)}`}`, async (tx) => {
    const { repo } = ctx;
    const { base, changes } = await captureWorktree(ctx, readHead(tx).commitId, { store: true, rescan: "small" });
    const { files, kinds } = editTree(base, changes);
    const created_at = timestamp();
    const snapshot_id = repo.snapshots.write(files, { createdAt: created_at, base: snapshotIdOf(base.files) });
    const earlier = readSnapshotNote(tx, snapshot_id)?.notes.filter((other) => other !== note) ?? [];
    const notes = note === "" ? earlier : [...earlier, note];
    const snapshotNote: SnapshotNote = {
      version: 1,
      snapshot_id,
      notes,
      created_at,
      executable: sortedPaths(executablePaths(kinds)),
    };
    tx.writeRecord(snapshotNoteRecord(snapshot_id), formatJson(snapshotNote));
    return describe(snapshot_id, { manifest: files, created_at }, snapshotNote);
  });
}

/** Newest first. Approximate times choose which to read, since one manifest can be megabytes long. */
export function listSnapshots(
  { repo }: OperationContext,
  { limit = 20, explicit }: { limit?: number; explicit?: boolean },
) {
  const snapshotNotes = new Map(
    listSnapshotNotes(repo).map((snapshotNote) => [snapshotNote.snapshot_id, snapshotNote]),
  );
  const timeOf = (id: string) =>
    Date.parse(snapshotNotes.get(id)?.created_at ?? "") || repo.snapshots.approximateTime(id);
  return repo.snapshots
    .ids()
    .filter((id) => !explicit || snapshotNotes.has(id))
    .map((id) => ({ id, time: timeOf(id) }))
    .sort((a, b) => b.time - a.time)
    .slice(0, limit)
    .map(({ id }) => describe(id, repo.snapshots.readRecord(id), snapshotNotes.get(id) ?? null))
    .sort((a, b) => Number(a.created_at < b.created_at) - Number(a.created_at > b.created_at));
}

export function showSnapshot({ repo }: OperationContext, { snapshot }: { readonly snapshot: string }) {
  const { id } = resolveSnapshot(repo, snapshot);
  const record = repo.snapshots.readRecord(id);
  const manifest = Object.fromEntries(
    sortedPaths(record.manifest.keys()).map((path) => [path, defined(record.manifest.get(path))]),
  );
  return { ...describe(id, record, readSnapshotNote(repo, id)), manifest };
}

/** Removes the note that protects a snapshot from `gc`. */
export function deleteSnapshot(ctx: OperationContext, { snapshot }: { readonly snapshot: string }) {
  const snapshot_id = requireExplicit(ctx.repo, snapshot);
  return transact(ctx, `snapshot delete ${shortId(snapshot_id)}`, (tx) => {
    tx.writeRecord(snapshotNoteRecord(snapshot_id), null);
    return { action: "deleted" as const, snapshot_id };
  });
}

function requireExplicit(repo: Repository, name: string): string {
  const { id } = resolveSnapshot(repo, name);
  if (readSnapshotNote(repo, id) !== null) return id;
  throw refusal(
    "unknown-snapshot",
    `The snapshot ${shortId(id)} was not made by \`muse snapshot create\`.`,
    "`muse snapshot list --explicit` lists those that were.",
  );
}

function describe(snapshot_id: string, record: { manifest: Manifest; created_at: string }, mark: SnapshotNote | null) {
  return {
    snapshot_id,
    file_count: record.manifest.size,
    note: mark?.notes.at(-1) ?? "",
    created_at: mark?.created_at ?? record.created_at,
    notes: mark?.notes ?? [],
    explicit: mark !== null,
  };
}
