import * as z from "zod";
import { isSafePath } from "../disk/paths.ts";
import { entrySchema } from "../storage/tree.ts";

const version = entrySchema.nullable();

export const conflictSchema = z.object({
  path: z.string().refine(isSafePath),
  kind: z.enum(["content", "add-add", "edit-delete", "rename-delete", "rename-rename", "file-folder", "manual"]),
  description: z.string(),
  base: version,
  ours: version,
  theirs: version,
  /** Whether we wrote markers into the file. Only then does editing it resolve the conflict. */
  markers: z.boolean(),
  /** What the domain's plugin found, one for each place. */
  clashes: z.array(z.object({ id: z.string(), dimension: z.string(), address: z.string(), description: z.string() })),
  /** The sides picked so far, by clash id. */
  choices: z.array(z.tuple([z.string(), z.enum(["ours", "theirs"])])),
  /** Where the file of a file/folder clash was put. */
  aside: z.string().refine(isSafePath).optional(),
  resolved: z.boolean(),
});

export type Conflict = z.output<typeof conflictSchema>;

export type Versions = Pick<Conflict, "path" | "base" | "ours" | "theirs">;

export function conflictAt(
  { path, base, ours, theirs }: Versions,
  facts: Pick<Conflict, "kind" | "description"> & Partial<Conflict>,
): Conflict {
  return { path, base, ours, theirs, markers: false, clashes: [], choices: [], resolved: false, ...facts };
}

export function reportConflicts(conflicts: readonly Conflict[]) {
  return {
    conflicts: conflicts.map(({ path }) => path),
    conflict_details: conflicts.map(({ path, kind, description, markers, clashes }) => ({
      path,
      kind,
      description,
      markers,
      clashes,
    })),
  };
}
