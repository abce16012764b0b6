import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { checkId, idSchema } from "../model/ids.ts";
import { readRecordFolder } from "./record-folder.ts";
import type { Records, Repository } from "./repository.ts";

/** Marks a snapshot that was made on purpose, and holds what a snapshot file has no room for. */
const checkpointSchema = z.object({
  version: z.literal(1),
  snapshot_id: idSchema,
  /** Oldest first. The same tree has the same id, so one snapshot can be taken many times. */
  notes: z.array(z.string()),
  created_at: z.string(),
  executable: z.array(z.string()),
});

export type Checkpoint = z.output<typeof checkpointSchema>;

export const checkpointRecord = (snapshotId: string) => `checkpoints/${checkId(snapshotId)}.json`;

export function readCheckpoint(records: Records, snapshotId: string): Checkpoint | null {
  const name = checkpointRecord(snapshotId);
  const text = records.readRecord(name);
  return text === null ? null : parseJson(text, checkpointSchema, `.muse/${name}`);
}

export const listCheckpoints = (repo: Repository) => readRecordFolder(repo, "checkpoints", checkpointSchema);
