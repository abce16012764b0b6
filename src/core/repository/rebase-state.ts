import * as z from "zod";
import { idSchema } from "../model/ids.ts";
import { sideSchema } from "./merge-state.ts";

export const REBASE_RECORD = "REBASE_STATE.json";

/** Python's record. HEAD stays on the branch, whose ref moves only when the rebase ends. */
export const rebaseStateSchema = z.object({
  original_branch: z.string(),
  original_head: idSchema,
  onto: idSchema,
  /** Oldest first, starting with the one that conflicted. */
  remaining: z.array(idSchema),
  completed: z.array(idSchema),
  squash: z.boolean().default(false),
  /**
   * Python Muse does not use these: what the user called the new base, how many commits a squash stands for, and the
   * side that wins clashes.
   */
  onto_name: z.string().optional(),
  squashed: z.int().optional(),
  favour: sideSchema.optional(),
});

export type RebaseState = z.output<typeof rebaseStateSchema>;
