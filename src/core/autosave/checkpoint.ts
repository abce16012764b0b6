import * as z from "zod";
import { byPath, isSafePath } from "../disk/paths.ts";
import { idSchema } from "../model/ids.ts";
import { type Change, entrySchema, sameEntry, storedEntry } from "../model/tree.ts";

const checkpointEntrySchema = z.object({
  path: z.string().refine(isSafePath, "the path leads outside the working tree"),
  /**
   * The file's version in HEAD and on disk. If the two are equal, this entry records that the file is no longer dirty.
   */
  committed: entrySchema.nullable(),
  saved: entrySchema.nullable(),
  size: z.int().min(0),
  /** The file's stat fingerprint. While it stays the same, the file need not be read again. 0 if the file was racy. */
  stamp: z.number(),
});

/**
 * The working tree at one moment is HEAD's tree with the dirty files laid over it. A checkpoint holds only the entries
 * that differ from the checkpoint before it.
 */
export const checkpointSchema = z.object({
  version: z.literal(1),
  at: z.iso.datetime(),
  branch: z.string().nullable(),
  head: idSchema.nullable(),
  files: z.array(checkpointEntrySchema),
});

export type CheckpointEntry = Readonly<z.output<typeof checkpointEntrySchema>>;

export interface Checkpoint extends Readonly<z.output<typeof checkpointSchema>> {
  /** Counts from 1. A checkpoint keeps its number when others are pruned. */
  readonly number: number;
}

/** The text of a checkpoint's file. Its number is the file's name, and is left out. */
export function formatCheckpoint({ number: _, ...record }: Checkpoint): string {
  const files = record.files.map((entry) => ({
    ...entry,
    committed: storedEntry(entry.committed),
    saved: storedEntry(entry.saved),
  }));
  const stored: z.input<typeof checkpointSchema> = { ...record, files };
  return JSON.stringify(stored);
}

/** The dirty files at a checkpoint, by path. */
export type Overlay = Map<string, CheckpointEntry>;

export const isDirty = ({ committed, saved }: CheckpointEntry) => !sameEntry(committed, saved);

/**
 * Updates an overlay with a checkpoint's entries, and returns the changes that the user saved. Changes made by a commit
 * or a checkout are not returned.
 */
export function applyToOverlay(overlay: Overlay, entries: readonly CheckpointEntry[]): Change[] {
  const changes: Change[] = [];
  for (const entry of entries) {
    const { path, committed, saved } = entry;
    const known = overlay.get(path);
    const before = known !== undefined && sameEntry(known.committed, committed) ? known.saved : committed;
    if (!sameEntry(before, saved)) changes.push({ path, before, after: saved });
    if (isDirty(entry)) overlay.set(path, entry);
    else overlay.delete(path);
  }
  return changes.sort(byPath);
}

/** `checkpoints` must be all of them from the first on, oldest first. */
export function overlayAfter(checkpoints: readonly Checkpoint[]): Overlay {
  const overlay: Overlay = new Map();
  for (const { files } of checkpoints) {
    for (const entry of files) {
      if (isDirty(entry)) overlay.set(entry.path, entry);
      else overlay.delete(entry.path);
    }
  }
  return overlay;
}

/**
 * Folds the earlier checkpoints into the later one, so that they can be removed. The result gives the same tree whether
 * or not they are still there.
 */
export function squash(earlier: readonly Checkpoint[], later: Checkpoint): Checkpoint {
  const entries = [...earlier, later].flatMap(({ files }) => files);
  return { ...later, files: [...new Map(entries.map((entry) => [entry.path, entry])).values()] };
}
