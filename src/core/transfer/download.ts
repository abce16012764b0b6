import type { Commit } from "../model/commit.ts";
import { ancestorsOf } from "../model/graph.ts";
import { listBranches, listRemoteBranches } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { type HistoryReader, incomplete, readerOf } from "../store/history-reader.ts";
import type { Task } from "../task.ts";
import type { CloneWriter } from "./clone-writer.ts";
import type { HistorySource, TransferCounts } from "./remote.ts";
import { BlobReceiver } from "./wire/blob-receiver.ts";
import type { VerifiedCommit } from "./wire/commit-deltas.ts";
import { BlobOrder, verifyCommitDelta } from "./wire/commit-deltas.ts";

/** MuseHub accepts no more than this. */
const MAX_HAVES = 1000;
const MAX_RENAME_SOURCES = 8;

export interface FetchResult {
  readonly counts: TransferCounts;
  /** Stores the commits. Call it in the transaction that moves the refs, whose lock keeps `gc` away. */
  store(): void;
}

/**
 * Downloads and verifies everything that `wants` need, without taking the lock. Only local history that a ref reaches
 * is trusted, because anything else may be left from an interrupted transfer. `cloneWriter` is for a new repository.
 */
export async function download(
  repo: Repository,
  source: HistorySource,
  wants: Iterable<string>,
  task: Task,
  cloneWriter?: CloneWriter,
): Promise<FetchResult> {
  const tips = [...listRemoteBranches(repo).values(), ...listBranches(repo).values()].filter((id) =>
    repo.commits.has(id),
  );
  const trusted = ancestorsOf(repo.commits, tips);
  const wanted = [...new Set(wants)].filter((id) => !trusted.has(id));
  const commits = new Map<string, Commit>();
  const blobs = new BlobOrder();
  const similar = new Map<string, readonly string[]>();
  const stored = readerOf(repo);
  const history: HistoryReader = {
    commit: (id) => commits.get(id) ?? (trusted.has(id) ? stored.commit(id) : null),
    manifest: stored.manifest,
  };
  if (wanted.length > 0) {
    await source.readHistory(wanted, [...trusted].slice(0, MAX_HAVES), async (deltas) => {
      for await (const delta of deltas) {
        task.progress("Receiving history", commits.size, 0);
        const verified = await verifyCommitDelta(history, delta);
        const { commit, manifest, base, changes } = verified;
        if (trusted.has(commit.commit_id)) continue;
        cloneWriter?.expect(verified);
        repo.snapshots.write(manifest, { base: base.id });
        noteSimilar(similar, verified);
        commits.set(commit.commit_id, commit);
        blobs.add(changes);
      }
    });
  }
  const absent = wanted.find((id) => !commits.has(id));
  if (absent !== undefined) throw incomplete(`the commit ${absent}`);

  const needed = blobs.ids();
  // What an interrupted transfer stored may never have reached the disk, so `has` is not enough here.
  const awaited = new Set([...needed].filter((id) => cloneWriter !== undefined || !repo.objects.confirm(id, task)));
  const total = awaited.size;
  const onProgress = (done: number) => task.progress("Receiving files", done, total);
  const receiver = new BlobReceiver(repo.objects, {
    awaited,
    onProgress,
    task,
    similarTo: (id) => similar.get(id) ?? [],
    bulk: cloneWriter?.bulk,
    onSmallBlob: cloneWriter?.write.bind(cloneWriter),
  });
  if (total > 0) await source.readBlobs(receiver);
  for (const id of awaited) throw incomplete(`the object ${id}`);
  return {
    counts: { commits: commits.size, objects: receiver.stored, bytes: receiver.bytes },
    store() {
      for (const { snapshot_id } of commits.values()) {
        if (!repo.snapshots.has(snapshot_id)) throw incomplete(`the snapshot ${snapshot_id}`);
      }
      // `gc` may have removed an object since it arrived. Nothing runs `gc` in an unfinished clone, so that skips the check.
      repo.commits.add(commits.values(), cloneWriter === undefined ? needed : []);
    },
  };
}

/** A new blob resembles what its path held before, or else a file that its commit removed, as in a rename. */
function noteSimilar(similar: Map<string, readonly string[]>, { base, changes }: VerifiedCommit): void {
  if (base.manifest.size === 0) return;
  const removed = changes
    .flatMap(([path, id]) => (id === null ? (base.manifest.get(path) ?? []) : []))
    .slice(0, MAX_RENAME_SOURCES);
  for (const [path, id] of changes) {
    const earlier = base.manifest.get(path);
    if (id !== null) similar.set(id, earlier === undefined ? removed : [earlier]);
  }
}
