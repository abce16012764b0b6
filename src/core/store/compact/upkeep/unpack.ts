// Writes all that the packs hold as the plain files of the default format, and then removes the packs.

import { isDamage, unlessDamaged } from "../../../errors.ts";
import type { Task } from "../../../task.ts";
import { cancellable } from "../../file-content.ts";
import { objectsAddedBy } from "../../snapshot-objects.ts";
import type { Collection } from "../../store.ts";
import type { PackedCollection } from "../collection.ts";
import type { Pack } from "../packs/pack.ts";
import { type StoreParts, setAside, withPackLock } from "../parts.ts";
import { fieldsOf } from "../snapshots.ts";

const COMMITS_PER_BATCH = 1000;

/** One conversion. Only the second of its two passes needs to keep other commands away. */
export class Unpacking {
  /** What has a plain file that was read back and found right. */
  readonly #done = new Set<string>();
  readonly #damaged = new Set<string>();

  constructor(
    private readonly parts: StoreParts,
    private readonly task: Task,
  ) {}

  /** Writes the files that are still missing. */
  async writeFiles(): Promise<void> {
    const { objects, snapshots, commits, disk } = this.parts;
    this.#each(objects, (id) => this.#writeObject(id));
    this.#each(snapshots, (id) => this.#writeSnapshot(id));
    await disk.flush();
    const unwritten: [string, object][] = [];
    this.#each(commits, (id) => {
      const fields = unlessDamaged(() => commits.loose.readFields(id)) === null ? commits.packedFields(id) : undefined;
      if (fields !== undefined) unwritten.push([id, fields]);
    });
    for (let at = 0; at < unwritten.length; at += COMMITS_PER_BATCH) {
      this.task.progress("Writing commits", at, unwritten.length);
      await commits.loose.writeDurably(unwritten.slice(at, at + COMMITS_PER_BATCH));
    }
    for (const [id] of unwritten) commits.loose.readFields(id);
    await disk.flush();
  }

  /** Call it under the repository's lock. If anything could not be read, the packs are set aside, and not deleted. */
  finish(): Promise<void> {
    const { parts, task } = this;
    const folders = [parts.records, parts.objects.chunks.folder];
    return withPackLock(parts, task, async () => {
      await this.writeFiles();
      this.#pinUncommitted();
      await parts.disk.flush();
      const isWhole = (pack: Pack) =>
        (["object", "snapshot", "commit"] as const).every((kind) => pack.isComplete(kind, pack.records(kind)));
      const keepsPacks = this.#damaged.size > 0 || !parts.records.published().every(isWhole);
      for (const folder of folders) {
        if (keepsPacks) for (const pack of folder.published()) setAside(parts, folder, pack, task);
        await folder.remove(folder.published());
      }
    });
  }

  #each(collection: PackedCollection<Collection>, write: (id: string) => void): void {
    const { kind, loose } = collection;
    const ids = collection.packedIds();
    let count = 0;
    for (const id of ids) {
      this.task.progress(`Unpacking ${kind}s`, count++, ids.size);
      // `gc` may have removed the file since, and a fetch may have brought the record back.
      if (this.#done.has(kind + id) && loose.storedAt(id) !== undefined) continue;
      try {
        write(id);
      } catch (error) {
        // `gc` may have removed it by now.
        if (this.parts.records.copies(kind, id).length === 0) continue;
        if (!isDamage(error)) throw error;
        if (!this.#damaged.has(kind + id)) this.task.warn(error.message);
        this.#damaged.add(kind + id);
      }
      this.#done.add(kind + id);
    }
  }

  #writeObject(id: string): void {
    const { objects } = this.parts;
    const { loose } = objects;
    if (loose.confirm(id, this.task)) return;
    loose.remove(id);
    loose.writeStream(cancellable(objects.streamPacked(id), this.task), objects.copies(id)[0]?.pack.mode);
    if (!loose.confirm(id, this.task)) throw loose.damaged(id, "it did not come back as it was written");
  }

  #writeSnapshot(id: string): void {
    const { snapshots, disk } = this.parts;
    const snapshot = unlessDamaged(() => snapshots.readLoose(id)) === null ? snapshots.readWhole(id) : undefined;
    if (snapshot === undefined) disk.markForFlush(snapshots.loose.pathOf(id));
    else {
      snapshots.loose.writeFields(id, fieldsOf(id, snapshot), snapshot.foreign);
      snapshots.readLoose(id);
    }
  }

  /** Stashes, the stage and undo hold objects that no commit names, which the gc of Python Muse would delete. */
  #pinUncommitted(): void {
    const { objects, snapshots, commits } = this.parts;
    const uncommitted = new Set(objects.loose.ids());
    const committed = new Set(commits.ids().flatMap((id) => unlessDamaged(() => commits.node(id).snapshotId) ?? []));
    for (const id of committed) {
      this.task.throwIfCancelled();
      for (const object of unlessDamaged(() => objectsAddedBy(snapshots, id, committed)) ?? [])
        uncommitted.delete(object);
    }
    for (const id of uncommitted) objects.loose.pin(id);
  }
}
