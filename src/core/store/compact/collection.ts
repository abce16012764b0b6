import { sum } from "../../../common/sum.ts";
import { damaged, type MuseError } from "../../errors.ts";
import { isId } from "../../model/ids.ts";
import type { Collection } from "../store.ts";
import type { PackFolder } from "./packs/pack-folder.ts";
import { HEADER_BYTES, type RecordKind, type StoredRecord } from "./packs/record.ts";

/**
 * The records of one kind. What no pack holds is looked for among the plain files of the default format, so the store
 * is whole at every point of a conversion.
 */
export abstract class PackedCollection<Loose extends Collection> implements Collection {
  /** Ids that were removed. The next flush takes them out of the packs. */
  readonly removed = new Set<string>();

  constructor(
    readonly kind: RecordKind,
    protected readonly folder: PackFolder,
    readonly loose: Loose,
  ) {}

  has(id: string): boolean {
    return this.copies(id).length > 0 || this.loose.has(id);
  }

  ids(): string[] {
    return [...new Set([...this.loose.ids(), ...this.packedIds()])];
  }

  packedIds(): Set<string> {
    return new Set(this.folder.records(this.kind).flatMap(({ id }) => (this.removed.has(id) ? [] : id)));
  }

  storedAt(id: string): number | undefined {
    const times = [this.loose.storedAt(id) ?? [], this.copies(id).map(({ time }) => time)].flat();
    return times.length === 0 ? undefined : Math.max(...times);
  }

  spaceUsed(ids: readonly string[]): number {
    return this.loose.spaceUsed(ids) + spaceOf(ids.flatMap((id) => this.copies(id)));
  }

  remove(id: string): void {
    this.loose.remove(id);
    if (this.copies(id).length > 0) this.removed.add(id);
  }

  damaged(id: string, cause: string): MuseError {
    const [record] = this.copies(id);
    if (record === undefined && this.loose.storedAt(id) !== undefined) return this.loose.damaged(id, cause);
    return damaged(record?.pack.path ?? this.folder.path, `for the ${this.kind} ${id}, ${cause}`);
  }

  copies(id: string): StoredRecord[] {
    return isId(id) && !this.removed.has(id) ? this.folder.copies(this.kind, id) : [];
  }

  /** Decodes a packed copy. Undefined if there is none. */
  protected readPacked<T>(id: string, decode: (record: StoredRecord) => T): T | undefined {
    return isId(id) && !this.removed.has(id) ? this.folder.read(this.kind, id, decode) : undefined;
  }
}

export const spaceOf = (records: readonly StoredRecord[]) => sum(records.map(({ length }) => HEADER_BYTES + length));
