import { BoundedCache } from "../common/bounded-cache.ts";
import { TimeSlicer } from "../common/time-slicer.ts";
import { parseJson } from "../core/disk/documents.ts";
import { damaged } from "../core/errors.ts";
import { type Commit, type CommitNode, commitSchema, parentsOf } from "../core/model/commit.ts";
import { type CommitGraph, newestFirst } from "../core/model/graph.ts";
import { isId } from "../core/model/ids.ts";
import type { ManifestEdit } from "../core/model/manifest.ts";
import { type Manifest, PagedManifest } from "../core/model/manifest.ts";
import type { ChainLength } from "../core/store/edit-chain.ts";
import { extendedChain, WHOLE } from "../core/store/edit-chain.ts";
import { type HistoryReader, incomplete, requireCommit } from "../core/store/history-reader.ts";
import type { ObjectStore, StoredEdits } from "../core/store/store.ts";
import { type CommitDeltas, verifyCommitDelta } from "../core/transfer/wire/commit-deltas.ts";
import { chainLengthIn, formatEdits, formatWhole, parseEdits, parseWhole } from "./snapshot-records.ts";
import type { NewRecord, RecordStore } from "./storage/records.ts";

const BATCH_RECORDS = 500;
const BATCH_CHARACTERS = 8 << 20;

/** Holds only stored records, which never change, so no other process can make it stale. */
export class HistoryCache {
  readonly nodes = new BoundedCache<CommitNode>(300_000);
  readonly manifests = new BoundedCache<Manifest>(300_000);
}

/**
 * A repository's commits and snapshots. A commit is stored only after everything that it needs, so every stored commit
 * is complete.
 */
export class HostedHistory implements HistoryReader {
  readonly #commits: string;
  readonly #snapshots: string;

  constructor(
    private readonly records: RecordStore,
    private readonly cache: HistoryCache,
    private readonly repoId: string,
    private readonly objects: ObjectStore,
  ) {
    this.#commits = `commits/${repoId}`;
    this.#snapshots = `snapshots/${repoId}`;
  }

  async commit(id: string): Promise<Commit | null> {
    const text = isId(id) ? await this.records.get(this.#commits, id) : null;
    return text === null ? null : parseJson(text, commitSchema, `The commit ${id}`);
  }

  async manifest(id: string): Promise<Manifest | null> {
    const chain = new Map<string, readonly ManifestEdit[]>();
    let [at, below] = [id, this.cache.manifests.get(this.repoId + id)];
    while (below === undefined) {
      const text = await this.records.get(this.#snapshots, at);
      if (text === null && at === id) return null;
      if (text === null || chain.has(at))
        throw damaged(`The snapshot ${id}`, `it builds on ${at}, which cannot be read`);
      const stored = parseEdits(at, text);
      if (stored === null) below = this.#remember(at, parseWhole(at, text));
      else {
        chain.set(at, stored.edits);
        [at, below] = [stored.base, this.cache.manifests.get(this.repoId + stored.base)];
      }
    }
    if (chain.size === 0) return below;
    const manifest = PagedManifest.from(below).edited([...chain.values()].reverse().flat());
    if (manifest.id !== id) throw damaged(`The snapshot ${id}`, "it does not match its id");
    return this.#remember(id, manifest);
  }

  async storedEdits(id: string): Promise<StoredEdits | null> {
    return parseEdits(id, (await this.records.get(this.#snapshots, id)) ?? "");
  }

  /** Those of the ids that name a commit here. */
  async held(ids: readonly string[]): Promise<string[]> {
    const found = [];
    const slicer = new TimeSlicer();
    for (const id of new Set(ids)) {
      if (this.cache.nodes.get(this.repoId + id) !== undefined || (await this.commit(id)) !== null) found.push(id);
      if (slicer.due) await slicer.yield();
    }
    return found;
  }

  /** Loads the history of these commits into memory, so that the engine's synchronous graph walks can run on it. */
  async graph(tips: readonly string[]): Promise<CommitGraph> {
    const loaded = new Map<string, CommitNode>();
    const slicer = new TimeSlicer();
    const queue = new Set(tips);
    for (const id of queue) {
      const node =
        this.cache.nodes.get(this.repoId + id) ??
        this.cache.nodes.set(this.repoId + id, nodeOf(await requireCommit(this, id)), 1);
      loaded.set(id, node);
      for (const parent of node.parents) queue.add(parent);
      if (slicer.due) await slicer.yield();
    }
    return {
      node(id) {
        const node = loaded.get(id);
        if (node === undefined) throw incomplete(`the commit ${id}`);
        return node;
      },
    };
  }

  /** What `wants` have and `haves` do not, children first. Ids that are unknown here are ignored. */
  async between(wants: readonly string[], haves: readonly string[]): Promise<string[]> {
    const [tips, known] = [await this.held(wants), await this.held(haves)];
    return Array.from(newestFirst(await this.graph([...tips, ...known]), tips, known), ({ id }) => id);
  }

  /** Verifies and stores each commit, and returns their number. Those verified before a failure stay stored. */
  async receive(deltas: CommitDeltas): Promise<number> {
    const commits = new Map<string, Commit>();
    const snapshots = new Map<string, Manifest>();
    let [batch, characters, count]: [NewRecord[], number, number] = [[], 0, 0];
    const history: HistoryReader = {
      commit: (id) => commits.get(id) ?? this.commit(id),
      manifest: (id) => snapshots.get(id) ?? this.manifest(id),
    };
    const add = (collection: string, key: string, text: string) => {
      batch.push({ collection, key, text });
      characters += text.length;
    };
    const chains = new Map<string, ChainLength>();
    /** Undefined if the snapshot is neither stored nor in a batch. */
    const chainOf = async (id: string) => {
      const text = chains.has(id) ? null : await this.records.get(this.#snapshots, id);
      return text === null ? chains.get(id) : chainLengthIn(id, text);
    };
    const store = async () => {
      if (batch.length > 0) await this.records.add(batch);
      for (const [id, manifest] of snapshots) this.#remember(id, manifest);
      [batch, characters] = [[], 0];
      commits.clear();
      snapshots.clear();
    };
    const slicer = new TimeSlicer();
    try {
      for await (const delta of deltas) {
        const { commit, manifest, base, changes, blobs } = await verifyCommitDelta(history, delta);
        for (const id of blobs) if (!this.objects.has(id)) throw incomplete(`the object ${id}`);
        if ((await chainOf(commit.snapshot_id)) === undefined) {
          const below = await chainOf(base.id);
          const chain = below === undefined ? null : extendedChain(below, changes, manifest);
          const text = chain === null ? formatWhole(manifest) : formatEdits({ base: base.id, edits: changes }, chain);
          add(this.#snapshots, commit.snapshot_id, text);
          chains.set(commit.snapshot_id, chain ?? WHOLE);
        }
        add(this.#commits, commit.commit_id, JSON.stringify(commit));
        snapshots.set(commit.snapshot_id, manifest);
        commits.set(commit.commit_id, commit);
        count++;
        if (batch.length >= BATCH_RECORDS || characters >= BATCH_CHARACTERS) await store();
        if (slicer.due) await slicer.yield();
      }
    } finally {
      await store();
    }
    return count;
  }

  #remember(id: string, manifest: Manifest): Manifest {
    return this.cache.manifests.set(this.repoId + id, manifest, manifest.size + 100);
  }
}

export function nodeOf(commit: Commit): CommitNode {
  const { commit_id: id, snapshot_id: snapshotId, committed_at } = commit;
  return { id, parents: parentsOf(commit), snapshotId, time: Date.parse(committed_at) || 0, kinds: null };
}
