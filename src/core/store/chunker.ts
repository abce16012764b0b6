// Content-defined chunking, after FastCDC. A boundary depends only on the 32 bytes before it, so an edit changes the
// chunks around it and no others. Reading never needs these numbers, but two sides share chunks only if they agree.
import { hash } from "node:crypto";
import { defined } from "../../common/defined.ts";

/** An object of more bytes than this is large: it can be split into chunks, and its transfer can resume. */
export const LARGE_BYTES = 1 << 20;
export const MAX_CHUNK_BYTES = 256 << 10;
const MIN_CHUNK_BYTES = 16 << 10;
const USUAL_CHUNK_BYTES = 64 << 10;

/** A boundary needs this many zero bits: more before the usual size and fewer after it, which keeps sizes near it. */
const [EARLY_BITS, LATE_BITS] = [18, 14];

const GEAR = Int32Array.from({ length: 256 }, (_, byte) => hash("sha256", Uint8Array.of(byte), "buffer").readInt32BE());

/** A chunk's id is the hash of its content. */
export interface ChunkRef {
  readonly id: string;
  readonly size: number;
}

/** Cuts a stream into chunks. Each one given to `take` is valid only during that call. */
export class Chunker {
  readonly #buffer = Buffer.allocUnsafe(4 * MAX_CHUNK_BYTES);
  #filled = 0;

  constructor(private readonly take: (chunk: Buffer) => void) {}

  push(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const part = bytes.subarray(done, done + this.#buffer.length - this.#filled);
      this.#buffer.set(part, this.#filled);
      this.#filled += part.length;
      done += part.length;
      if (this.#filled === this.#buffer.length) this.#cutWhileLeft(MAX_CHUNK_BYTES);
    }
  }

  end(): void {
    this.#cutWhileLeft(1);
  }

  #cutWhileLeft(least: number): void {
    let start = 0;
    while (this.#filled - start >= least) {
      const end = boundaryAfter(this.#buffer, start, Math.min(this.#filled, start + MAX_CHUNK_BYTES));
      this.take(this.#buffer.subarray(start, end));
      start = end;
    }
    this.#buffer.copyWithin(0, start, this.#filled);
    this.#filled -= start;
  }
}

function boundaryAfter(bytes: Uint8Array, start: number, limit: number): number {
  const usual = start + USUAL_CHUNK_BYTES;
  let rolling = 0;
  for (let at = start + MIN_CHUNK_BYTES; at < limit; at++) {
    rolling = ((rolling << 1) + defined(GEAR[defined(bytes[at])])) | 0;
    if (rolling >>> (32 - LATE_BITS) === 0 && (at >= usual || rolling >>> (32 - EARLY_BITS) === 0)) return at + 1;
  }
  return limit;
}

export function chunkListOf(stream: Iterable<Uint8Array>): ChunkRef[] {
  const list: ChunkRef[] = [];
  const chunker = new Chunker((chunk) => list.push({ id: hash("sha256", chunk), size: chunk.length }));
  for (const bytes of stream) chunker.push(bytes);
  chunker.end();
  return list;
}

/** Each chunk of a list, with where it starts in its object. */
export function* placed<Chunk extends ChunkRef>(list: Iterable<Chunk>): Generator<Chunk & { position: number }> {
  let position = 0;
  for (const chunk of list) {
    yield { ...chunk, position };
    position += chunk.size;
  }
}

const REF_BYTES = 36;

/** A list as it is stored and sent: for each chunk, 32 bytes of id and four of size. */
export function encodeChunkList(list: readonly ChunkRef[]): Buffer {
  const bytes = Buffer.allocUnsafe(list.length * REF_BYTES);
  for (const [index, { id, size }] of list.entries()) {
    bytes.write(id, index * REF_BYTES, "hex");
    bytes.writeUInt32BE(size, index * REF_BYTES + 32);
  }
  return bytes;
}

/** Null if the bytes are no such list. */
export function decodeChunkList(bytes: Buffer): ChunkRef[] | null {
  if (bytes.length % REF_BYTES !== 0) return null;
  const list = [];
  for (let at = 0; at < bytes.length; at += REF_BYTES) {
    const size = bytes.readUInt32BE(at + 32);
    if (size === 0 || size > MAX_CHUNK_BYTES) return null;
    list.push({ id: bytes.toString("hex", at, at + 32), size });
  }
  return list;
}
