import { damaged, factsOf } from "../errors.ts";
import { type Commit, commitSchema, parentsOf } from "../model/commit.ts";
import { EMPTY_ID } from "../model/ids.ts";
import type { Manifest, ManifestEdit } from "../model/manifest.ts";
import { PagedManifest } from "../model/manifest.ts";
import { snapshotIdOf } from "../model/snapshot.ts";
import { changedPaths, editsBetween } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";
import { badData, checkCommit, checkNewPaths } from "../validation/records.ts";

export interface Failure {
  readonly kind: "ref" | "commit" | "snapshot" | "object" | "pack";
  readonly id: string;
  readonly error: string;
}

/**
 * Checks stored objects, snapshots and commits against their ids. Each is checked once, never from a cache, and a
 * failure does not stop the rest.
 */
export class Audit {
  readonly failures: Failure[] = [];
  readonly commits = new Set<string>();
  readonly snapshots = new Set<string>();
  /** For each object, a description of what needs it. Objects are checked last, when their number is known. */
  readonly objects = new Map<string, string>();
  /** The last manifest that was sound, and whose objects are noted. The next is looked at only where it differs. */
  #lastTree: Manifest = PagedManifest.EMPTY;

  constructor(
    private readonly repo: Repository,
    private readonly task: Task,
  ) {}

  attempt<T>(kind: Failure["kind"], id: string, check: () => T): T | undefined {
    this.task.throwIfCancelled();
    try {
      return check();
    } catch (error) {
      const { code, message } = factsOf(error);
      if (code === "cancelled" || code === "internal") throw error;
      this.failures.push({ kind, id, error: message });
      return undefined;
    }
  }

  ref(name: string, read: () => string | null): void {
    const tip = this.attempt("ref", name, () => {
      const id = read();
      if (id === null || this.repo.commits.has(id)) return id;
      throw damaged(name, `it names the commit ${id}, which is missing`);
    });
    const queue = tip ? [tip] : [];
    const snapshots = [];
    for (const id of queue) {
      const commit = this.commits.has(id) ? undefined : this.commit(id);
      if (commit === undefined) continue;
      queue.push(...parentsOf(commit));
      snapshots.push(commit.snapshot_id);
    }
    // Oldest first, so that each differs little from the one before, and builds on one that was just read.
    for (const [done, id] of snapshots.reverse().entries()) {
      this.task.progress("Checking snapshots", done, snapshots.length);
      this.tree(id);
    }
  }

  /**
   * Checks a commit, and returns it if it can be read at all, so that the history behind a damaged commit is still
   * checked.
   */
  commit(id: string): Commit | undefined {
    this.commits.add(id);
    let commit: Commit | undefined;
    this.attempt("commit", id, () => {
      const record = this.repo.commits.readFields(id);
      commit = commitSchema.safeParse(record).data;
      const field = misreadField(record, checkCommit(record));
      if (field !== undefined) throw this.repo.commits.damaged(id, `its field "${field}" is malformed`);
    });
    return commit;
  }

  /** A snapshot and the objects that it names. */
  tree(id: string): void {
    const manifest = this.snapshots.has(id) ? undefined : this.snapshot(id);
    if (manifest === undefined) return;
    this.files(editsBetween(this.#lastTree, manifest), `the snapshot ${id}`);
    this.#lastTree = manifest;
  }

  snapshot(id: string): Manifest | undefined {
    this.snapshots.add(id);
    if (id === EMPTY_ID && !this.repo.snapshots.has(id)) return undefined;
    return this.attempt("snapshot", id, () => {
      const { snapshots } = this.repo;
      const { snapshot_id, manifest, created_at } = snapshots.readRecord(id);
      if (snapshot_id !== id) throw snapshots.damaged(id, "it holds another id than its name");
      checkNewPaths(manifest, changedPaths(this.#lastTree, manifest));
      if (snapshotIdOf(manifest) !== id) throw badData(`The snapshot ${id} does not match its id.`);
      if (Number.isNaN(Date.parse(created_at))) throw snapshots.damaged(id, 'its field "created_at" is malformed');
      return manifest;
    });
  }

  files(manifest: Iterable<ManifestEdit>, owner: string): void {
    for (const [path, id] of manifest)
      if (id !== null && !this.objects.has(id)) this.objects.set(id, `${path} in ${owner}`);
  }

  /** `neededBy` is undefined for an object that nothing needs, which `gc` may have removed by now. */
  object(id: string, rehash: boolean, neededBy?: string): void {
    this.attempt("object", id, () => {
      const { objects } = this.repo;
      const remark = neededBy === undefined ? "" : `; it is ${neededBy}`;
      if (neededBy !== undefined && !objects.has(id)) throw objects.damaged(id, `the object is missing${remark}`);
      if (rehash) objects.verify(id, this.task, remark);
    });
  }
}

/**
 * Finds a damaged field among those that the commit's id does not cover. Normal reading forgives these. Damage shows as
 * a value that was replaced by its default, or as a missing field beside an unknown one.
 */
function misreadField(record: Record<string, unknown>, commit: Commit): string | undefined {
  const hasUnknown = Object.keys(record).some((field) => !Object.hasOwn(commitSchema.shape, field));
  return Object.keys(commitSchema.shape).find((field) => {
    if (!(field in record)) return hasUnknown;
    return Boolean(record[field]) && JSON.stringify(record[field]) !== JSON.stringify(commit[field]);
  });
}
