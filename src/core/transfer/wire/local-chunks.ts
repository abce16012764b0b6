import { unlessDamaged } from "../../errors.ts";
import { hashOf } from "../../model/ids.ts";
import { type ChunkRef, LARGE_BYTES, placed } from "../../store/chunker.ts";
import { chunkListFor, readRange } from "../../store/file-content.ts";
import type { ObjectStore } from "../../store/store.ts";
import type { Task } from "../../task.ts";

/**
 * The chunks that a receiver can supply itself: those that its store keeps, and those inside objects that it is told
 * about. The second kind is all that the default format has.
 */
export class LocalChunks {
  readonly #places = new Map<string, { objectId: string; position: number }>();
  readonly #indexed = new Set<string>();

  constructor(private readonly objects: ObjectStore) {}

  /** Looks through a stored object, such as the earlier version of a file. */
  addStored(objectId: string, task: Task | undefined): void {
    if (this.#indexed.has(objectId) || (this.objects.sizeIfPresent(objectId) ?? 0) <= LARGE_BYTES) return;
    this.add(objectId, unlessDamaged(() => chunkListFor(this.objects, objectId, task)) ?? []);
  }

  /** The object need only be stored by the time that its chunks are read. */
  add(objectId: string, list: readonly ChunkRef[]): void {
    this.#indexed.add(objectId);
    for (const { id, position } of placed(list))
      if (!this.#places.has(id)) this.#places.set(id, { objectId, position });
  }

  has(id: string): boolean {
    return this.#places.has(id) || this.objects.chunks?.has(id) === true;
  }

  /** Null if it is gone or damaged. */
  read({ id, size }: ChunkRef): Buffer | null {
    const kept = this.objects.chunks?.read(id) ?? null;
    const place = this.#places.get(id);
    if (kept !== null || place === undefined) return kept;
    const bytes = unlessDamaged(() => readRange(this.objects, place.objectId, place.position, size));
    return bytes !== null && hashOf(bytes) === id ? bytes : null;
  }
}
