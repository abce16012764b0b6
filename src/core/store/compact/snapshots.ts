import { isDamage, unlessDamaged } from "../../errors.ts";
import { checkId, EMPTY_ID } from "../../model/ids.ts";
import { type Manifest, PagedManifest } from "../../model/manifest.ts";
import type { SnapshotRecord } from "../../model/snapshot.ts";
import { editsBetween } from "../../model/tree.ts";
import { timestamp } from "../../time.ts";
import { extendedChain, MAX_CHAIN_DEPTH } from "../edit-chain.ts";
import type { LooseSnapshots } from "../loose/snapshots.ts";
import { cachedManifest, cacheManifest } from "../record-caches.ts";
import type { SnapshotOptions, SnapshotStore, StoredEdits } from "../store.ts";
import { PackedCollection } from "./collection.ts";
import type { PackFolder } from "./packs/pack-folder.ts";
import { baseIdOf, damagedRecord, MAX_BYTES, payloadOf, type StoredRecord } from "./packs/record.ts";
import {
  chainLengthOf,
  decodeSnapshot,
  encodeSnapshot,
  type SnapshotDetails,
  shallowestFirst,
} from "./snapshot-record.ts";

export interface WholeSnapshot extends SnapshotDetails {
  readonly manifest: Manifest;
}

export class CompactSnapshots extends PackedCollection<LooseSnapshots> implements SnapshotStore {
  /** The base for a writer that names none. A bundle's snapshots come in the order of its history. */
  #lastWritten: string | undefined;

  constructor(folder: PackFolder, loose: LooseSnapshots) {
    super("snapshot", folder, loose);
  }

  read(id: string): Manifest {
    return id === EMPTY_ID ? new Map() : (cachedManifest(this.folder.path, id) ?? this.readRecord(id).manifest);
  }

  readRecord(id: string): SnapshotRecord {
    const packed = this.#packedUnlessLoose(id);
    if (packed === null) {
      const record = this.loose.readRecord(id);
      cacheManifest(this.folder.path, id, record.manifest);
      return record;
    }
    const { created_at } = packed.fields;
    return { snapshot_id: id, manifest: packed.manifest, created_at: typeof created_at === "string" ? created_at : "" };
  }

  readFields(id: string): Record<string, unknown> {
    const packed = this.#packedUnlessLoose(id);
    return packed === null ? this.loose.readFields(id) : fieldsOf(id, packed);
  }

  storedEdits(id: string): StoredEdits | null {
    const editsIn = (record: StoredRecord) =>
      record.encoding === "edits" ? { base: baseIdOf(record), edits: decodeSnapshot(record).edits } : null;
    return this.folder.read("snapshot", checkId(id), editsIn, shallowestFirst) ?? null;
  }

  approximateTime(id: string): number {
    return this.copies(id)[0]?.time ?? this.loose.approximateTime(id);
  }

  isForeign(id: string): boolean {
    return (
      unlessDamaged(() => this.readPacked(id, (record) => decodeSnapshot(record).foreign)) ?? this.loose.isForeign(id)
    );
  }

  write(manifest: Manifest, { createdAt = timestamp(), base = this.#lastWritten }: SnapshotOptions = {}): string {
    const paged = PagedManifest.from(manifest);
    // A plain file that a conversion has not reached yet keeps its details.
    const loose = this.loose.has(paged.id) ? unlessDamaged(() => this.readLoose(paged.id)) : null;
    return this.add({ fields: { created_at: createdAt }, foreign: false, ...loose, manifest: paged }, base, Date.now());
  }

  add(snapshot: WholeSnapshot, baseId: string | undefined, time: number): string {
    const manifest = PagedManifest.from(snapshot.manifest);
    const { id } = manifest;
    this.removed.delete(id);
    const existing = this.folder.find("snapshot", id, (record) => unlessDamaged(() => this.resolve(record)) !== null);
    if (existing !== undefined) this.folder.relyOn(existing);
    else {
      // A damaged copy is replaced by a whole one, because the base may itself depend on that copy.
      const asEdits = baseId === undefined || this.copies(id).length > 0 ? null : this.#asEdits(snapshot, baseId);
      const { encoding, payload, size } = asEdits ?? encodeSnapshot({ ...snapshot, edits: [...manifest] });
      this.folder.drafts.current.add({ kind: "snapshot", encoding, id, size, time }, payload);
    }
    cacheManifest(this.folder.path, id, manifest);
    this.#lastWritten = id;
    return id;
  }

  /** Undefined if no pack holds it. */
  readWhole(id: string): WholeSnapshot | undefined {
    if (this.removed.has(id)) return undefined;
    return this.folder.read("snapshot", checkId(id), (record) => this.resolve(record), shallowestFirst);
  }

  readLoose(id: string): WholeSnapshot {
    const { snapshot_id: _, manifest: __, ...fields } = this.loose.readFields(id);
    const manifest = PagedManifest.from(this.loose.readRecord(id).manifest);
    if (manifest.id !== id) throw this.loose.damaged(id, "it does not match its id");
    return { fields, manifest, foreign: this.loose.isForeign(id) };
  }

  /** Applies a record to the snapshots below it, and checks the result against its id. */
  resolve(top: StoredRecord): WholeSnapshot {
    const body = decodeSnapshot(top);
    const layers = [body.edits];
    const seen = new Set([top.id]);
    let [record, bytes]: [StoredRecord, number] = [top, 0];
    let below: Manifest | undefined;
    while (record.encoding === "edits" && below === undefined) {
      const baseId = baseIdOf(record);
      bytes += record.size;
      if (seen.has(baseId)) throw damagedRecord(top, "its edits lead in a circle");
      if (seen.add(baseId).size > 2 * MAX_CHAIN_DEPTH || bytes > MAX_BYTES.snapshot) {
        throw damagedRecord(top, "it lies over more edits than the limit allows");
      }
      below = this.#cachedBase(baseId);
      if (below !== undefined) break;
      const base = this.folder.read("snapshot", baseId, (copy) => ({ copy, ...decodeSnapshot(copy) }), shallowestFirst);
      if (base === undefined) throw damagedRecord(top, `it builds on the snapshot ${baseId}, which is missing`);
      record = base.copy;
      if (record.encoding === "edits") layers.push(base.edits);
      // The whole manifest is remembered on its own, since the snapshots around this one build on it too.
      else below = this.#remember(record, PagedManifest.EMPTY.edited(base.edits));
    }
    const manifest = PagedManifest.from(below ?? PagedManifest.EMPTY).edited(layers.reverse().flat());
    return { fields: body.fields, foreign: body.foreign, manifest: this.#remember(top, manifest) };
  }

  /** A base that is gone from the disk must be reported, however well it is remembered. */
  #cachedBase(id: string): Manifest | undefined {
    const cached = cachedManifest(this.folder.path, id);
    return cached !== undefined && this.folder.copies("snapshot", id).length > 0 ? cached : undefined;
  }

  #remember(record: StoredRecord, manifest: PagedManifest): Manifest {
    if (manifest.id !== record.id) throw damagedRecord(record, "it does not match its id");
    return cacheManifest(this.folder.path, record.id, manifest);
  }

  #asEdits(snapshot: WholeSnapshot, baseId: string) {
    if (this.removed.has(baseId)) return null;
    const base = unlessDamaged(() =>
      this.folder.read("snapshot", baseId, (copy) => payloadOf(copy) && copy, shallowestFirst),
    );
    const before = base ? unlessDamaged(() => this.read(baseId)) : null;
    if (!base || before === null) return null;
    const edits = editsBetween(before, snapshot.manifest);
    const length = extendedChain(chainLengthOf(base), edits, snapshot.manifest);
    if (length === null) return null;
    this.folder.relyOn(base);
    return encodeSnapshot({ ...snapshot, edits }, { id: baseId, ...length });
  }

  /** Null if a plain file has to be read. */
  #packedUnlessLoose(id: string): WholeSnapshot | null {
    try {
      const packed = this.readWhole(id) ?? (this.loose.has(id) ? null : this.readWhole(id));
      if (packed === undefined) throw this.damaged(id, "the snapshot is missing");
      return packed;
    } catch (error) {
      if (isDamage(error) && this.loose.has(id)) return null;
      throw error;
    }
  }
}

/** The snapshot as the default format's file holds it. */
export function fieldsOf(snapshot_id: string, { manifest, fields }: WholeSnapshot): Record<string, unknown> {
  return { snapshot_id, manifest: Object.fromEntries(manifest), ...fields };
}
