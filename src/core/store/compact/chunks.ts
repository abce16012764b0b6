import { unlessDamaged } from "../../errors.ts";
import { hashOf } from "../../model/ids.ts";
import { type ChunkRef, chunkListOf, placed } from "../chunker.ts";
import { readRange } from "../file-content.ts";
import type { Borrowing, ChunkLookup, ObjectStore } from "../store.ts";
import { EFFORT } from "./codecs/compression.ts";
import type { PcmLayout } from "./codecs/pcm-layout.ts";
import { ContentDecoder, encodeBytes } from "./content.ts";
import type { PackFolder } from "./packs/pack-folder.ts";
import { baseIdOf, decoding, payloadOf, type StoredRecord } from "./packs/record.ts";

/** Where a record came from. Its `mode` limits who can read the pack. */
export interface Origin {
  readonly time: number;
  readonly mode?: number;
}

/**
 * The chunks of large objects. With a `lender`, a chunk may be borrowed: its record then only says where it lies in one
 * of the lender's objects.
 */
export class ChunkStore implements ChunkLookup, Borrowing {
  readonly #decoder = new ContentDecoder();

  constructor(
    readonly folder: PackFolder,
    private readonly lender: ObjectStore | null,
  ) {}

  has(id: string): boolean {
    return this.#soundCopy(id) !== undefined;
  }

  read(id: string): Buffer | null {
    return unlessDamaged(() => this.folder.read("chunk", id, (record) => this.#decode(record)) ?? null);
  }

  /** Checked only by its checksum, for a reader that hashes the whole object. Undefined if it is missing. */
  readPart(id: string): Buffer | undefined {
    return this.folder.read("chunk", id, (record) =>
      isBorrowed(record) ? this.#decode(record) : this.#decoder.unwrap(record).content,
    );
  }

  /** Stores a chunk unless a sound copy exists. `position` is where it lies in a file of that `layout`. */
  write(chunk: Buffer, layout: PcmLayout | null, position: number, { time, mode }: Origin): ChunkRef {
    const ref = { id: hashOf(chunk), size: chunk.length };
    const existing = this.#soundCopy(ref.id);
    if (existing !== undefined) this.folder.relyOn(existing);
    else {
      const { encoding, payload } = encodeBytes(chunk, EFFORT.quick, layout, position);
      this.folder.drafts.current.add({ kind: "chunk", encoding, ...ref, time }, payload, mode);
    }
    return ref;
  }

  /** Makes every chunk of one of the lender's objects a chunk here. `content` is that object, checked against its id. */
  borrow(objectId: string, content: Iterable<Buffer>): void {
    for (const { id, size, position } of placed(chunkListOf(content))) {
      if (this.folder.find("chunk", id, (copy) => isBorrowed(copy) && this.isSound(copy))) continue;
      const payload = Buffer.concat([Buffer.from(objectId, "hex"), Buffer.alloc(6)]);
      payload.writeUIntBE(position, 32, 6);
      this.folder.drafts.current.add({ kind: "chunk", encoding: "borrowed", id, size, time: Date.now() }, payload);
    }
  }

  /** The lender's objects that chunks here lie in. */
  borrowedFrom(): Set<string> {
    return new Set(this.folder.records("chunk").filter(isBorrowed).map(baseIdOf));
  }

  /** A payload was decoded when it was written, so its checksum is proof enough. The lender's bytes have to be read. */
  isSound(record: StoredRecord): boolean {
    return unlessDamaged(() => (isBorrowed(record) ? this.#decode(record) : payloadOf(record))) !== null;
  }

  #soundCopy(id: string): StoredRecord | undefined {
    return this.folder.find("chunk", id, (record) => this.isSound(record));
  }

  #decode(record: StoredRecord): Buffer {
    if (!isBorrowed(record)) return this.#decoder.read(record);
    return decoding(record, (payload) => {
      const bytes = this.lender && readRange(this.lender, baseIdOf(record), payload.readUIntBE(32, 6), record.size);
      if (bytes !== null && hashOf(bytes) === record.id) return bytes;
      throw new Error(`it lies in the repository's object ${baseIdOf(record)}, which is missing or damaged`);
    });
  }
}

export const isBorrowed = ({ encoding }: StoredRecord) => encoding === "borrowed";
