import { createHash } from "node:crypto";
import { isDamage, MuseError, missingObject, unlessDamaged } from "../../errors.ts";
import { checkId, EMPTY_ID } from "../../model/ids.ts";
import type { Task } from "../../task.ts";
import type { ChunkRef } from "../chunker.ts";
import type { LooseObjects } from "../loose/objects.ts";
import type { ObjectImport, ObjectReader, ObjectStore } from "../store.ts";
import type { ChunkStore, Origin } from "./chunks.ts";
import { EFFORT } from "./codecs/compression.ts";
import { PackedCollection, spaceOf } from "./collection.ts";
import { ContentDecoder } from "./content.ts";
import { chunkedParts, chunkListIn, type Parts, readerOfParts, wholeParts } from "./object-reader.ts";
import { ObjectWriter, type WrittenObject } from "./object-writer.ts";
import type { PackFolder } from "./packs/pack-folder.ts";
import { damagedRecord, type StoredRecord } from "./packs/record.ts";

/** An object younger than this is not stored again. Far shorter than the grace period of `gc`. */
const FRESH_MS = 3_600_000;

export interface ObjectSettings {
  readonly expectsRepack: boolean;
  readonly startImport: () => ObjectImport;
}

export class CompactObjects extends PackedCollection<LooseObjects> implements ObjectStore {
  readonly #decoder = new ContentDecoder();
  /** Kept because a reader of ranges opens one object many times in a row. */
  #lastOpened: { id: string; reader: ObjectReader } | undefined;

  constructor(
    folder: PackFolder,
    loose: LooseObjects,
    readonly chunks: ChunkStore,
    private readonly settings: ObjectSettings,
  ) {
    super("object", folder, loose);
  }

  override has(id: string): boolean {
    return this.sizeIfPresent(id) !== undefined;
  }

  override spaceUsed(ids: readonly string[]): number {
    const chunksOf = (record: StoredRecord) =>
      record.encoding === "chunks" ? (unlessDamaged(() => chunkListIn(record)) ?? []).map(({ id }) => id) : [];
    const freed = new Set(ids.flatMap((id) => this.copies(id).flatMap(chunksOf)));
    const going = new Set(ids);
    for (const record of freed.size === 0 ? [] : this.folder.records("object")) {
      if (!going.has(record.id)) for (const id of chunksOf(record)) freed.delete(id);
    }
    return super.spaceUsed(ids) + spaceOf([...freed].flatMap((id) => this.chunks.folder.copies("chunk", id)));
  }

  override remove(id: string): void {
    this.#lastOpened = undefined;
    super.remove(id);
  }

  sizeIfPresent(id: string): number | undefined {
    return this.copies(checkId(id))[0]?.size ?? this.loose.sizeIfPresent(id);
  }

  size(id: string): number {
    const size = this.sizeIfPresent(id);
    if (size === undefined) throw missingObject(id, id);
    return size;
  }

  read(id: string): Buffer {
    const parts = [...this.stream(id)];
    return parts.length === 1 && parts[0] !== undefined ? parts[0] : Buffer.concat(parts);
  }

  *stream(id: string, buffer?: Buffer): Generator<Buffer> {
    if (id === EMPTY_ID) return;
    const parts = this.#partsOf(id);
    if (parts !== null) yield* checkedStream(parts);
    else if (this.loose.has(id)) yield* this.loose.stream(id, buffer);
    // A conversion may have packed the file just now.
    else yield* this.streamPacked(id);
  }

  /** Like `stream`, and never from a plain file. */
  streamPacked(id: string): Iterable<Buffer> {
    const parts = this.readPacked(id, (record) => this.#decode(record));
    if (parts === undefined) throw missingObject(id, id);
    return checkedStream(parts);
  }

  open(id: string): ObjectReader | null {
    if (this.#lastOpened?.id === id) return this.#lastOpened.reader;
    const parts = this.#partsOf(id);
    if (parts === null) return this.loose.open(id);
    this.#lastOpened = { id, reader: readerOfParts(parts) };
    return this.#lastOpened.reader;
  }

  storedChunkList(id: string): ChunkRef[] | null {
    return this.readPacked(id, (record) => (record.encoding === "chunks" ? chunkListIn(record) : null)) ?? null;
  }

  write(bytes: Uint8Array, mode?: number): string {
    return this.writeStream([bytes], mode);
  }

  writeForRepack(bytes: Uint8Array): string {
    const origin = { time: Date.now(), mode: undefined };
    const writer = this.startObject(origin);
    writer.push(bytes);
    return this.addObject(writer.end(EFFORT.quick), origin);
  }

  writeStream(parts: Iterable<Uint8Array>, mode?: number, time = Date.now()): string {
    const origin = { time, mode };
    const writer = this.startObject(origin);
    for (const bytes of parts) writer.push(bytes);
    return this.addObject(writer.end(), origin);
  }

  startObject(origin: Origin): ObjectWriter {
    return new ObjectWriter(this.chunks, origin, this.settings.expectsRepack);
  }

  /** A copy that is old or damaged gets a new one beside it, which renews or repairs the object. */
  addObject({ id, size, encode }: WrittenObject, { time, mode }: Origin): string {
    this.removed.delete(id);
    const isUsable = (record: StoredRecord) =>
      time - record.time < FRESH_MS && unlessDamaged(() => this.#decode(record)) !== null;
    const usable = this.folder.find("object", id, isUsable);
    if (usable) this.folder.relyOn(usable);
    else {
      const { encoding, payload } = encode();
      this.folder.drafts.current.add({ kind: "object", encoding, id, size, time }, payload, mode);
    }
    return id;
  }

  startImport(): ObjectImport {
    return this.settings.startImport();
  }

  /** Python Muse cannot see into packs, so only a plain file needs protecting. */
  pin(id: string): void {
    if (this.copies(id).length > 0) return;
    this.size(id);
    this.loose.pin(id);
  }

  confirm(id: string, task: Task): boolean {
    const [record] = this.copies(id);
    if (record === undefined) return this.loose.confirm(id, task);
    this.folder.relyOn(record);
    return unlessDamaged(() => this.verify(id, task)) !== null;
  }

  verify(id: string, task: Task, remark = ""): void {
    if (this.copies(id).length === 0) this.loose.verify(id, task, remark);
    else {
      try {
        for (const _ of this.stream(id)) task.throwIfCancelled();
      } catch (error) {
        if (!isDamage(error)) throw error;
        throw new MuseError({ ...error.facts, message: `${error.message.slice(0, -1)}${remark}.` });
      }
    }
  }

  /** Null if the object has to be looked for among the plain files. */
  #partsOf(id: string): Parts | null {
    try {
      return this.readPacked(checkId(id), (record) => this.#decode(record)) ?? null;
    } catch (error) {
      if (isDamage(error) && this.loose.has(id)) return null;
      throw error;
    }
  }

  #decode(record: StoredRecord): Parts {
    return record.encoding === "chunks"
      ? chunkedParts(record, this.chunks)
      : wholeParts(record, this.#decoder.read(record));
  }
}

/** Sound chunks could still be the wrong ones, so a chunked object is hashed as a whole too. */
function* checkedStream({ record, list, read }: Parts): Generator<Buffer> {
  const hash = record.encoding === "chunks" ? createHash("sha256") : null;
  for (const index of list.keys()) {
    const bytes = read(index);
    hash?.update(bytes);
    if (hash !== null && index === list.length - 1 && hash.digest("hex") !== record.id) {
      throw damagedRecord(record, "it does not match its id");
    }
    yield bytes;
  }
}
