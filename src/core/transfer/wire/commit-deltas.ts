import { isPlainObject } from "../../../common/plain-object.ts";
import { type Commit, parentsOf } from "../../model/commit.ts";
import { EMPTY_ID, isId } from "../../model/ids.ts";
import type { ManifestEdit } from "../../model/manifest.ts";
import { type Manifest, PagedManifest } from "../../model/manifest.ts";
import { snapshotIdOf } from "../../model/snapshot.ts";
import { editsBetween } from "../../model/tree.ts";
import type { HistoryReader } from "../../store/history-reader.ts";
import { requireCommit, requireManifest } from "../../store/history-reader.ts";
import { badData, checkCommit, checkNewPaths } from "../../validation/records.ts";
import { FrameReader, frame } from "./frames.ts";

/**
 * A commit's files as changes from its first parent's, so that the size depends only on what changed. A null id removes
 * the path.
 */
type Changes = readonly ManifestEdit[];

export function isChange(value: unknown): value is Changes[number] {
  const [path, id]: unknown[] = Array.isArray(value) ? value : [];
  return typeof path === "string" && (id === null || (typeof id === "string" && isId(id)));
}

function parseCommitDelta(value: unknown): CommitDelta | undefined {
  const { commit, changes } = isPlainObject(value) ? value : {};
  return Array.isArray(changes) && changes.every(isChange) ? { commit, changes } : undefined;
}

/**
 * A commit in transit. MuseHub's protocol sends whole manifests instead of changes, and omits a manifest that the
 * receiver should have.
 */
export type CommitDelta =
  | { readonly commit: unknown; readonly changes: Changes }
  | { readonly commit: unknown; readonly manifest: Manifest | undefined };

export type CommitDeltas = AsyncIterable<CommitDelta> | Iterable<CommitDelta>;

/** The snapshot of the commit's first parent. */
async function baseIdOf(history: HistoryReader, commit: Commit): Promise<string> {
  const [parent] = parentsOf(commit);
  return parent === undefined ? EMPTY_ID : (await requireCommit(history, parent)).snapshot_id;
}

/** The blobs that a commit needs beyond its first parent's. */
function blobsIn(changes: Changes): string[] {
  return changes.flatMap(([, id]) => (id === null || id === EMPTY_ID ? [] : id));
}

/**
 * Gathers the blobs of commits that come parents first, and gives them path by path, newest first. That is how deltas lie
 * in a pack, so the sender decodes each only once.
 */
export class BlobOrder {
  readonly #byPath = new Map<string, string[]>();

  add(changes: Changes): void {
    for (const [path, id] of changes) {
      if (id !== null && id !== EMPTY_ID && this.#byPath.get(path)?.push(id) === undefined)
        this.#byPath.set(path, [id]);
    }
  }

  ids(): Set<string> {
    return new Set([...this.#byPath.values()].flatMap((ids) => ids.toReversed()));
  }
}

export async function* commitDeltasOf(history: HistoryReader, ids: Iterable<string>) {
  for (const id of ids) {
    const commit = await requireCommit(history, id);
    const baseId = await baseIdOf(history, commit);
    const stored = await history.storedEdits?.(commit.snapshot_id);
    if (stored?.base === baseId) yield { commit, changes: stored.edits };
    else {
      const base = await requireManifest(history, baseId);
      yield { commit, changes: editsBetween(base, await requireManifest(history, commit.snapshot_id)) };
    }
  }
}

export async function* encodeCommitDeltas(deltas: CommitDeltas): AsyncGenerator<Buffer> {
  for await (const delta of deltas) yield frame(delta);
}

export function decodeCommitDeltas(chunks: AsyncIterable<Uint8Array>): AsyncIterable<CommitDelta> {
  return new FrameReader(chunks).headers(parseCommitDelta);
}

/** Orders the commits of a MuseHub bundle, which may come in any order, with parents first. */
export function commitDeltasOfBundle(commits: readonly Commit[], manifests: ReadonlyMap<string, Manifest>) {
  const waiting = new Map(commits.map((commit) => [commit.commit_id, commit]));
  const deltas: { commit: Commit; manifest: Manifest | undefined }[] = [];
  // A commit's id covers its parents, so verified commits cannot form a cycle.
  const stack = [...waiting.values()];
  for (let commit = stack.pop(); commit !== undefined; commit = stack.pop()) {
    const parents = parentsOf(commit).flatMap((id) => waiting.get(id) ?? []);
    if (parents.length > 0) stack.push(commit, ...parents);
    else if (waiting.delete(commit.commit_id)) deltas.push({ commit, manifest: manifests.get(commit.snapshot_id) });
  }
  return deltas;
}

export interface VerifiedCommit {
  readonly commit: Commit;
  readonly manifest: Manifest;
  /** The first parent's snapshot, and how this one differs from it. */
  readonly base: { readonly id: string; readonly manifest: Manifest };
  readonly changes: Changes;
  readonly blobs: readonly string[];
}

/**
 * Verifies a commit: its id, its snapshot's id, every path, and that `history` has its parents. If `history` is
 * complete, the commit is then complete too, once its `blobs` are stored.
 */
export async function verifyCommitDelta(history: HistoryReader, delta: CommitDelta): Promise<VerifiedCommit> {
  const commit = checkCommit(delta.commit);
  for (const parent of parentsOf(commit).slice(1)) await requireCommit(history, parent);
  const baseId = await baseIdOf(history, commit);
  const base = await requireManifest(history, baseId);
  const manifest =
    "changes" in delta
      ? PagedManifest.from(base).edited(delta.changes)
      : (delta.manifest ?? (await requireManifest(history, commit.snapshot_id)));
  const changes = "changes" in delta ? delta.changes : editsBetween(base, manifest);
  // Only a new path can make a manifest unsafe.
  checkNewPaths(
    manifest,
    changes.flatMap(([path]) => (base.has(path) ? [] : path)),
  );
  if (snapshotIdOf(manifest) !== commit.snapshot_id) {
    throw badData(`The files of the commit ${commit.commit_id} do not match its snapshot's id.`);
  }
  return { commit, manifest, base: { id: baseId, manifest: base }, changes, blobs: blobsIn(changes) };
}
