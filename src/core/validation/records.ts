import * as z from "zod";
import { isPlainObject } from "../../common/plain-object.ts";
import { describeIssue } from "../disk/documents.ts";
import { checkPath, parentOf } from "../disk/paths.ts";
import { type MuseError, refusal } from "../errors.ts";
import { type Commit, commitIdOf, commitSchema } from "../model/commit.ts";
import { idSchema, isId } from "../model/ids.ts";
import type { Manifest } from "../model/manifest.ts";
import { PagedManifest } from "../model/manifest.ts";
import { manifestSchema, type SnapshotRecord, snapshotIdOf } from "../model/snapshot.ts";

// Checks for single records from outside: a bundle, a server or a client. None of them touches the disk.

export const MAX_PATH_LENGTH = 4096;

const snapshotSchema = z.object({ snapshot_id: idSchema, manifest: manifestSchema, created_at: z.string().catch("") });

export function badData(message: string): MuseError {
  return refusal("bad-data", message, "It is damaged or was altered. Get a fresh copy from its source.");
}

/** Parses a commit record, and checks that its id matches its fields. */
export function checkCommit(value: unknown): Commit {
  const commit = parseRecord("commit", value, commitSchema);
  if (commitIdOf(commit) !== commit.commit_id) throw badData(`The commit ${commit.commit_id} does not match its id.`);
  return commit;
}

/** Parses a snapshot record, and checks that its id matches its manifest and that it is safe to check out. */
export function checkSnapshot(value: unknown): SnapshotRecord {
  const snapshot = parseRecord("snapshot", value, snapshotSchema);
  checkManifest(snapshot.manifest);
  if (snapshotIdOf(snapshot.manifest) !== snapshot.snapshot_id) {
    throw badData(`The snapshot ${snapshot.snapshot_id} does not match its id.`);
  }
  return snapshot;
}

/** Every path stays inside a working tree, and none is both a file and a folder. */
export function checkManifest(manifest: Manifest): void {
  const folders = new Set([""]);
  for (const path of manifest.keys()) checkPlace(manifest, path, folders);
}

/** `checkManifest`, for a manifest that differs only at these paths from one that has passed. */
export function checkNewPaths(manifest: Manifest, paths: readonly string[]): void {
  const paged = PagedManifest.from(manifest);
  const folders = new Set([""]);
  // Where much is new, going through all of it is quicker than a search for each path.
  if (paths.length > manifest.size / 4) checkManifest(paged);
  else {
    for (const path of paths.filter((changed) => paged.has(changed))) {
      checkPlace(paged, path, folders);
      if (paged.hasFolder(path)) throw fileAndFolder(path);
    }
  }
}

/** `folders` holds those that are known not to be files. This adds the ones above the path. */
function checkPlace(manifest: Manifest, path: string, folders: Set<string>): void {
  if (path.length > MAX_PATH_LENGTH) throw badData(`A path is longer than the limit of ${MAX_PATH_LENGTH} characters.`);
  checkPath(path);
  for (let folder = parentOf(path); !folders.has(folder); folder = parentOf(folder)) {
    if (manifest.has(folder)) throw fileAndFolder(folder);
    folders.add(folder);
  }
}

const fileAndFolder = (path: string) => badData(`${JSON.stringify(path)} is both a file and a folder.`);

/** The id that a record claims, for naming one that failed its check. */
export function claimedId(kind: "commit" | "snapshot", value: unknown): string {
  const id = isPlainObject(value) ? value[`${kind}_id`] : undefined;
  return typeof id === "string" && isId(id) ? id : "(no id)";
}

function parseRecord<Schema extends z.ZodType>(kind: "commit" | "snapshot", value: unknown, schema: Schema) {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw badData(`The ${kind} ${claimedId(kind, value)} is malformed: ${describeIssue(result.error)}.`);
}
