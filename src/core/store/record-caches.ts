// What a thread remembers of snapshots and commits. An id fixes all of it, so nothing here can go stale.
import * as z from "zod";
import { BoundedCache } from "../../common/bounded-cache.ts";
import { type Commit, type CommitNode, parentsOf } from "../model/commit.ts";
import { type Kinds, kindsOfExecutables } from "../model/entry-kind.ts";
import type { Manifest } from "../model/manifest.ts";

const CACHED_ENTRIES = 600_000;
const manifests = new BoundedCache<Manifest>(CACHED_ENTRIES);
const nodes = new BoundedCache<CommitNode>(200_000);

/** `folder` keeps stores apart, so that one never seems to hold what only another has. */
export const cachedManifest = (folder: string, id: string) => manifests.get(folder + id);

/**
 * A merge uses four manifests at once, so four always fit, however large they are. At most 256 small ones are kept,
 * because they are quick to read again and every worker has this cache.
 */
export function cacheManifest(folder: string, id: string, manifest: Manifest): Manifest {
  const weight = Math.min(Math.max(manifest.size, CACHED_ENTRIES / 256), CACHED_ENTRIES / 4);
  return manifests.set(folder + id, manifest, weight);
}

export function cachedNode(folder: string, id: string, read: () => Commit): CommitNode {
  const cached = nodes.get(folder + id);
  if (cached !== undefined) return cached;
  const commit = read();
  const kinds = parseKinds(commit.metadata.executable);
  const micros = Number(/\.\d{3}(\d{3})/.exec(commit.committed_at)?.[1] ?? 0);
  const time = (Date.parse(commit.committed_at) || 0) + micros / 1000;
  const node = { id, parents: parentsOf(commit), snapshotId: commit.snapshot_id, time, kinds };
  return nodes.set(folder + id, node, 1 + (kinds?.size ?? 0) / 4);
}

const ALL_PLAIN: Kinds = new Map();

function parseKinds(list: string | undefined): Kinds | null {
  if (list === undefined) return null;
  if (list === "[]") return ALL_PLAIN;
  try {
    return kindsOfExecutables(z.array(z.string()).parse(JSON.parse(list)));
  } catch {
    return null;
  }
}
