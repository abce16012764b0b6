import { defined } from "../../../../common/defined.ts";
import { unlessDamaged } from "../../../errors.ts";
import type { Task } from "../../../task.ts";
import type { Pack } from "../packs/pack.ts";
import { PackDrafts, type PackLabel } from "../packs/pack-drafts.ts";
import type { PackFolder } from "../packs/pack-folder.ts";
import { type Encoded, payloadOf, type RecordHeader, type StoredRecord } from "../packs/record.ts";
import { type StoreParts, setAside } from "../parts.ts";

/** New packs that are to take the place of some old ones in a folder. */
export class Rewrite {
  readonly drafts: PackDrafts;
  /** Sources that hold something which could not be read, and so must not be deleted. */
  readonly #damaged = new Set<string>();
  readonly #reencoded: StoredRecord[] = [];

  constructor(
    readonly folder: PackFolder,
    readonly sources: readonly Pack[],
    label: PackLabel,
  ) {
    this.drafts = new PackDrafts(folder.path, folder.disk, folder.maxPackBytes, label);
  }

  /** The records of all sources that pass their checksums. */
  soundRecords(task: Task | undefined): StoredRecord[] {
    return this.sources.flatMap((pack, done) => {
      task?.progress("Reading packs", done, this.sources.length);
      if (pack.firstDamage(() => task?.throwIfCancelled()) === null) return pack.records();
      this.#damaged.add(pack.path);
      return pack.records().filter((record) => unlessDamaged(() => payloadOf(record)) !== null);
    });
  }

  /** Null if `read` finds damage. The record's pack is then kept. */
  attempt<T>(record: StoredRecord, read: () => T): T | null {
    const result = unlessDamaged(read);
    if (result === null) this.#damaged.add(record.pack.path);
    return result;
  }

  copy(record: StoredRecord): StoredRecord {
    return this.drafts.current.add(record, payloadOf(record), record.pack.mode);
  }

  /** Writes a record in another encoding. */
  reencode(
    source: StoredRecord,
    { encoding, payload }: Encoded,
    size: RecordHeader["size"] = source.size,
  ): StoredRecord {
    const record = this.drafts.current.add({ ...source, encoding, size }, payload, source.pack.mode);
    this.#reencoded.push(record);
    return record;
  }

  /**
   * Completes the new packs and reads them back. A copied record must pass its source's checksum, and `decode`, which
   * has to throw unless the content matches the id, is run on every other.
   */
  async finish(decode: (record: StoredRecord) => unknown, task: Task | undefined): Promise<void> {
    this.drafts.seal();
    for (const writer of this.drafts.writers) {
      const damage = writer.readBack().firstDamage(() => task?.throwIfCancelled());
      if (damage !== null) throw damage;
    }
    for (const [done, record] of this.#reencoded.entries()) {
      task?.progress("Checking new packs", done, this.#reencoded.length);
      decode(record);
    }
    await this.folder.disk.flush();
  }

  /** False if another command has replaced a source meanwhile. What was written may then hold what it removed. */
  get isCurrent(): boolean {
    const present = new Set(this.folder.published().map(({ path }) => path));
    return this.sources.every(({ path }) => present.has(path));
  }

  /** Puts the new packs of finished rewrites in place of the old. Call it under the packs' lock. */
  static async swap(parts: StoreParts, rewrites: readonly Rewrite[], task: Task | undefined): Promise<void> {
    if (rewrites.length === 0) return;
    const { folder } = defined(rewrites[0]);
    for (const { drafts } of rewrites) drafts.publish();
    await parts.disk.flush();
    const replaced = [];
    for (const rewrite of rewrites) {
      for (const pack of rewrite.sources) {
        if (rewrite.#damaged.has(pack.path)) setAside(parts, folder, pack, task);
        else replaced.push(pack);
      }
    }
    await folder.remove(replaced);
  }
}
