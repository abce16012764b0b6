import * as z from "zod";
import { isPlainObject } from "../../../common/plain-object.ts";
import { idSchema } from "../../model/ids.ts";
import type { Manifest } from "../../model/manifest.ts";
import { type Release, releaseSchema } from "../../repository/releases.ts";
import { checkSnapshot } from "../../validation/records.ts";

// The records of MuseHub's protocol, as both ends read and write them.

/** Listed in the `refs` reply of a hub that has the routes under `stream/`, `GET tags`, `POST tags/remove` and `POST refs`. */
export const STREAMS_EXTENSION = "muse-streams-1";

/** Listed by a hub that keeps large objects as chunks, and lets a transfer leave out those that the receiver has. */
export const CHUNKS_EXTENSION = "muse-chunks-1";

/** In JSON, content is text. */
const content = z.union([z.instanceof(Uint8Array), z.string().transform((text) => Buffer.from(text))]);

export const objectsSchema = z.array(z.object({ object_id: idSchema, content })).default(() => []);

export const bundleSchema = z.object({
  commits: z.array(z.unknown()).default(() => []),
  snapshots: z.array(z.unknown()).default(() => []),
  objects: objectsSchema,
});

export function manifestsOf(snapshots: readonly unknown[]): Map<string, Manifest> {
  return new Map(snapshots.map(checkSnapshot).map(({ snapshot_id, manifest }) => [snapshot_id, manifest]));
}

export function wireSnapshot(snapshot_id: string, manifest: Manifest, created_at: string) {
  return { snapshot_id, manifest: Object.fromEntries(manifest), created_at };
}

export const wireTagSchema = z.object({
  tag_id: z.string().max(64).catch(""),
  tag: z.string().regex(/^(?!\s*$)\P{Cc}{1,255}$/u, "expected 1 to 255 printable characters"),
  commit_id: idSchema,
  created_at: z.string().max(64).catch(""),
  message: z.string().optional(),
});

export type WireTag = z.output<typeof wireTagSchema>;

export const tagsSchema = z.object({ tags: z.array(wireTagSchema) });

/** One label can mark many commits, so a tag is identified by its name and its commit together. */
export type TagPlace = Pick<WireTag, "tag" | "commit_id">;

export const tagKey = ({ tag, commit_id }: TagPlace) => `${commit_id} ${tag}`;

/** MuseHub calls an entry's time `timestamp`, and Python `committed_at`. Both are read, and both are sent. */
export const wireReleaseSchema = z.preprocess((value) => {
  if (!isPlainObject(value) || !Array.isArray(value.changelog)) return value;
  const timed = (entry: unknown) =>
    isPlainObject(entry) ? { ...entry, committed_at: entry.committed_at || entry.timestamp } : entry;
  return { ...value, changelog: value.changelog.map(timed) };
}, releaseSchema);

export function wireRelease(release: Release) {
  return { ...release, changelog: release.changelog.map((entry) => ({ ...entry, timestamp: entry.committed_at })) };
}
