import * as z from "zod";
import { BoundedCache } from "../bounded-cache.ts";
import { isPlainObject, parseJson } from "../disk/documents.ts";
import { listIfPresent, readIfPresent, statIfPresent } from "../disk/files.ts";
import { sortedPaths } from "../disk/paths.ts";
import type { DiskWriter } from "../disk/writer.ts";
import { damaged } from "../errors.ts";
import { timestamp } from "../time.ts";
import { checkId, EMPTY_ID, hashOf, isId } from "./ids.ts";

/** Object ids by path, in no particular order. A Map, since `__proto__` is a legal file name. */
export type Manifest = ReadonlyMap<string, string>;

/** Reads a JSON object into a manifest. Paths are checked later, where they would touch the disk. */
export const manifestSchema = z.unknown().transform((value, context): Manifest => {
  const manifest = new Map<string, string>();
  if (!isPlainObject(value)) {
    context.addIssue("expected a map of paths to ids");
    return manifest;
  }
  for (const path of Object.keys(value)) {
    const id = value[path];
    if (typeof id === "string" && id.length === 64) manifest.set(path, id);
    else context.addIssue(`${JSON.stringify(path)} has no valid id`);
  }
  return manifest;
});

const snapshotSchema = z.object({
  snapshot_id: z.string(),
  manifest: manifestSchema,
  created_at: z.string().default(""),
});

export type SnapshotRecord = z.output<typeof snapshotSchema>;

/** Paths and ids in turn, in hashing order. */
function flatten(manifest: Manifest): string[] {
  const fields = [];
  for (const path of sortedPaths(manifest.keys())) fields.push(path, manifest.get(path) ?? "");
  return fields;
}

export function snapshotIdOf(manifest: Manifest): string {
  return hashOf(flatten(manifest).join("\0"));
}

const CACHED_ENTRIES = 600_000;
/** A merge works on four manifests at once, so that many fit however large they are. */
const weightOf = (manifest: Manifest) => Math.min(manifest.size + 100, CACHED_ENTRIES / 4);
const recent = new BoundedCache<Manifest>(CACHED_ENTRIES);

export class SnapshotStore {
  constructor(
    private readonly folder: string,
    private readonly disk: DiskWriter,
  ) {}

  pathOf(id: string): string {
    return `${this.folder}/${checkId(id)}.json`;
  }

  has(id: string): boolean {
    return statIfPresent(this.pathOf(id)) !== undefined;
  }

  ids(): string[] {
    return recordIdsIn(this.folder);
  }

  read(id: string): Manifest {
    if (id === EMPTY_ID) return new Map();
    const cached = recent.get(this.pathOf(id));
    if (cached !== undefined) return cached;
    const { manifest } = this.readRecord(id);
    return recent.set(this.pathOf(id), manifest, weightOf(manifest));
  }

  /** Always from the disk. */
  readRecord(id: string): SnapshotRecord {
    const path = this.pathOf(id);
    const bytes = readIfPresent(path);
    if (bytes === null) throw damaged(path, "the snapshot is missing");
    return parseJson(bytes.toString(), snapshotSchema, path);
  }

  write(manifest: Manifest, createdAt = timestamp()): string {
    const fields = flatten(manifest);
    const id = hashOf(fields.join("\0"));
    const path = this.pathOf(id);
    const text = formatSnapshot(id, fields, createdAt);
    // An existing file stays, unless it is too short to hold the manifest, as after a power cut.
    const shortest = fields.length * 32 + 64;
    if ((statIfPresent(path)?.size ?? 0) < shortest) this.disk.write(path, text);
    else this.disk.wrote(path);
    recent.set(path, manifest, weightOf(manifest));
    return id;
  }
}

const NEEDS_ESCAPE = /[^ !#-[\]-~]/;

/** Written by hand: building an object with a key for each of 100,000 files costs more than the rest of a commit. */
function formatSnapshot(id: string, fields: readonly string[], createdAt: string): string {
  const lines = [];
  for (let at = 0; at < fields.length; at += 2) {
    const path = fields[at] ?? "";
    lines.push(`${NEEDS_ESCAPE.test(path) ? JSON.stringify(path) : `"${path}"`}:"${fields[at + 1]}"`);
  }
  return `{"snapshot_id":"${id}","manifest":{\n${lines.join(",\n")}\n},"created_at":${JSON.stringify(createdAt)}}\n`;
}

export function recordIdsIn(folder: string): string[] {
  return listIfPresent(folder)
    .map(({ name }) => (name.endsWith(".json") ? name.slice(0, -5) : ""))
    .filter(isId);
}
