import * as z from "zod";
import { refusal, unlessDamaged } from "../../errors.ts";
import { type Commit, type CommitNode, commitIdOf, commitSchema } from "../../model/commit.ts";
import { checkId } from "../../model/ids.ts";
import type { LooseCommits } from "../loose/commits.ts";
import { cachedNode } from "../record-caches.ts";
import type { CommitStore } from "../store.ts";
import { compress, decompress } from "./codecs/compression.ts";
import { PackedCollection } from "./collection.ts";
import type { CompactObjects } from "./objects.ts";
import type { PackFolder } from "./packs/pack-folder.ts";
import { decoding, MAX_BYTES, type StoredRecord } from "./packs/record.ts";

const fieldsSchema = z.record(z.string(), z.unknown());

/** Commits as compressed JSON. A plain file wins over a packed copy, because that is where annotations are written. */
export class CompactCommits extends PackedCollection<LooseCommits> implements CommitStore {
  constructor(
    folder: PackFolder,
    loose: LooseCommits,
    private readonly objects: CompactObjects,
  ) {
    super("commit", folder, loose);
  }

  read(id: string): Commit {
    return this.#looseOrPacked(
      id,
      () => this.loose.read(id),
      ({ commit }) => commit,
    );
  }

  readFields(id: string): Record<string, unknown> {
    return this.#looseOrPacked(
      id,
      () => this.loose.readFields(id),
      ({ fields }) => fields,
    );
  }

  /** Undefined if no pack holds it. */
  packedFields(id: string): Record<string, unknown> | undefined {
    return this.readPacked(id, decodeCommit)?.fields;
  }

  node(id: string): CommitNode {
    return cachedNode(this.folder.path, id, () => this.read(id));
  }

  add(commits: Iterable<Commit>, objects: Iterable<string>): number {
    for (const id of objects) this.objects.size(id);
    let added = 0;
    for (const commit of commits) {
      if (!this.loose.has(commit.commit_id) && this.addFields(commit.commit_id, commit, Date.now())) added++;
    }
    return added;
  }

  /** False if a sound copy is packed already. That one stays as it is. */
  addFields(id: string, fields: Readonly<Record<string, unknown>>, time: number): boolean {
    this.removed.delete(id);
    const existing = this.folder.find("commit", id, (record) => unlessDamaged(() => decodeCommit(record)) !== null);
    if (existing !== undefined) {
      this.folder.relyOn(existing);
      return false;
    }
    const text = Buffer.from(JSON.stringify(fields));
    if (text.length > MAX_BYTES.commit)
      throw refusal("too-large", `The commit ${id} is over the limit of 128 MiB.`, "Shorten its message.");
    const payload = compress(text);
    if (!decompress(payload, text.length).equals(text))
      throw new Error("A compressed commit did not come back the same.");
    this.folder.drafts.current.add({ kind: "commit", encoding: "plain", id, size: text.length, time }, payload);
    return true;
  }

  prepareAnnotation(id: string): Promise<void> {
    return this.loose.has(id) ? Promise.resolve() : this.loose.writeDurably([[id, this.readFields(id)]]);
  }

  #looseOrPacked<T>(id: string, readLoose: () => T, choose: (decoded: ReturnType<typeof decodeCommit>) => T): T {
    try {
      if (this.loose.has(checkId(id))) return readLoose();
    } catch (error) {
      // A conversion may have packed the file just now.
      if (this.loose.has(checkId(id))) throw error;
    }
    const decoded = this.readPacked(id, decodeCommit);
    if (decoded !== undefined) return choose(decoded);
    if (this.loose.has(id)) return readLoose();
    throw this.damaged(id, "the commit is missing");
  }
}

function decodeCommit(record: StoredRecord): { fields: Record<string, unknown>; commit: Commit } {
  return decoding(record, (payload) => {
    const fields = fieldsSchema.safeParse(JSON.parse(decompress(payload, record.size).toString())).data;
    const parsed = commitSchema.safeParse(fields);
    if (!parsed.success || fields === undefined) throw new Error("it is malformed");
    if (parsed.data.commit_id !== record.id || commitIdOf(parsed.data) !== record.id)
      throw new Error("it does not match its id");
    return { fields, commit: parsed.data };
  });
}
