import { closeSync, fchmodSync, openSync, writeSync } from "node:fs";
import { defined } from "../../../../common/defined.ts";
import { removeIfPresent } from "../../../disk/files.ts";
import type { DiskWriter } from "../../../disk/writer.ts";
import { formatIndex, Pack, SIGNATURE, withOpenFile } from "./pack.ts";
import type { PackFile, RecordHeader, RecordKind, StoredRecord } from "./record.ts";
import { formatHeader, keyOf, LINK_BYTES, parseRecord } from "./record.ts";

const BUFFERED_BYTES = 1 << 20;

/** Writes one pack to a temporary file. It holds no file open, so it can simply be dropped. */
export class PackWriter implements PackFile {
  readonly records: StoredRecord[] = [];
  mode: number;
  size = SIGNATURE.length;
  isSealed = false;
  readonly #byId = new Map<string, StoredRecord>();
  #buffered: Buffer[] = [SIGNATURE];
  #written = 0;
  #path: string | undefined;

  constructor(private readonly disk: DiskWriter) {
    this.mode = disk.fileMode;
  }

  get path(): string {
    this.#path ??= this.disk.tempPath();
    return this.#path;
  }

  /** The pack can be read by no one who could not read a file of this `mode`. */
  add(header: RecordHeader, payload: Buffer, mode = 0o666): StoredRecord {
    const bytes = formatHeader(header, payload);
    // This outlives the call, and a piece of Node's shared pool would keep all 8 KiB around it alive.
    const start = Buffer.alloc(bytes.length + Math.min(payload.length, LINK_BYTES));
    payload.copy(start, bytes.copy(start));
    const record = defined(parseRecord(this, this.size, start));
    this.records.push(record);
    this.#byId.set(header.kind + header.id, record);
    this.mode &= 0o600 | (mode & 0o040 ? 0o060 : 0) | (mode & 0o004 ? 0o006 : 0);
    this.#append(bytes, payload);
    if (this.size - this.#written >= BUFFERED_BYTES) this.#spill();
    return record;
  }

  find(kind: RecordKind, id: string): StoredRecord[] {
    const record = this.#byId.get(kind + id);
    return record === undefined ? [] : [record];
  }

  read(offset: number, length: number): Buffer {
    if (offset + length > this.#written) this.#spill();
    return withOpenFile(this.path, (read) => read(offset, length));
  }

  /** Ends the file with its index. After a failure it can be called again. */
  seal(): void {
    if (!this.isSealed)
      this.#append(formatIndex(this.records.map(({ kind, id, offset }) => ({ key: keyOf(kind, id), offset }))));
    this.isSealed = true;
    this.#spill();
  }

  /** The sealed file, as any reader will find it. */
  readBack(): Pack {
    return new Pack(this.path);
  }

  discard(): void {
    if (this.#path !== undefined) removeIfPresent(this.#path);
  }

  #append(...parts: Buffer[]): void {
    this.#buffered.push(...parts);
    for (const { length } of parts) this.size += length;
  }

  /** The file stays private until it is sealed, when its mode is known. */
  #spill(): void {
    if (this.#buffered.length === 0) return;
    const bytes = Buffer.concat(this.#buffered);
    const fd = openSync(this.path, this.#written === 0 ? "w" : "r+", 0o600);
    try {
      for (let done = 0; done < bytes.length; )
        done += writeSync(fd, bytes, done, bytes.length - done, this.#written + done);
      if (this.isSealed) fchmodSync(fd, this.mode);
    } finally {
      closeSync(fd);
    }
    [this.#buffered, this.#written] = [[], this.size];
  }
}
