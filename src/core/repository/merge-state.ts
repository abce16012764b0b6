import * as z from "zod";
import { formatJson } from "../disk/documents.ts";
import { isSafePath } from "../disk/paths.ts";
import { idSchema } from "../model/ids.ts";
import type { Edit } from "../model/tree.ts";
import { editSchema, entrySchema, storedEntry } from "../model/tree.ts";

const version = entrySchema.nullable();
export const sideSchema = z.enum(["ours", "theirs"]);

export const conflictSchema = z.object({
  path: z.string().refine(isSafePath),
  kind: z.enum(["content", "add-add", "edit-delete", "rename-delete", "rename-rename", "file-folder", "manual"]),
  description: z.string(),
  base: version,
  ours: version,
  theirs: version,
  /** Whether we wrote markers into the file. Only then does editing it resolve the conflict. */
  markers: z.boolean(),
  /** The clashes that the domain's plugin found inside the file. */
  clashes: z.array(z.object({ id: z.string(), dimension: z.string(), address: z.string(), description: z.string() })),
  /** The sides picked so far, by clash id. */
  choices: z.array(z.tuple([z.string(), sideSchema])),
  /** What the user calls each side. Records from before these were kept have none. */
  names: z.object({ ours: z.string(), theirs: z.string() }).optional(),
  /** Where the file of a file/folder clash was put. */
  aside: z.string().refine(isSafePath).optional(),
  resolved: z.boolean(),
  /** Whether the result holds the resolution, as after `add`. Otherwise the working file is read at the end. */
  staged: z.boolean().optional(),
});

export type Conflict = z.output<typeof conflictSchema>;

export const MERGE_RECORD = "MERGE_STATE.json";
export const PENDING_RECORD = "local/pending-merge.json";

export const mergeStateSchema = z.object({
  base_commit: z.string().nullish(),
  ours_commit: idSchema,
  theirs_commit: idSchema,
  conflict_paths: z.array(z.string()).default([]),
  other_branch: z.string().nullish(),
});

export type MergeState = z.output<typeof mergeStateSchema>;

/**
 * A three-way merge that stopped on conflicts. With Python's `MERGE_STATE.json`, it holds all that is needed to finish
 * or abort it.
 */
export const pendingSchema = z.object({
  version: z.literal(1),
  operation: z.enum(["merge", "cherry-pick", "revert", "rebase", "stash"]),
  base_commit: idSchema.nullable(),
  /** The commit that the result goes on top of: HEAD, except in a rebase. */
  ours_commit: idSchema,
  theirs_commit: idSchema,
  /** What the user called their side. */
  label: z.string(),
  message: z.string(),
  /** From our commit to the result so far. */
  result: z.array(editSchema),
  conflicts: z.array(conflictSchema),
  /** The working files and the stage as they were before the operation. */
  restore: z.array(editSchema),
  stage: z.string().nullable(),
  /** For a merge that is to become an ordinary commit. */
  squash: z.boolean().optional(),
  /** For a cherry-pick or revert of several commits: where it began, what is left after this one, and its options. */
  sequence: z
    .object({
      original_head: idSchema,
      remaining: z.array(idSchema),
      mainline: z.int().optional(),
      favour: sideSchema.optional(),
    })
    .optional(),
});

export type PendingMerge = z.output<typeof pendingSchema>;

export function formatPendingMerge(pending: PendingMerge): string {
  const storedEdit = (edit: Edit) => ({ ...edit, after: storedEntry(edit.after) });
  const stored: z.input<typeof pendingSchema> = {
    ...pending,
    result: pending.result.map(storedEdit),
    restore: pending.restore.map(storedEdit),
    conflicts: pending.conflicts.map((conflict) => ({
      ...conflict,
      base: storedEntry(conflict.base),
      ours: storedEntry(conflict.ours),
      theirs: storedEntry(conflict.theirs),
    })),
  };
  return formatJson(stored);
}
