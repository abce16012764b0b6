import type { ChunkRef } from "../../store/chunker.ts";
import { LARGE_BYTES, placed } from "../../store/chunker.ts";
import type { ImportOptions, ObjectImport, ObjectStore } from "../../store/store.ts";
import type { Task } from "../../task.ts";
import { badData } from "../../validation/records.ts";
import { RetryableError } from "../failures.ts";
import type { BlobHeader, Offsets } from "./blob-stream.ts";
import { parseBlobHeader } from "./blob-stream.ts";
import { FrameReader } from "./frames.ts";
import { LocalChunks } from "./local-chunks.ts";
import type { Ranges } from "./omissions.ts";
import { rangesToOmit } from "./omissions.ts";

export interface ReceiverOptions extends ImportOptions {
  /** The blobs to accept. Each is removed from the set as it arrives. Without it, every blob is accepted. */
  readonly awaited?: Set<string>;
  /** Is given each small blob, once it has been checked against its id. */
  readonly onSmallBlob?: (id: string, bytes: Uint8Array) => void;
  /** Is given the number of blobs so far, with a fraction for a large one that is still arriving. */
  readonly onProgress?: (done: number) => void;
  /** Stored objects that a blob is likely to share chunks with. */
  readonly similarTo?: (id: string) => readonly string[];
  readonly task?: Task;
}

/** Reads the blobs that another repository sends, and imports them into a store. */
export class BlobReceiver {
  stored = 0;
  bytes = 0;
  /** False once a chunk that was left out could not be read here. Blobs are then asked for whole. */
  canOmit = true;
  readonly #import: ObjectImport;
  /** The chunks of blobs that were only listed. */
  readonly #lists = new Map<string, readonly ChunkRef[]>();
  #local: LocalChunks;

  constructor(
    private readonly objects: ObjectStore,
    private readonly options: ReceiverOptions = {},
  ) {
    this.#import = objects.startImport(options);
    this.#local = new LocalChunks(objects);
  }

  get awaited(): string[] {
    return [...(this.options.awaited ?? [])];
  }

  /** How many bytes of each blob earlier transfers left. */
  offsets(): Offsets {
    return this.#import.offsets();
  }

  /**
   * For each awaited blob that was only listed, the stretches that need not be sent. They hold only if the blobs then
   * arrive in this order, since a later one may use an earlier one's chunks.
   */
  omissions(offsets: Offsets): Map<string, Ranges> {
    const omissions = new Map<string, Ranges>();
    this.#local = new LocalChunks(this.objects);
    const listed = [...this.#lists].filter(([id]) => this.options.awaited?.has(id));
    for (const similar of listed.flatMap(([id]) => this.options.similarTo?.(id) ?? []))
      this.#local.addStored(similar, this.options.task);
    for (const [id, list] of listed) {
      omissions.set(
        id,
        rangesToOmit(list, offsets[id] ?? 0, (chunk) => this.canOmit && this.#local.has(chunk)),
      );
      this.#local.add(id, list);
    }
    return omissions;
  }

  /** Keeps every blob that arrived whole, even if the stream then breaks. */
  async receive(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const reader = new FrameReader(chunks);
    try {
      for await (const header of reader.headers(parseBlobHeader)) {
        const { id, size, offset } = header;
        if (this.options.awaited?.has(id) === false) throw badData(`The object ${id} was not asked for.`);
        if (header.listOnly) this.#lists.set(id, header.chunks ?? []);
        else if (offset > 0 || size > LARGE_BYTES || header.omitted) await this.#addLarge(header, reader);
        else await this.add(id, reader.ready(size) ?? (await reader.bytes(size)));
      }
    } finally {
      await this.finish();
    }
  }

  /** Takes a blob that is in memory. Call `finish` after the last one. */
  async add(id: string, bytes: Uint8Array): Promise<void> {
    if (!(await this.#import.add(id, bytes))) throw mismatch(id);
    this.bytes += bytes.length;
    this.options.onSmallBlob?.(id, bytes);
    this.#count(id);
  }

  finish(): Promise<void> {
    return this.#import.finish();
  }

  async #addLarge(header: BlobHeader, reader: FrameReader): Promise<void> {
    const { id, offset } = header;
    const outcome = await this.#import.addStream(
      id,
      offset,
      this.#withProgress(header, this.#contentOf(header, reader)),
    );
    if (outcome === "stored") return this.#count(id);
    if (outcome === "start-lost") throw new RetryableError(`The start of the object ${id} is gone.`);
    throw offset === 0 ? mismatch(id) : new RetryableError(`The kept start of the object ${id} was damaged.`);
  }

  /** Joins the bytes that were sent and the chunks that were left out. */
  async *#contentOf(
    { id, size, offset, omitted = [], chunks }: BlobHeader,
    reader: FrameReader,
  ): AsyncGenerator<Buffer> {
    const list = omitted.length === 0 ? [] : placed(chunks ?? this.#lists.get(id) ?? []);
    const startingAt = new Map(Array.from(list, (chunk) => [chunk.position, chunk]));
    let position = offset;
    for (const [start, end] of [...omitted, [size, size] as const]) {
      for await (const sent of reader.chunksOf(start - position)) {
        this.bytes += sent.length;
        yield sent;
      }
      for (position = start; position < end; ) {
        const chunk = startingAt.get(position);
        if (chunk === undefined || position + chunk.size > end)
          throw badData(`The object ${id} lacks part of a chunk.`);
        const bytes = this.#local.read(chunk);
        if (bytes === null) {
          this.canOmit = false;
          throw new RetryableError(`The chunk ${chunk.id} of the object ${id} was left out, but is not here.`);
        }
        yield bytes;
        position += chunk.size;
      }
    }
  }

  async *#withProgress({ size, offset }: BlobHeader, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let done = offset;
    for await (const chunk of chunks) {
      yield chunk;
      done += chunk.length;
      this.options.onProgress?.(this.stored + done / size);
    }
  }

  #count(id: string): void {
    this.options.awaited?.delete(id);
    this.stored++;
    this.options.onProgress?.(this.stored);
  }
}

function mismatch(id: string) {
  return badData(`The content of the object ${id} does not match its id.`);
}
