import * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import { isId } from "./ids.ts";
import { type Manifest, PagedManifest } from "./manifest.ts";

/** Reads a JSON object into a manifest. Paths are checked later, where they would touch the disk. */
export const manifestSchema = z.unknown().transform((ids, context): Manifest => {
  if (!isPlainObject(ids)) {
    context.addIssue("expected a map of paths to ids");
    return z.NEVER;
  }
  return PagedManifest.of(Object.keys(ids), (path) => {
    const id = ids[path];
    if (typeof id === "string" && isId(id)) return id;
    context.addIssue(`${JSON.stringify(path)} has no valid id`);
    return z.NEVER;
  });
});

export const snapshotSchema = z.object({
  snapshot_id: z.string(),
  manifest: manifestSchema,
  created_at: z.string().default(""),
});

export type SnapshotRecord = z.output<typeof snapshotSchema>;

export function snapshotIdOf(manifest: Manifest): string {
  return PagedManifest.from(manifest).id;
}
