import type { EntryKind } from "../model/entry-kind.ts";

/** What is known of one path, on disk and in HEAD. */
export class IndexEntry {
  /** 0 where there is no tracked file. */
  statFingerprint = 0;
  size = 0;
  kind: EntryKind = "file";
  /** The content's id, once it has been hashed. */
  id: string | null = null;
  /** If true, an unchanged fingerprint does not prove that `id` still holds. */
  racy = true;
  head: string | null = null;
}

// A packed folder is a row for each file, sorted by name, and then the content ids that differ from HEAD's.
// These are the offsets in a row. Numbers are little-endian.
const FINGERPRINT = 0;
const SIZE = 8;
/** Where the file's name ends in the folder's names, which are joined with nothing between. */
const NAME_END = 16;
const FLAGS = 20;
const HEAD_ID = 24;
const ID_BYTES = 32;
const ROW_BYTES = HEAD_ID + ID_BYTES;

const EXECUTABLE = 1;
const NOT_RACY = 2;
const IN_HEAD = 4;
const SAME_AS_HEAD = 8;
/**
 * The bits above these flags hold a 1-based index into the ids after the rows. They are 0 if the file has no id there.
 */
const FLAG_BITS = 4;

/** The same in memory as in the saved index. Never changed once made. */
export interface PackedFolder {
  readonly count: number;
  readonly names: string;
  readonly rows: Buffer;
}

const NOTHING: PackedFolder = { count: 0, names: "", rows: Buffer.alloc(0) };

const isKnown = ({ statFingerprint, head }: IndexEntry) => statFingerprint !== 0 || head !== null;

/**
 * The files of one folder. Most are packed, at 56 bytes plus the name each. A file that changes is unpacked into an
 * object, so a change costs the same in a folder of any size. `pack` folds the changes back in.
 */
export class FolderFiles {
  #packed: PackedFolder;
  /**
   * Entries here override the packed rows of the same name. One with no fingerprint and no id in HEAD counts as absent.
   */
  #unpacked: Map<string, IndexEntry> | null = null;
  /** Where the last search ended. A scan asks for the names in order. */
  #lastRow = -1;

  constructor(packed = NOTHING) {
    this.#packed = packed;
  }

  static isWellFormed({ count, names, rows }: PackedFolder): boolean {
    const fits = count > 0 && rows.length >= count * ROW_BYTES;
    return fits && rows.readUInt32LE((count - 1) * ROW_BYTES + NAME_END) === names.length;
  }

  get(name: string): Readonly<IndexEntry> | undefined {
    const unpacked = this.#unpacked?.get(name);
    if (unpacked !== undefined) return isKnown(unpacked) ? unpacked : undefined;
    const row = this.#find(name);
    return row === -1 ? undefined : this.#unpack(row);
  }

  /** Returns an entry to modify, creating it if needed. It is valid until `pack`. */
  edit(name: string): IndexEntry {
    this.#unpacked ??= new Map();
    let entry = this.#unpacked.get(name);
    if (entry === undefined) {
      const row = this.#find(name);
      entry = row === -1 ? new IndexEntry() : this.#unpack(row);
      this.#unpacked.set(name, entry);
    }
    return entry;
  }

  /** Whether this fingerprint proves that a file in HEAD has not changed since it was last seen. */
  isUnchanged(name: string, statFingerprint: number): boolean {
    const unpacked = this.#unpacked?.get(name);
    if (unpacked !== undefined)
      return !unpacked.racy && unpacked.head !== null && unpacked.statFingerprint === statFingerprint;
    const row = this.#find(name);
    if (row === -1 || this.#packed.rows.readDoubleLE(row * ROW_BYTES + FINGERPRINT) !== statFingerprint) return false;
    return (this.#flagsAt(row) & (NOT_RACY | IN_HEAD)) === (NOT_RACY | IN_HEAD);
  }

  names(): string[] {
    const names = [];
    for (let row = 0; row < this.#packed.count; row++) {
      const name = this.#nameAt(row);
      if (!this.#unpacked?.has(name)) names.push(name);
    }
    for (const [name, entry] of this.#unpacked ?? []) if (isKnown(entry)) names.push(name);
    return names;
  }

  /** Sums up the packed rows. `notable` names those that are not plain files equal to HEAD's. */
  summarise(): { onDisk: number; inHead: number; notable: string[] } {
    let [onDisk, inHead] = [0, 0];
    const notable = [];
    for (let row = 0; row < this.#packed.count; row++) {
      const flags = this.#flagsAt(row);
      if (this.#packed.rows.readDoubleLE(row * ROW_BYTES + FINGERPRINT) !== 0) onDisk++;
      if (flags & IN_HEAD) inHead++;
      if ((flags & (SAME_AS_HEAD | EXECUTABLE)) !== SAME_AS_HEAD) notable.push(this.#nameAt(row));
    }
    return { onDisk, inHead, notable };
  }

  pack(): PackedFolder {
    const unpacked = this.#unpacked;
    if (unpacked === null) return this.#packed;
    const names = this.names().sort();
    const entries = names.map((name) => ({ name, entry: unpacked.get(name) ?? this.#unpack(this.#find(name)) }));
    const differing = entries.filter(({ entry }) => entry.id !== null && entry.id !== entry.head).length;
    const rows = Buffer.alloc(names.length * ROW_BYTES + differing * ID_BYTES);
    let [nameEnd, ownIds] = [0, 0];
    for (const [row, { name, entry }] of entries.entries()) {
      const at = row * ROW_BYTES;
      let flags = (entry.kind === "executable" ? EXECUTABLE : 0) | (entry.racy ? 0 : NOT_RACY);
      if (entry.head !== null) {
        flags |= IN_HEAD;
        rows.write(entry.head, at + HEAD_ID, ID_BYTES, "hex");
      }
      if (entry.id !== null && entry.id === entry.head) flags |= SAME_AS_HEAD;
      else if (entry.id !== null) {
        rows.write(entry.id, names.length * ROW_BYTES + ownIds * ID_BYTES, ID_BYTES, "hex");
        flags |= ++ownIds << FLAG_BITS;
      }
      nameEnd += name.length;
      rows.writeDoubleLE(entry.statFingerprint, at + FINGERPRINT);
      rows.writeDoubleLE(entry.size, at + SIZE);
      rows.writeUInt32LE(nameEnd, at + NAME_END);
      rows.writeUInt32LE(flags, at + FLAGS);
    }
    this.#packed = { count: names.length, names: names.join(""), rows };
    this.#unpacked = null;
    return this.#packed;
  }

  /** The row of that name, or -1. */
  #find(name: string): number {
    const { count } = this.#packed;
    const next = this.#lastRow + 1;
    if (next < count && this.#nameAt(next) === name) return ++this.#lastRow;
    for (let low = 0, high = count - 1; low <= high; ) {
      const middle = (low + high) >> 1;
      const other = this.#nameAt(middle);
      if (other === name) {
        this.#lastRow = middle;
        return middle;
      }
      if (other < name) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  #nameAt(row: number): string {
    const { names, rows } = this.#packed;
    const start = row === 0 ? 0 : rows.readUInt32LE((row - 1) * ROW_BYTES + NAME_END);
    return names.slice(start, rows.readUInt32LE(row * ROW_BYTES + NAME_END));
  }

  #flagsAt(row: number): number {
    return this.#packed.rows.readUInt32LE(row * ROW_BYTES + FLAGS);
  }

  #unpack(row: number): IndexEntry {
    const { count, rows } = this.#packed;
    const idAt = (offset: number) => rows.toString("hex", offset, offset + ID_BYTES);
    const at = row * ROW_BYTES;
    const flags = this.#flagsAt(row);
    const ownId = flags >>> FLAG_BITS;
    const entry = new IndexEntry();
    entry.statFingerprint = rows.readDoubleLE(at + FINGERPRINT);
    entry.size = rows.readDoubleLE(at + SIZE);
    entry.kind = flags & EXECUTABLE ? "executable" : "file";
    entry.racy = (flags & NOT_RACY) === 0;
    if (flags & IN_HEAD) entry.head = idAt(at + HEAD_ID);
    if (flags & SAME_AS_HEAD) entry.id = entry.head;
    else if (ownId !== 0) entry.id = idAt(count * ROW_BYTES + (ownId - 1) * ID_BYTES);
    return entry;
  }
}
