import type { CommitNode } from "../model/commit.ts";
import type { Kinds } from "../model/entry-kind.ts";
import type { CommitGraph } from "../model/graph.ts";
import type { ManifestEdit } from "../model/manifest.ts";
import { diffTrees } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import { appendToHistoryCache, type CacheEntry, type KnownHistory, readHistoryCache } from "./history-cache.ts";

/** A commit that changed more paths is compared anew each time, which costs about what reading its list would. */
const MAX_CACHED_EDITS = 1024;

/**
 * Says which paths each commit changed, without reading whole manifests again for every query. Its nodes hold no kinds.
 * What it has to work out is added to the history cache.
 */
export class PathHistory implements CommitGraph {
  readonly #known: KnownHistory;
  readonly #learned: CacheEntry[] = [];
  /** For each path that was asked about, its object by commit. */
  readonly #objects = new Map<string, Map<string, string | null>>();

  private constructor(private readonly repo: Repository) {
    this.#known = readHistoryCache(repo);
  }

  /** What was learned is kept even if `work` is cancelled. */
  static use<T>(repo: Repository, work: (history: PathHistory) => T): T {
    const history = new PathHistory(repo);
    try {
      return work(history);
    } finally {
      appendToHistoryCache(repo, history.#learned);
    }
  }

  node(id: string): CommitNode {
    const known = this.#known.nodes.get(id);
    if (known !== undefined) return known;
    const node = this.repo.commits.node(id);
    this.#learn(entryOfNode(node));
    return node;
  }

  /** Whether a selected path differs from the commit's first (0) or second (1) parent, in content or in kind. */
  changes(id: string, parentIndex: 0 | 1, selected: (path: string) => boolean): boolean {
    return (this.#cachedEdits(id, parentIndex) ?? editsOf(this.repo, id, parentIndex)).some(([path]) => selected(path));
  }

  /** The id of the file at a path in a commit, or null if there is none. */
  objectAt(commitId: string, path: string): string | null {
    const known = this.#objects.get(path) ?? new Map<string, string | null>();
    this.#objects.set(path, known);
    const passed = new Set<string>();
    let found: string | null | undefined;
    // Ids are not checked on every read, so a damaged history could loop.
    for (let id: string | undefined = commitId; found === undefined; id = id && this.node(id).parents[0]) {
      if (id === undefined || passed.has(id)) found = null;
      else {
        found = known.has(id) ? known.get(id) : this.#setBy(id, path);
        passed.add(id);
      }
    }
    for (const id of passed) known.set(id, found);
    return found;
  }

  /** Undefined if the commit leaves the path as its first parent has it. */
  #setBy(id: string, path: string): string | null | undefined {
    const edits = this.#cachedEdits(id, 0);
    return edits === null
      ? (this.repo.treeOf(id).files.get(path) ?? null)
      : edits.find((edit) => edit[0] === path)?.[1];
  }

  #cachedEdits(id: string, parentIndex: 0 | 1): readonly ManifestEdit[] | null {
    const known = this.#known.edits[parentIndex]?.get(id);
    if (known !== undefined) return known;
    const edits = cacheable(editsOf(this.repo, id, parentIndex));
    this.#learn(["edits", id, parentIndex, edits]);
    return edits;
  }

  #learn(entry: CacheEntry): void {
    this.#known.add(entry);
    this.#learned.push(entry);
  }
}

/**
 * Caches a new commit while its manifests are in memory. A compact repository can read its edits just as quickly from
 * the packs, and is spared the space.
 */
export function cacheNewCommit(repo: Repository, id: string): void {
  const node = repo.commits.node(id);
  if (repo.format === "compact" || node.parents.length === 0) return;
  appendToHistoryCache(repo, [entryOfNode(node), ["edits", id, 0, cacheable(editsOf(repo, id, 0))]]);
}

const entryOfNode = ({ id, snapshotId, time, parents }: CommitNode): CacheEntry => [
  "commit",
  id,
  snapshotId,
  time,
  parents,
];
const cacheable = (edits: readonly ManifestEdit[]) => (edits.length > MAX_CACHED_EDITS ? null : edits);

function editsOf(repo: Repository, id: string, parentIndex: 0 | 1): readonly ManifestEdit[] {
  const node = repo.commits.node(id);
  const parentId = node.parents[parentIndex] ?? null;
  const parent = parentId === null ? null : repo.commits.node(parentId);
  if (parent !== null && haveSameKinds(node.kinds, parent.kinds)) {
    if (node.snapshotId === parent.snapshotId) return [];
    const stored = repo.snapshots.storedEdits(node.snapshotId);
    if (stored?.base === parent.snapshotId) return stored.edits;
  }
  return diffTrees(repo.treeOf(parentId), repo.treeOf(id)).map(({ path, after }) => [path, after?.id ?? null]);
}

function haveSameKinds(a: Kinds | null, b: Kinds | null): boolean {
  return a === null || b === null || (a.size === b.size && [...a].every(([path, kind]) => b.get(path) === kind));
}
