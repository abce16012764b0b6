import type { ImportOptions, ObjectImport, ObjectStore } from "../../store/store.ts";
import { badData } from "../../validation/records.ts";
import { RetryableError } from "../failures.ts";
import type { BlobHeader, Offsets } from "./blob-stream.ts";
import { parseBlobHeader } from "./blob-stream.ts";
import { FrameReader } from "./frames.ts";

/** A larger blob is stored as it arrives, and its transfer can resume at the byte where it broke off. */
const SMALL_BYTES = 1 << 20;

export interface ReceiverOptions extends ImportOptions {
  /** The blobs to accept. Each is removed from the set as it arrives. Without it, every blob is accepted. */
  readonly awaited?: Set<string>;
  /** Is given each small blob, once it has been checked against its id. */
  readonly onSmallBlob?: (id: string, bytes: Uint8Array) => void;
  /** Is given the number of blobs so far, with a fraction for a large one that is still arriving. */
  readonly onProgress?: (done: number) => void;
}

/** Reads the blobs that another repository sends, and imports them into a store. */
export class BlobReceiver {
  stored = 0;
  bytes = 0;
  readonly #import: ObjectImport;

  constructor(
    objects: ObjectStore,
    private readonly options: ReceiverOptions = {},
  ) {
    this.#import = objects.startImport(options);
  }

  get awaited(): string[] {
    return [...(this.options.awaited ?? [])];
  }

  /** How many bytes of each blob earlier transfers left. */
  offsets(): Offsets {
    return this.#import.offsets();
  }

  /** Keeps every blob that arrived whole, even if the stream then breaks. */
  async receive(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const reader = new FrameReader(chunks);
    try {
      for await (const header of reader.headers(parseBlobHeader)) {
        const { id, size, offset } = header;
        if (this.options.awaited?.has(id) === false) throw badData(`The object ${id} was not asked for.`);
        if (offset > 0 || size > SMALL_BYTES) await this.#addLarge(header, reader.chunksOf(size - offset));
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

  async #addLarge(header: BlobHeader, chunks: AsyncIterable<Buffer>): Promise<void> {
    const { id, offset } = header;
    const outcome = await this.#import.addStream(id, offset, this.#withProgress(header, chunks));
    if (outcome === "stored") return this.#count(id);
    if (outcome === "start-lost") throw new RetryableError(`The start of the object ${id} is gone.`);
    throw offset === 0 ? mismatch(id) : new RetryableError(`The kept start of the object ${id} was damaged.`);
  }

  async *#withProgress({ size, offset }: BlobHeader, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let done = offset;
    for await (const chunk of chunks) {
      yield chunk;
      done += chunk.length;
      this.bytes += chunk.length;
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
