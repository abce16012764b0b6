import type { Stats } from "node:fs";
import { Pacer } from "../../common/pacer.ts";
import { childOf, foldersAbove, isWithin, nameOf, parentOf } from "../disk/paths.ts";
import { isExecutable, stampOf } from "../disk/read-stable.ts";
import { type FileFacts, FolderFiles } from "./folder-files.ts";
import { RecentWrites } from "./recent-writes.ts";

export type DirtyKind = "added" | "modified" | "deleted";

/** With more changed files than this, they are packed without waiting for the next save. */
const MAX_LOOSE_EDITS = 8192;

/** How to bring the index from one HEAD to another. */
export interface HeadUpdate {
  readonly commitId: string | null;
  readonly snapshotId: string;
  readonly executable: ReadonlySet<string> | null;
  /** True when `files` is the whole manifest and not only what changed. */
  readonly complete: boolean;
  readonly files: readonly (readonly [path: string, id: string | null])[];
}

/**
 * The working tree against HEAD, kept up to date one path at a time so that the dirty count is free. It touches no
 * disk: a scanner tells it what is there, and it lists in `undecided` the files whose content must settle the matter.
 */
export class StatIndex {
  readonly folders = new Map<string, FolderFiles>();
  readonly dirty = new Map<string, DirtyKind>();
  readonly undecided = new Set<string>();
  readonly executable = new Set<string>();
  readonly recent = new RecentWrites();
  head: Pick<HeadUpdate, "commitId" | "snapshotId" | "executable"> | null = null;
  fileCount = 0;
  /** Counts the changes since the index was last saved. */
  unsaved = 0;
  /** Folders that cannot or must not be looked into. What HEAD has there counts as unchanged. */
  readonly #concealed = new Set<string>();
  /** For each folder, the files of HEAD directly in it plus the sub-folders that hold any. */
  readonly #headCounts = new Map<string, number>();
  /** The folders that have changed since they were packed. */
  readonly #loose = new Set<string>();
  #looseEdits = 0;

  constructor(
    /** False on a volume such as FAT, where every file shows the same mode. */
    readonly hasModes: boolean,
    private readonly onChange: (path: string) => void,
  ) {}

  get(path: string): Readonly<FileFacts> | undefined {
    return this.folders.get(parentOf(path))?.get(nameOf(path));
  }

  headHasFolder(folder: string): boolean {
    return this.#headCounts.has(folder);
  }

  /** `touched` says that an event named the file, which casts doubt on it whatever its stamp. */
  observe(folder: string, name: string, stats: Stats, touched: boolean): void {
    const known = this.folders.get(folder)?.get(name);
    const stamp = stampOf(stats);
    const same = stamp === known?.stamp;
    if (same && !touched && (known.settled || known.id === null)) return;
    const facts = this.#edit(folder, name);
    const path = childOf(folder, name);
    if (facts.stamp === 0) this.fileCount++;
    facts.stamp = stamp;
    facts.size = stats.size;
    facts.executable = this.hasModes && isExecutable(stats);
    facts.id = null;
    facts.settled = false;
    if (!same) this.recent.note(path, stats.ctimeMs);
    if (!same || touched) this.onChange(path);
    this.#judge(path, facts);
  }

  observeAbsent(folder: string, name: string): void {
    if (!this.folders.get(folder)?.get(name)?.stamp) return;
    const facts = this.#edit(folder, name);
    this.recent.forget(childOf(folder, name));
    this.fileCount--;
    facts.stamp = 0;
    facts.executable = false;
    facts.id = null;
    this.onChange(childOf(folder, name));
    this.#judge(childOf(folder, name), facts);
  }

  /** Takes a hash only if the file is still as it was when it was read. */
  learn(path: string, stamp: number, id: string, settled: boolean): void {
    if (this.get(path)?.stamp !== stamp) return;
    const facts = this.#edit(parentOf(path), nameOf(path));
    if (facts.id !== null && facts.id !== id) this.onChange(path);
    facts.id = id;
    facts.settled = settled;
    this.#judge(path, facts);
  }

  /** Settles an undecided file without its hash. */
  markModified(path: string): void {
    this.undecided.delete(path);
    this.#setDirty(path, "modified");
  }

  /** Returns true where the path joined or left HEAD, since ignore rules then apply to it differently. */
  setHead(path: string, id: string | null): boolean {
    const folder = parentOf(path);
    const facts = this.#edit(folder, nameOf(path));
    const step = Number(id !== null) - Number(facts.head !== null);
    facts.head = id;
    if (step !== 0) this.#countHead(folder, step);
    this.#judge(path, facts);
    return step !== 0;
  }

  setHeadCommit({ commitId, snapshotId, executable }: NonNullable<StatIndex["head"]>): void {
    const affected = new Set([...this.executable, ...(this.head?.executable ?? []), ...(executable ?? [])]);
    this.head = { commitId, snapshotId, executable };
    this.unsaved++;
    for (const path of affected) this.#judgeAgain(path);
  }

  /** Fills in one folder from a saved index. */
  restore(folder: string, files: FolderFiles): void {
    this.folders.set(folder, files);
    const { onDisk, inHead, notable } = files.survey();
    this.fileCount += onDisk;
    if (inHead > 0) this.#countHead(folder, inHead);
    for (const name of notable) this.#judgeAgain(childOf(folder, name));
  }

  /** Packs the folders that have changed, and drops those that are empty now. The index must not change meanwhile. */
  async pack(when: "always" | "worthwhile"): Promise<void> {
    if (when === "worthwhile" && this.#looseEdits <= MAX_LOOSE_EDITS) return;
    const pacer = new Pacer();
    for (const folder of this.#loose) {
      if (this.folders.get(folder)?.pack().count === 0) this.folders.delete(folder);
      if (pacer.due) await pacer.yield();
    }
    this.#loose.clear();
    this.#looseEdits = 0;
  }

  setConcealed(folder: string, concealed: boolean): void {
    if (this.#concealed.has(folder) === concealed) return;
    if (concealed) this.#concealed.add(folder);
    else this.#concealed.delete(folder);
    for (const [below, files] of this.folders) {
      if (isWithin(below, folder)) for (const name of files.names()) this.#judgeAgain(childOf(below, name));
    }
  }

  #edit(folder: string, name: string): FileFacts {
    let files = this.folders.get(folder);
    if (files === undefined) {
      files = new FolderFiles();
      this.folders.set(folder, files);
    }
    this.#loose.add(folder);
    this.#looseEdits++;
    return files.edit(name);
  }

  #judgeAgain(path: string): void {
    const facts = this.get(path);
    if (facts !== undefined) this.#judge(path, facts);
  }

  #countHead(folder: string, step: number): void {
    const before = this.#headCounts.get(folder) ?? 0;
    if (before + step === 0) this.#headCounts.delete(folder);
    else this.#headCounts.set(folder, before + step);
    if (folder !== "" && (before === 0 || before + step === 0)) this.#countHead(parentOf(folder), Math.sign(step));
  }

  #judge(path: string, facts: Readonly<FileFacts>): void {
    this.unsaved++;
    this.undecided.delete(path);
    if (facts.executable) this.executable.add(path);
    else this.executable.delete(path);

    const kind = this.#kindOf(path, facts);
    if (kind === "undecided") this.undecided.add(path);
    else this.#setDirty(path, kind);
  }

  #kindOf(path: string, facts: Readonly<FileFacts>): DirtyKind | "undecided" | null {
    if (facts.head === null) return facts.stamp === 0 ? null : "added";
    if (facts.stamp === 0) {
      const concealed = this.#concealed.size > 0 && foldersAbove(path).some((folder) => this.#concealed.has(folder));
      return concealed ? null : "deleted";
    }
    const modes = this.hasModes ? this.head?.executable : null;
    if (modes && modes.has(path) !== facts.executable) return "modified";
    if (facts.id === null) return "undecided";
    return facts.id === facts.head ? null : "modified";
  }

  #setDirty(path: string, kind: DirtyKind | null): void {
    if ((this.dirty.get(path) ?? null) === kind) return;
    if (kind === null) this.dirty.delete(path);
    else this.dirty.set(path, kind);
    this.onChange(path);
  }
}
