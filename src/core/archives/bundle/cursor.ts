import { fstatSync, readSync } from "node:fs";
import { type MuseError, refusal } from "../../errors.ts";
import type { InputFile } from "../command-io.ts";

const WINDOW_BYTES = 1 << 16;

/** The limits for one commit or snapshot. File contents have no limit, because they are never held in memory whole. */
export const RECORD_LIMITS = { bytes: 128 << 20, values: 4_000_000, depth: 64 };

/** Reads one encoding of a bundle at a cursor. For each key or item that it yields, the caller must read one value. */
export interface Syntax {
  /** The key that holds an object's bytes. */
  readonly contentKey: string;
  keys(): Iterable<string>;
  items(): Iterable<unknown>;
  /** A whole value, within the limits. */
  value(): unknown;
  content(): Iterable<Buffer>;
  atEnd(): boolean;
}

/** A position in a file, read through a small buffer. The bytes that it returns stay valid. */
export class Cursor {
  position = 0;
  readonly size: number;
  #window = Buffer.alloc(0);
  #start = 0;

  constructor(private readonly source: InputFile) {
    this.size = fstatSync(source.fd).size;
  }

  peek(): number {
    const byte = this.#window[this.position - this.#start];
    if (byte !== undefined) return byte;
    this.#fill(1);
    return this.#window.readUInt8(0);
  }

  byte(): number {
    const byte = this.peek();
    this.position++;
    return byte;
  }

  /** Peeks at the next bytes, at least one, without moving. */
  ahead(): Buffer {
    this.peek();
    return this.#window.subarray(this.position - this.#start);
  }

  take(length: number): Buffer {
    if (this.position < this.#start || this.position + length > this.#start + this.#window.length) this.#fill(length);
    const at = this.position - this.#start;
    this.position += length;
    return this.#window.subarray(at, at + length);
  }

  /** Refuses a record that began at `start` and has grown past a limit. */
  checkLimits(start: number, values: number, depth: number): void {
    const { bytes, values: mostValues, depth: deepest } = RECORD_LIMITS;
    if (this.position - start > bytes) throw this.tooLarge();
    if (values > mostValues) throw this.malformed(`a record has more than the limit of ${mostValues} values`);
    if (depth > deepest) throw this.malformed(`a record nests deeper than the limit of ${deepest} levels`);
  }

  tooLarge(): MuseError {
    return this.malformed(`a record is larger than the limit of ${RECORD_LIMITS.bytes >> 20} MiB`);
  }

  malformed(cause: string): MuseError {
    return refusal(
      "bad-bundle",
      `${this.source.name} cannot be read as a bundle: ${cause} (at byte ${this.position}).`,
      "Copy it again, or make a new one with `muse bundle create`.",
    );
  }

  #fill(needed: number): void {
    const length = Math.min(Math.max(needed, WINDOW_BYTES), this.size - this.position);
    if (length < needed) throw this.malformed("it ends too early");
    const window = Buffer.allocUnsafe(length);
    for (let done = 0; done < length; ) {
      const read = readSync(this.source.fd, window, done, length - done, this.position + done);
      if (read === 0) throw this.malformed("it ends too early");
      done += read;
    }
    this.#window = window;
    this.#start = this.position;
  }
}
