// A pack is a signature, records, an index of them and a trailer. It never changes once it has its name.

import { closeSync, openSync, readSync, statSync } from "node:fs";
import { defined } from "../../../../common/defined.ts";
import { damaged, isMissing, type MuseError, unlessDamaged } from "../../../errors.ts";
import type { PackFile, RecordKind, StoredRecord } from "./record.ts";
import {
  checksumOf,
  damagedRecord,
  HEADER_BYTES,
  keyOf,
  keyRangeOf,
  LINK_BYTES,
  parseRecord,
  payloadOf,
} from "./record.ts";

export const SIGNATURE = Buffer.from("MUSEPAK1");
export const MAX_RECORDS = 1 << 20;
/** Seven bytes of key, and four of offset. */
const ENTRY_BYTES = 11;
/** The number of entries, and the checksum of the index with that number. */
const TRAILER_BYTES = 8;
/** Most records fit in this, and so take one read. */
const FIRST_READ_BYTES = 2048;

export interface IndexEntry {
  readonly key: number;
  readonly offset: number;
}

/** Kept as two arrays, because an object for each of millions of chunks would take ten times the memory. */
interface Index {
  readonly keys: Float64Array;
  readonly offsets: Uint32Array;
  /** True if the stored index was damaged, and this one was found by walking the records. */
  readonly isRebuilt: boolean;
}

const byKey = (a: IndexEntry, b: IndexEntry) => a.key - b.key || a.offset - b.offset;

/** The index and the trailer. */
export function formatIndex(entries: readonly IndexEntry[]): Buffer {
  const bytes = Buffer.allocUnsafe(entries.length * ENTRY_BYTES + TRAILER_BYTES);
  let at = 0;
  for (const { key, offset } of entries.toSorted(byKey)) {
    at = bytes.writeUInt8(Math.floor(key / 2 ** 48), at);
    at = bytes.writeUIntBE(key % 2 ** 48, at, 6);
    at = bytes.writeUInt32BE(offset, at);
  }
  at = bytes.writeUInt32BE(entries.length, at);
  bytes.writeUInt32BE(checksumOf(bytes.subarray(0, at)), at);
  return bytes;
}

/** The first place in sorted numbers that holds `value` or more. */
export function lowerBound(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (defined(sorted[middle]) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function withOpenFile<T>(path: string, use: (read: PackFile["read"]) => T): T {
  const fd = openSync(path, "r");
  try {
    return use((offset, length) => {
      const bytes = Buffer.allocUnsafe(length);
      let filled = 0;
      for (let more = length; more > 0 && filled < length; filled += more) {
        more = readSync(fd, bytes, filled, length - filled, offset + filled);
      }
      return bytes.subarray(0, filled);
    });
  } finally {
    closeSync(fd);
  }
}

/**
 * Reads a pack. The file is opened anew for each read, so that its removal is noticed at once, and the daemon never
 * keeps a volume busy.
 */
export class Pack implements PackFile {
  readonly size: number;
  readonly mode: number;
  readonly writtenAt: number;
  #index: Index | undefined;

  constructor(readonly path: string) {
    const { size, mode, mtimeMs } = statSync(path);
    [this.size, this.mode, this.writtenAt] = [size, mode & 0o777, mtimeMs];
  }

  get keys(): Float64Array {
    return this.#loaded().keys;
  }

  /** 0 once the pack is gone. */
  get recordCount(): number {
    try {
      return this.keys.length;
    } catch (error) {
      if (isMissing(error)) return 0;
      throw error;
    }
  }

  read(offset: number, length: number): Buffer {
    return withOpenFile(this.path, (read) => read(offset, Math.max(0, Math.min(length, this.size - offset))));
  }

  find(kind: RecordKind, id: string): StoredRecord[] {
    const { keys, offsets } = this.#loaded();
    const key = keyOf(kind, id);
    const found = [];
    for (let at = lowerBound(keys, key); keys[at] === key; at++) {
      const offset = defined(offsets[at]);
      const record = parseRecord(this, offset, this.read(offset, FIRST_READ_BYTES));
      if (record?.id === id && record.kind === kind) found.push(record);
    }
    return found;
  }

  /** The records whose headers are sound, in the order that they were written. */
  records(kind?: RecordKind): StoredRecord[] {
    const offsets = this.#offsetsOf(kind);
    if (offsets.length === 0) return [];
    return withOpenFile(this.path, (read) =>
      Array.from(offsets.sort(), (offset) => parseRecord(this, offset, read(offset, HEADER_BYTES + LINK_BYTES))),
    ).filter((record): record is StoredRecord => record !== null && (kind === undefined || record.kind === kind));
  }

  /** Whether `records` gave all of that kind, with none lost to a damaged header or index. */
  isComplete(kind: RecordKind, records: readonly StoredRecord[]): boolean {
    return !this.#loaded().isRebuilt && records.length === this.#offsetsOf(kind).length;
  }

  /** Reads every byte from the disk, and describes the first damage. Null if there is none. */
  firstDamage(onProgress: (bytes: number) => void = () => {}): MuseError | null {
    const fresh = new Pack(this.path);
    const { keys, isRebuilt } = fresh.#loaded();
    if (!fresh.read(0, SIGNATURE.length).equals(SIGNATURE)) return damaged(this.path, "its signature is wrong");
    if (isRebuilt) return damaged(this.path, "its index cannot be read, and has to be rebuilt from its records");
    let end = SIGNATURE.length;
    for (const record of fresh.records()) {
      if (record.offset !== end) break;
      if (unlessDamaged(() => payloadOf(record)) === null) return damagedRecord(record, "it fails its checksum");
      end += HEADER_BYTES + record.length;
      onProgress(end);
    }
    const isWhole = end + keys.length * ENTRY_BYTES + TRAILER_BYTES === fresh.size;
    return isWhole ? null : damaged(this.path, `the record at byte ${end} has a bad header`);
  }

  #offsetsOf(kind: RecordKind | undefined): Uint32Array {
    const { keys, offsets } = this.#loaded();
    return kind === undefined
      ? offsets.slice()
      : offsets.slice(...keyRangeOf(kind).map((key) => lowerBound(keys, key)));
  }

  #loaded(): Index {
    this.#index ??= withOpenFile(this.path, (read) => this.#readIndex(read) ?? this.#rebuildIndex(read));
    return this.#index;
  }

  #readIndex(read: PackFile["read"]): Index | null {
    const trailer = read(Math.max(0, this.size - TRAILER_BYTES), TRAILER_BYTES);
    const count = trailer.length === TRAILER_BYTES ? trailer.readUInt32BE() : Number.POSITIVE_INFINITY;
    if (count > MAX_RECORDS || count * (ENTRY_BYTES + HEADER_BYTES) > this.size - TRAILER_BYTES) return null;
    const bytes = read(this.size - TRAILER_BYTES - count * ENTRY_BYTES, count * ENTRY_BYTES + 4);
    if (checksumOf(bytes) !== trailer.readUInt32BE(4)) return null;
    const [keys, offsets] = [new Float64Array(count), new Uint32Array(count)];
    for (let entry = 0, at = 0; entry < count; entry++, at += ENTRY_BYTES) {
      keys[entry] = bytes.readUInt8(at) * 2 ** 48 + bytes.readUIntBE(at + 1, 6);
      offsets[entry] = bytes.readUInt32BE(at + 7);
    }
    return { keys, offsets, isRebuilt: false };
  }

  #rebuildIndex(read: PackFile["read"]): Index {
    const entries: IndexEntry[] = [];
    for (let offset = SIGNATURE.length; entries.length < MAX_RECORDS && offset < 2 ** 32; ) {
      const record = parseRecord(this, offset, read(offset, HEADER_BYTES));
      if (record === null) break;
      entries.push({ key: keyOf(record.kind, record.id), offset });
      offset += HEADER_BYTES + record.length;
    }
    entries.sort(byKey);
    const keys = Float64Array.from(entries, ({ key }) => key);
    return { keys, offsets: Uint32Array.from(entries, ({ offset }) => offset), isRebuilt: true };
  }
}
