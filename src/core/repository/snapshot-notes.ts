import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { checkId, idSchema } from "../model/ids.ts";
import { readRecordFolder } from "./record-folder.ts";
import type { Records, Repository } from "./repository.ts";

/** Marks a snapshot as explicitly made, and holds what the snapshot's own file has no field for. */
export const snapshotNoteSchema = z.object({
  version: z.literal(1),
  snapshot_id: idSchema,
  /** Oldest first. The same tree has the same id, so one snapshot can be taken many times. */
  notes: z.array(z.string()),
  created_at: z.string(),
  executable: z.array(z.string()),
});

export type SnapshotNote = z.output<typeof snapshotNoteSchema>;

export const snapshotNoteRecord = (snapshotId: string) => `checkpoints/${checkId(snapshotId)}.json`;

export function readSnapshotNote(records: Records, snapshotId: string): SnapshotNote | null {
  const name = snapshotNoteRecord(snapshotId);
  const text = records.readRecord(name);
  return text === null ? null : parseJson(text, snapshotNoteSchema, `.muse/${name}`);
}

export const listSnapshotNotes = (repo: Repository) => readRecordFolder(repo, "checkpoints", snapshotNoteSchema);
