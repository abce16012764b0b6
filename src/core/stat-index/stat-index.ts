import type { Stats } from "node:fs";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { modeOf } from "../disk/hash-file.ts";
import { childOf, foldersAbove, isWithin, nameOf, parentOf } from "../disk/paths.ts";
import { statFingerprintOf } from "../disk/read-stable.ts";
import type { EntryKind, Kinds } from "../model/entry-kind.ts";
import { kindAt, kindOfMode, setKind } from "../model/entry-kind.ts";
import { FolderFiles, type IndexEntry } from "./folder-files.ts";
import { RecentWrites } from "./recent-writes.ts";

export type DirtyStatus = "added" | "modified" | "deleted";

/** With more changed files than this, they are packed without waiting for the next save. */
const MAX_UNPACKED_EDITS = 8192;

/** How to bring the index from one HEAD to another. */
export interface HeadUpdate {
  readonly commitId: string | null;
  readonly snapshotId: string;
  readonly kinds: Kinds | null;
  /** True when `files` is the whole manifest and not only what changed. */
  readonly complete: boolean;
  readonly files: readonly (readonly [path: string, id: string | null])[];
}

/**
 * The working tree compared with HEAD, updated one path at a time. `dirty` holds the changed paths, so the dirty count
 * is just its size. This class never touches the disk: a scanner tells it what is there, and it lists in `undecided`
 * the files that have to be hashed.
 */
export class StatIndex {
  readonly folders = new Map<string, FolderFiles>();
  readonly dirty = new Map<string, DirtyStatus>();
  readonly undecided = new Set<string>();
  readonly kinds = new Map<string, EntryKind>();
  readonly recent = new RecentWrites();
  head: Pick<HeadUpdate, "commitId" | "snapshotId" | "kinds"> | null = null;
  fileCount = 0;
  /** Counts the changes since the index was last saved. */
  unsaved = 0;
  /** Folders that cannot or must not be looked into. What HEAD has there counts as unchanged. */
  readonly #opaque = new Set<string>();
  /** The `unescapedId` of each hashed file that has one. */
  readonly #unescapedIds = new Map<string, string>();
  /** For each folder, the number of HEAD's files directly in it, plus the number of its sub-folders that hold any. */
  readonly #headCounts = new Map<string, number>();
  /** The folders that have changed since they were packed. */
  readonly #unpacked = new Set<string>();
  #unpackedEdits = 0;

  constructor(
    /** False on a volume such as FAT, where every file shows the same mode. */
    readonly hasModes: boolean,
    private readonly onChange: (path: string) => void,
  ) {}

  get(path: string): Readonly<IndexEntry> | undefined {
    return this.folders.get(parentOf(path))?.get(nameOf(path));
  }

  headHasFolder(folder: string): boolean {
    return this.#headCounts.has(folder);
  }

  /**
   * Records a file's stat data. `touched` means that an event named the file, so it is hashed again even if its
   * fingerprint is the same.
   */
  observe(folder: string, name: string, stats: Stats, touched: boolean): void {
    const known = this.folders.get(folder)?.get(name);
    const statFingerprint = statFingerprintOf(stats);
    const same = statFingerprint === known?.statFingerprint;
    if (same && !touched && (!known.racy || known.id === null)) return;
    const entry = this.#edit(folder, name);
    const path = childOf(folder, name);
    if (entry.statFingerprint === 0) this.fileCount++;
    entry.statFingerprint = statFingerprint;
    entry.size = stats.size;
    entry.kind = this.hasModes ? kindOfMode(modeOf(stats)) : "file";
    entry.id = null;
    entry.racy = true;
    if (!same) this.recent.note(path, stats.ctimeMs);
    if (!same || touched) this.onChange(path);
    this.#classify(path, entry);
  }

  observeAbsent(folder: string, name: string): void {
    if (!this.folders.get(folder)?.get(name)?.statFingerprint) return;
    const entry = this.#edit(folder, name);
    this.recent.forget(childOf(folder, name));
    this.fileCount--;
    entry.statFingerprint = 0;
    entry.kind = "file";
    entry.id = null;
    this.onChange(childOf(folder, name));
    this.#classify(childOf(folder, name), entry);
  }

  /** Records a hash, but only if the file has not changed since it was read. */
  recordHash(path: string, statFingerprint: number, id: string, racy: boolean, unescapedId?: string): void {
    if (this.get(path)?.statFingerprint !== statFingerprint) return;
    const entry = this.#edit(parentOf(path), nameOf(path));
    if (entry.id !== null && entry.id !== id) this.onChange(path);
    entry.id = id;
    entry.racy = racy;
    if (unescapedId === undefined) this.#unescapedIds.delete(path);
    else this.#unescapedIds.set(path, unescapedId);
    this.#classify(path, entry);
  }

  /** Marks an undecided file as modified without hashing it. */
  markModified(path: string): void {
    this.undecided.delete(path);
    this.#setDirty(path, "modified");
  }

  /** Returns true where the path joined or left HEAD, since ignore rules then apply to it differently. */
  setHead(path: string, id: string | null): boolean {
    const folder = parentOf(path);
    const entry = this.#edit(folder, nameOf(path));
    const step = Number(id !== null) - Number(entry.head !== null);
    entry.head = id;
    if (step !== 0) this.#countHead(folder, step);
    this.#classify(path, entry);
    return step !== 0;
  }

  setHeadCommit({ commitId, snapshotId, kinds }: NonNullable<StatIndex["head"]>): void {
    const affected = new Set([this.kinds, this.head?.kinds, kinds].flatMap((some) => [...(some?.keys() ?? [])]));
    this.head = { commitId, snapshotId, kinds };
    this.unsaved++;
    for (const path of affected) this.reclassify(path);
  }

  /** Fills in one folder from a saved index. */
  restore(folder: string, files: FolderFiles): void {
    this.folders.set(folder, files);
    const { onDisk, inHead, notable } = files.summarise();
    this.fileCount += onDisk;
    if (inHead > 0) this.#countHead(folder, inHead);
    for (const name of notable) this.reclassify(childOf(folder, name));
  }

  /** Packs the folders that have changed, and drops those that are empty now. The index must not change meanwhile. */
  async pack(when: "always" | "worthwhile"): Promise<void> {
    if (when === "worthwhile" && this.#unpackedEdits <= MAX_UNPACKED_EDITS) return;
    const slicer = new TimeSlicer();
    for (const folder of this.#unpacked) {
      if (this.folders.get(folder)?.pack().count === 0) this.folders.delete(folder);
      if (slicer.due) await slicer.yield();
    }
    this.#unpacked.clear();
    this.#unpackedEdits = 0;
  }

  setOpaque(folder: string, opaque: boolean): void {
    if (this.#opaque.has(folder) === opaque) return;
    if (opaque) this.#opaque.add(folder);
    else this.#opaque.delete(folder);
    for (const [below, files] of this.folders) {
      if (isWithin(below, folder)) for (const name of files.names()) this.reclassify(childOf(below, name));
    }
  }

  #edit(folder: string, name: string): IndexEntry {
    let files = this.folders.get(folder);
    if (files === undefined) {
      files = new FolderFiles();
      this.folders.set(folder, files);
    }
    this.#unpacked.add(folder);
    this.#unpackedEdits++;
    return files.edit(name);
  }

  /** Works out a file's status again, which takes back `markModified`. */
  reclassify(path: string): void {
    const entry = this.get(path);
    if (entry !== undefined) this.#classify(path, entry);
  }

  #countHead(folder: string, step: number): void {
    const before = this.#headCounts.get(folder) ?? 0;
    if (before + step === 0) this.#headCounts.delete(folder);
    else this.#headCounts.set(folder, before + step);
    if (folder !== "" && (before === 0 || before + step === 0)) this.#countHead(parentOf(folder), Math.sign(step));
  }

  #classify(path: string, entry: Readonly<IndexEntry>): void {
    this.unsaved++;
    this.undecided.delete(path);
    setKind(this.kinds, path, entry.kind);

    const status = this.#statusOf(path, entry);
    if (status === "undecided") this.undecided.add(path);
    else this.#setDirty(path, status);
  }

  #statusOf(path: string, entry: Readonly<IndexEntry>): DirtyStatus | "undecided" | null {
    if (entry.head === null) return entry.statFingerprint === 0 ? null : "added";
    if (entry.statFingerprint === 0) {
      const opaque = this.#opaque.size > 0 && foldersAbove(path).some((folder) => this.#opaque.has(folder));
      return opaque ? null : "deleted";
    }
    const headKinds = this.hasModes ? this.head?.kinds : null;
    if (headKinds && kindAt(headKinds, path) !== entry.kind) return "modified";
    if (entry.id === null) return "undecided";
    return entry.id === entry.head || this.#unescapedIds.get(path) === entry.head ? null : "modified";
  }

  #setDirty(path: string, status: DirtyStatus | null): void {
    if ((this.dirty.get(path) ?? null) === status) return;
    if (status === null) this.dirty.delete(path);
    else this.dirty.set(path, status);
    this.onChange(path);
  }
}
