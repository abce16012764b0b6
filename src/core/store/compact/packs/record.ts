// A record is a header and a payload. `docs/internals/compact-format.md` gives the layout of both.
import { hash } from "node:crypto";
import { damaged, MuseError, messageOf, systemCode } from "../../../errors.ts";
import { MAX_CHUNK_BYTES } from "../../chunker.ts";

// The stored byte is the place in these lists, so they may only grow at the end.
const KINDS = ["object", "snapshot", "commit", "chunk"] as const;
const ENCODINGS = ["plain", "pcm", "chunks", "delta", "gzip", "gzip-delta", "edits", "borrowed"] as const;

export type RecordKind = (typeof KINDS)[number];
export type Encoding = (typeof ENCODINGS)[number];

/** The most that one record may hold or expand to. A reader refuses more before it sets any memory aside. */
export const MAX_BYTES: Readonly<Record<RecordKind, number>> = {
  object: 64 << 20,
  snapshot: 256 << 20,
  commit: 128 << 20,
  chunk: MAX_CHUNK_BYTES,
};

/** What an encoding may add to bytes that it cannot shrink. */
export const OVERHEAD_BYTES = 8192;
export const HEADER_BYTES = 56;

export interface Encoded {
  readonly encoding: Encoding;
  readonly payload: Buffer;
}

export interface RecordHeader {
  readonly kind: RecordKind;
  readonly encoding: Encoding;
  readonly id: string;
  /** The length of what the payload decodes to. */
  readonly size: number;
  /** When it was stored, in milliseconds. Only whole seconds are kept. */
  readonly time: number;
}

/** A file of records: a published pack, or one that is being written. */
export interface PackFile {
  readonly path: string;
  readonly mode: number;
  /** Gives fewer bytes at the end of the file. */
  read(offset: number, length: number): Buffer;
  /** The copies of a record in this file whose headers are sound. */
  find(kind: RecordKind, id: string): StoredRecord[];
}

export interface StoredRecord extends RecordHeader {
  readonly pack: PackFile;
  readonly offset: number;
  /** The payload's length and checksum. */
  readonly length: number;
  readonly checksum: number;
  /** The start of the payload, not checked. It holds at least `LINK_BYTES` of it, or all. */
  readonly start: Buffer;
}

/** A payload that depends on another record names it within this many bytes. */
export const LINK_BYTES = 40;

export const checksumOf = (bytes: Uint8Array) => hash("sha256", bytes, "buffer").readUInt32BE();

/** What a pack's index is sorted by: the kind, and the first six bytes of the id. */
export const keyOf = (kind: RecordKind, id: string) =>
  KINDS.indexOf(kind) * 2 ** 48 + Number.parseInt(id.slice(0, 12), 16);

/** The keys of one kind lie from the first of these up to the second. */
export const keyRangeOf = (kind: RecordKind) => [keyOf(kind, "0"), keyOf(kind, "0") + 2 ** 48] as const;

export function formatHeader({ kind, encoding, id, size, time }: RecordHeader, payload: Buffer): Buffer {
  const header = Buffer.allocUnsafe(HEADER_BYTES);
  header.writeUInt8(KINDS.indexOf(kind), 0);
  header.writeUInt8(ENCODINGS.indexOf(encoding), 1);
  header.write(id, 2, "hex");
  header.writeUIntBE(size, 34, 6);
  header.writeUInt32BE(Math.min(Math.max(0, Math.floor(time / 1000)), 2 ** 32 - 1), 40);
  header.writeUInt32BE(payload.length, 44);
  header.writeUInt32BE(checksumOf(payload), 48);
  header.writeUInt32BE(checksumOf(header.subarray(0, 52)), 52);
  return header;
}

/** `bytes` are those at `offset`. Null if the header is damaged, or claims more than the limits allow. */
export function parseRecord(pack: PackFile, offset: number, bytes: Buffer): StoredRecord | null {
  if (bytes.length < HEADER_BYTES || bytes.readUInt32BE(52) !== checksumOf(bytes.subarray(0, 52))) return null;
  const [kind, encoding] = [KINDS[bytes.readUInt8(0)], ENCODINGS[bytes.readUInt8(1)]];
  const [size, length] = [bytes.readUIntBE(34, 6), bytes.readUInt32BE(44)];
  if (kind === undefined || encoding === undefined || length > MAX_BYTES[kind] + OVERHEAD_BYTES) return null;
  if (size > MAX_BYTES[kind] && !(kind === "object" && encoding === "chunks")) return null;
  const [id, time, checksum] = [bytes.toString("hex", 2, 34), bytes.readUInt32BE(40) * 1000, bytes.readUInt32BE(48)];
  const start = bytes.subarray(HEADER_BYTES, HEADER_BYTES + length);
  return { kind, encoding, id, size, time, pack, offset, length, checksum, start };
}

/** Throws if the payload is damaged. */
export function payloadOf(record: StoredRecord): Buffer {
  const { pack, offset, length, checksum, start } = record;
  const payload = start.length === length ? start : pack.read(offset + HEADER_BYTES, length);
  if (payload.length !== length || checksumOf(payload) !== checksum)
    throw damagedRecord(record, "it fails its checksum");
  return payload;
}

/** The id at the start of a payload that depends on another record. */
export const baseIdOf = ({ start }: StoredRecord) => start.toString("hex", 0, 32);

export function damagedRecord({ pack, kind, id }: StoredRecord, cause: string): MuseError {
  return damaged(pack.path, `the ${kind} ${id} cannot be read, as ${cause}`);
}

/** Runs a decoder. Whatever it objects to is damage in this record, apart from a failure of the disk. */
export function decoding<T>(record: StoredRecord, decode: (payload: Buffer) => T): T {
  const payload = payloadOf(record);
  try {
    return decode(payload);
  } catch (error) {
    if (error instanceof MuseError || (error instanceof Error && "syscall" in error)) throw error;
    throw damagedRecord(
      record,
      error instanceof RangeError || systemCode(error) ? "it is malformed" : messageOf(error),
    );
  }
}
