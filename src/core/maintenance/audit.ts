import { isUtf8 } from "node:buffer";
import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { readIfPresent, statIfPresent } from "../disk/files.ts";
import { hashFile } from "../disk/hash-file.ts";
import { damaged, factsOf } from "../errors.ts";
import { type Commit, commitSchema, parentsOf } from "../model/commit.ts";
import { EMPTY_ID } from "../model/ids.ts";
import type { Manifest } from "../model/manifest.ts";
import type { Repository } from "../repository/repository.ts";
import { OBJECT_AREAS } from "../store/objects.ts";
import type { Task } from "../task.ts";
import { checkCommit, checkSnapshot } from "../validation/records.ts";

export interface Failure {
  readonly kind: "ref" | "commit" | "snapshot" | "object";
  readonly id: string;
  readonly error: string;
}

const recordSchema = z.record(z.string(), z.unknown());

/** Checks stored things against their ids, each once, and always from the disk. It goes on past any failure. */
export class Audit {
  readonly failures: Failure[] = [];
  readonly commits = new Set<string>();
  readonly snapshots = new Set<string>();
  /** What needs each object, in words. They are checked last, when their number is known. */
  readonly objects = new Map<string, string>();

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
    for (const id of queue) {
      const commit = this.commits.has(id) ? undefined : this.commit(id);
      if (commit === undefined) continue;
      queue.push(...parentsOf(commit));
      this.tree(commit.snapshot_id);
    }
  }

  /** Gives the commit if it can be read at all, so that the history behind a damaged one is still checked. */
  commit(id: string): Commit | undefined {
    this.commits.add(id);
    let commit: Commit | undefined;
    this.attempt("commit", id, () => {
      const path = this.repo.commits.pathOf(id);
      const record = readStrictly(path, "commit", id);
      commit = commitSchema.safeParse(record).data;
      const field = misreadField(record, checkCommit(record));
      if (field !== undefined) throw damaged(path, `its field "${field}" is malformed`);
    });
    return commit;
  }

  /** A snapshot and the objects that it names. */
  tree(id: string): void {
    if (!this.snapshots.has(id)) this.files(this.snapshot(id) ?? new Map(), `the snapshot ${id}`);
  }

  snapshot(id: string): Manifest | undefined {
    this.snapshots.add(id);
    if (id === EMPTY_ID && !this.repo.snapshots.has(id)) return undefined;
    const path = this.repo.snapshots.pathOf(id);
    return this.attempt("snapshot", id, () => {
      const { manifest, created_at } = checkSnapshot(readStrictly(path, "snapshot", id));
      if (Number.isNaN(Date.parse(created_at))) throw damaged(path, 'its field "created_at" is malformed');
      return manifest;
    });
  }

  files(manifest: Iterable<readonly [string, string]>, owner: string): void {
    for (const [path, id] of manifest) if (!this.objects.has(id)) this.objects.set(id, `${path} in ${owner}`);
  }

  /** `neededBy` is absent for an object that may rightly be gone by now. */
  object(id: string, rehash: boolean, neededBy?: string): void {
    this.attempt("object", id, () => {
      const paths = OBJECT_AREAS.map((area) => this.repo.objects.pathIn(area, id));
      const copies = new Map(paths.toReversed().map((path) => [statIfPresent(path)?.ino, path]));
      copies.delete(undefined);
      const use = neededBy === undefined ? "" : `; it is ${neededBy}`;
      if (copies.size === 0 && neededBy !== undefined && id !== EMPTY_ID) {
        throw damaged(this.repo.objects.pathIn("objects", id), `the object is missing${use}`);
      }
      for (const path of rehash ? copies.values() : []) {
        if (hashFile(path, this.task).id !== id) throw damaged(path, `hash mismatch, so the data is corrupt${use}`);
      }
    });
  }
}

function readStrictly(path: string, kind: "commit" | "snapshot", id: string): Record<string, unknown> {
  const bytes = readIfPresent(path);
  if (bytes === null) throw damaged(path, `the ${kind} is missing`);
  if (!isUtf8(bytes)) throw damaged(path, "it is not UTF-8");
  const record = parseJson(bytes.toString(), recordSchema, path);
  if (record[`${kind}_id`] !== id) throw damaged(path, "it holds another id than its name");
  return record;
}

/**
 * No id covers most fields of a commit, and reading forgives them. Damage shows as a value that had to be replaced by
 * its default, or as a field that is missing while an unknown one stands in its place.
 */
function misreadField(record: Record<string, unknown>, commit: Commit): string | undefined {
  const hasUnknown = Object.keys(record).some((field) => !Object.hasOwn(commitSchema.shape, field));
  return Object.keys(commitSchema.shape).find((field) => {
    if (!(field in record)) return hasUnknown;
    return Boolean(record[field]) && JSON.stringify(record[field]) !== JSON.stringify(commit[field]);
  });
}
