import { badData } from "../../validation/records.ts";
import { RetryableError } from "../failures.ts";

// A stream is a run of frames: four bytes of length, a JSON header of that length, and any content that it announces.

export const FRAMES_TYPE = "application/x-muse-frames";

const MAX_HEADER_BYTES = 128 << 20;
export const BUFFER_BYTES = 256 << 10;

export function frame(header: object): Buffer {
  const text = JSON.stringify(header);
  const length = Buffer.byteLength(text);
  const bytes = Buffer.allocUnsafe(4 + length);
  bytes.writeUInt32BE(length);
  bytes.write(text, 4);
  return bytes;
}

export class FrameReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #chunk: Buffer = Buffer.alloc(0);
  #at = 0;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /**
   * Yields each header in turn. If a header announces content, the caller must read that before asking for the next
   * header.
   */
  async *headers<Header>(parse: (value: unknown) => Header | undefined): AsyncGenerator<Header> {
    try {
      while (this.#at < this.#chunk.length || (await this.#fill())) {
        const length = (this.ready(4) ?? (await this.bytes(4))).readUInt32BE();
        if (length > MAX_HEADER_BYTES) throw badData("A record in the stream is larger than the limit of 128 MiB.");
        const header = parse(parseOrNull((this.ready(length) ?? (await this.bytes(length))).toString()));
        if (header === undefined) throw badData("A record in the stream is malformed.");
        yield header;
      }
    } finally {
      await this.#chunks.return?.();
    }
  }

  /**
   * The next bytes if they have already arrived, or null. They usually have, and an `await` for each read measurably
   * slows a clone.
   */
  ready(length: number): Buffer | null {
    return this.#at + length <= this.#chunk.length ? this.#take(length) : null;
  }

  async bytes(length: number): Promise<Buffer> {
    const parts = [];
    for await (const chunk of this.chunksOf(length)) parts.push(chunk);
    return Buffer.concat(parts);
  }

  async *chunksOf(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0; ) {
      if (!(await this.#fill())) throw new RetryableError("The stream ended in the middle of a record.");
      const chunk = this.#take(Math.min(left, this.#chunk.length - this.#at));
      left -= chunk.length;
      yield chunk;
    }
  }

  #take(length: number): Buffer {
    this.#at += length;
    return this.#chunk.subarray(this.#at - length, this.#at);
  }

  /** False at the end of the stream. */
  async #fill(): Promise<boolean> {
    while (this.#at === this.#chunk.length) {
      const next = await this.#chunks.next();
      if (next.done) return false;
      this.#chunk = Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
      this.#at = 0;
    }
    return true;
  }
}

function parseOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
