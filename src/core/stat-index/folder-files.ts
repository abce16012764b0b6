/** What is known of one path, on disk and in HEAD. */
export class FileFacts {
  /** 0 where there is no tracked file. */
  stamp = 0;
  size = 0;
  executable = false;
  /** The content's id, once it has been hashed. */
  id: string | null = null;
  /** Whether an unchanged stamp proves that `id` still holds. */
  settled = false;
  head: string | null = null;
}

// A packed folder is a row for each file, sorted by name, and then the content ids that differ from HEAD's.
// These are the offsets in a row. Numbers are little-endian.
const STAMP = 0;
const SIZE = 8;
/** Where the file's name ends in the folder's names, which are joined with nothing between. */
const NAME_END = 16;
const FLAGS = 20;
const HEAD_ID = 24;
const ID_BYTES = 32;
const ROW_BYTES = HEAD_ID + ID_BYTES;

const EXECUTABLE = 1;
const SETTLED = 2;
const IN_HEAD = 4;
const SAME_AS_HEAD = 8;
/** The bits above these flags count from 1 into the ids after the rows, and are 0 for a file that has none there. */
const FLAG_BITS = 4;

/** The same in memory as in the saved index. Never changed once made. */
export interface PackedFolder {
  readonly count: number;
  readonly names: string;
  readonly rows: Buffer;
}

const NOTHING: PackedFolder = { count: 0, names: "", rows: Buffer.alloc(0) };

const isKnown = ({ stamp, head }: FileFacts) => stamp !== 0 || head !== null;

/**
 * The files of one folder. Most lie packed, at 56 bytes and a name each. One that changes is copied out to an object,
 * so that a change costs the same in a folder of any size, until `pack` folds the changes back in.
 */
export class FolderFiles {
  #packed: PackedFolder;
  /** These hide the rows of the same names. One with neither a stamp nor a place in HEAD counts as absent. */
  #loose: Map<string, FileFacts> | null = null;
  /** Where the last search ended. A scan asks for the names in order. */
  #lastRow = -1;

  constructor(packed = NOTHING) {
    this.#packed = packed;
  }

  static isWellFormed({ count, names, rows }: PackedFolder): boolean {
    const fits = count > 0 && rows.length >= count * ROW_BYTES;
    return fits && rows.readUInt32LE((count - 1) * ROW_BYTES + NAME_END) === names.length;
  }

  get(name: string): Readonly<FileFacts> | undefined {
    const loose = this.#loose?.get(name);
    if (loose !== undefined) return isKnown(loose) ? loose : undefined;
    const row = this.#find(name);
    return row === -1 ? undefined : this.#unpack(row);
  }

  /** The facts to change, made if need be. They are valid until `pack`. */
  edit(name: string): FileFacts {
    this.#loose ??= new Map();
    let facts = this.#loose.get(name);
    if (facts === undefined) {
      const row = this.#find(name);
      facts = row === -1 ? new FileFacts() : this.#unpack(row);
      this.#loose.set(name, facts);
    }
    return facts;
  }

  /** Whether this stamp proves that a file of HEAD is as it was last seen. */
  isUnchanged(name: string, stamp: number): boolean {
    const loose = this.#loose?.get(name);
    if (loose !== undefined) return loose.settled && loose.head !== null && loose.stamp === stamp;
    const row = this.#find(name);
    if (row === -1 || this.#packed.rows.readDoubleLE(row * ROW_BYTES + STAMP) !== stamp) return false;
    return (this.#flagsAt(row) & (SETTLED | IN_HEAD)) === (SETTLED | IN_HEAD);
  }

  names(): string[] {
    const names = [];
    for (let row = 0; row < this.#packed.count; row++) {
      const name = this.#nameAt(row);
      if (!this.#loose?.has(name)) names.push(name);
    }
    for (const [name, facts] of this.#loose ?? []) if (isKnown(facts)) names.push(name);
    return names;
  }

  /** Sums up the packed rows. `notable` names those that are not plain files equal to HEAD's. */
  survey(): { onDisk: number; inHead: number; notable: string[] } {
    let [onDisk, inHead] = [0, 0];
    const notable = [];
    for (let row = 0; row < this.#packed.count; row++) {
      const flags = this.#flagsAt(row);
      if (this.#packed.rows.readDoubleLE(row * ROW_BYTES + STAMP) !== 0) onDisk++;
      if (flags & IN_HEAD) inHead++;
      if ((flags & (SAME_AS_HEAD | EXECUTABLE)) !== SAME_AS_HEAD) notable.push(this.#nameAt(row));
    }
    return { onDisk, inHead, notable };
  }

  pack(): PackedFolder {
    const loose = this.#loose;
    if (loose === null) return this.#packed;
    const names = this.names().sort();
    const entries = names.map((name) => ({ name, facts: loose.get(name) ?? this.#unpack(this.#find(name)) }));
    const differing = entries.filter(({ facts }) => facts.id !== null && facts.id !== facts.head).length;
    const rows = Buffer.alloc(names.length * ROW_BYTES + differing * ID_BYTES);
    let [nameEnd, ownIds] = [0, 0];
    for (const [row, { name, facts }] of entries.entries()) {
      const at = row * ROW_BYTES;
      let flags = (facts.executable ? EXECUTABLE : 0) | (facts.settled ? SETTLED : 0);
      if (facts.head !== null) {
        flags |= IN_HEAD;
        rows.write(facts.head, at + HEAD_ID, ID_BYTES, "hex");
      }
      if (facts.id !== null && facts.id === facts.head) flags |= SAME_AS_HEAD;
      else if (facts.id !== null) {
        rows.write(facts.id, names.length * ROW_BYTES + ownIds * ID_BYTES, ID_BYTES, "hex");
        flags |= ++ownIds << FLAG_BITS;
      }
      nameEnd += name.length;
      rows.writeDoubleLE(facts.stamp, at + STAMP);
      rows.writeDoubleLE(facts.size, at + SIZE);
      rows.writeUInt32LE(nameEnd, at + NAME_END);
      rows.writeUInt32LE(flags, at + FLAGS);
    }
    this.#packed = { count: names.length, names: names.join(""), rows };
    this.#loose = null;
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

  #unpack(row: number): FileFacts {
    const { count, rows } = this.#packed;
    const idAt = (offset: number) => rows.toString("hex", offset, offset + ID_BYTES);
    const at = row * ROW_BYTES;
    const flags = this.#flagsAt(row);
    const ownId = flags >>> FLAG_BITS;
    const facts = new FileFacts();
    facts.stamp = rows.readDoubleLE(at + STAMP);
    facts.size = rows.readDoubleLE(at + SIZE);
    facts.executable = (flags & EXECUTABLE) !== 0;
    facts.settled = (flags & SETTLED) !== 0;
    if (flags & IN_HEAD) facts.head = idAt(at + HEAD_ID);
    if (flags & SAME_AS_HEAD) facts.id = facts.head;
    else if (ownId !== 0) facts.id = idAt(count * ROW_BYTES + (ownId - 1) * ID_BYTES);
    return facts;
  }
}
