// Finds and damages records in pack files. It reads the format as the manual gives it, and shares no code with Muse.
import { hash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";

export const KINDS = ["object", "snapshot", "commit", "chunk"];
export const ENCODINGS = ["plain", "pcm", "chunks", "delta", "gzip", "gzip-delta", "edits", "borrowed"];

/** `store` is the folder that holds `packs`. */
export function packFiles(store: string, folders = ["records", "chunks"]): string[] {
  return folders
    .map((name) => `${store}/packs/${name}`)
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder).map((name) => `${folder}/${name}`) : []))
    .filter((path) => path.endsWith(".pack"));
}

export function recordsIn(store: string) {
  return packFiles(store).flatMap((file) => {
    const bytes = readFileSync(file);
    const records = [];
    for (let offset = 8; records.length < bytes.readUInt32BE(bytes.length - 8); ) {
      const length = bytes.readUInt32BE(offset + 44);
      const id = bytes.toString("hex", offset + 2, offset + 34);
      records.push({ file, offset, length, id, kind: KINDS[bytes[offset]], encoding: ENCODINGS[bytes[offset + 1]] });
      offset += 56 + length;
    }
    return records;
  });
}

export function flipByte(file: string, at: number): void {
  const bytes = readFileSync(file);
  bytes[at] ^= 0x10;
  writeFileSync(file, bytes);
}

/** Flips a byte in the middle of every copy's payload. */
export function damageRecord(store: string, kind: string, id: string): void {
  const copies = recordsIn(store).filter((record) => record.kind === kind && record.id === id);
  if (copies.length === 0) throw new Error(`No pack holds the ${kind} ${id}.`);
  for (const { file, offset, length } of copies) flipByte(file, offset + 56 + (length >> 1));
}

export function bytesBelow(folder: string): number {
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  const files = paths
    .map((path) => statSync(`${folder}/${path}`, { throwIfNoEntry: false }))
    .filter((stats) => stats?.isFile());
  return files.reduce((total, { size }) => total + size, 0);
}

const checksum = (bytes: Buffer) => hash("sha256", bytes, "buffer").subarray(0, 4);

function number(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

/** A pack whose checksums are all right, whatever its records claim. */
export function forgePack(records): Buffer {
  const parts = [Buffer.from("MUSEPAK1")];
  const entries = [];
  let offset = 8;
  for (const { kind, encoding, id, size, payload, length = payload.length } of records) {
    const start = Buffer.concat([Buffer.of(KINDS.indexOf(kind), ENCODINGS.indexOf(encoding)), Buffer.from(id, "hex")]);
    const header = Buffer.concat([start, number(size, 6), number(0, 4), number(length, 4), checksum(payload)]);
    parts.push(header, checksum(header), payload);
    entries.push(Buffer.concat([start.subarray(0, 1), start.subarray(2, 8), number(offset, 4)]));
    offset += 56 + payload.length;
  }
  const index = Buffer.concat([...entries.sort(Buffer.compare), number(records.length, 4)]);
  return Buffer.concat([...parts, index, checksum(index)]);
}
