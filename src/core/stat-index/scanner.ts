import { isUtf8 } from "node:buffer";
import { accessSync, constants, readdirSync, type Stats, statSync } from "node:fs";
import { defined } from "../../common/defined.ts";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { statIfPresent } from "../disk/files.ts";
import { childOf, isReservedName, nameOf, parentOf, spelledBytes } from "../disk/paths.ts";
import { statFingerprintOf } from "../disk/read-stable.ts";
import { isMissing, systemCode } from "../errors.ts";
import { GITIGNORE_FILE } from "../ignore/gitignore.ts";
import type { IgnoreMatch, IgnoreRules } from "../ignore/rules.ts";
import { isGitCheckout, isRepositoryRoot } from "../repository/repository.ts";
import { isVersionable } from "../repository/working-paths.ts";
import { HardLinks } from "./hard-links.ts";
import { PathTable } from "./path-table.ts";
import type { StatIndex } from "./stat-index.ts";
import type { FolderStats, StatPrefetcher } from "./stat-prefetch.ts";
import type { LeftOut } from "./view.ts";

export type SkipReason = "symlink" | "special file" | "repository" | "unreadable" | "name is not UTF-8";

/** Told which folders hold tracked files, before they are listed, so that it can watch them. */
export interface FolderObserver {
  folderFound(path: string, isMountPoint: boolean): void;
  folderLost(path: string): void;
}

/** Where a scan should look. Events only say where to look: what is on disk always decides. */
export interface ScanRequest {
  readonly everything: boolean;
  /** Folders to list, without descending into them. */
  readonly folders: Iterable<string>;
  /** Paths that an event named. A folder among them may have been replaced, and is read anew. */
  readonly paths: Iterable<string>;
}

const REPOSITORY_MARKS = [".muse", ".git"];

interface Folder {
  readonly path: string;
  readonly inode: number;
  readonly device: number;
  ignoredBy: IgnoreMatch | null;
  readonly children: Set<string>;
}

/** Reads the working tree into the index: all of it, or only the requested places. One scan runs at a time. */
export class Scanner {
  readonly #folders = new Map<string, Folder>();
  readonly #skipped = new PathTable<SkipReason>();
  /** What is ignored though the user did not ask for that. */
  readonly #implicitlyIgnored = new PathTable<LeftOut>();
  /**
   * Folders that cannot be entered: unreadable ones and nested repositories. No event says when that ends, so every
   * scan checks them.
   */
  readonly #opaque = new Set<string>();
  /**
   * Folders whose `.muse` or `.git` is not a boundary yet. No event says when it becomes one, so every scan checks
   * them.
   */
  readonly #undecided = new Set<string>();
  readonly #hardLinks = new HardLinks();
  #queue: Folder[] = [];
  #forgotten: string[] = [];

  constructor(
    private readonly root: string,
    private readonly index: StatIndex,
    private readonly observer: FolderObserver,
    /** Replacing the rules calls for a scan of everything. */
    public rules: IgnoreRules,
  ) {}

  knows(folder: string): boolean {
    return this.#folders.has(folder);
  }

  skipped(): { path: string; reason: SkipReason }[] {
    return this.#skipped.entries().map(([path, reason]) => ({ path, reason }));
  }

  /** All that a commit leaves out though the user did not ask for that. */
  leftOut(): LeftOut[] {
    return [...this.skipped(), ...this.#implicitlyIgnored.entries().map(([, entry]) => entry)];
  }

  async scan({ folders, paths, ...request }: ScanRequest, prefetcher?: StatPrefetcher): Promise<void> {
    const slicer = new TimeSlicer();
    // A path in an unknown folder is replaced by that folder, which is then listed whole.
    const examined = new Set([...paths, ...this.#opaque]);
    for (const path of examined) {
      if (path !== "" && !this.#folders.has(parentOf(path))) {
        this.#clearOpaque(path);
        if (parentOf(path) !== "") examined.add(parentOf(path));
        continue;
      }
      this.#examine(path);
      if (slicer.due) await slicer.yield();
    }
    if (!this.#folders.has("")) this.#enter("", statSync(this.root), null);
    const linked = this.#hardLinks.takeSuspects();
    const everything = request.everything || linked === "everything";
    const listed = everything ? this.#folders.keys() : [...folders, ...this.#undecided, ...linked.map(parentOf)];
    const queued = new Set(this.#queue);
    for (const path of listed) {
      const folder = this.#folders.get(path);
      if (folder !== undefined) queued.add(folder);
    }
    // Parents come before their children, so each folder is listed with its parent's new ignore status.
    this.#queue = [...queued].sort((a, b) => a.path.length - b.path.length);
    // Prefetched fingerprints do not show link counts, so a scan for hard links must stat every file itself.
    const helper = linked === "everything" ? undefined : prefetcher;
    let offered = 0;
    for (const folder of this.#queue) {
      for (const { path } of this.#queue.slice(offered)) helper?.offer(path);
      offered = this.#queue.length;
      if (this.#folders.get(folder.path) === folder) await this.#list(folder, slicer, helper?.claim(folder.path));
    }
    this.#queue = [];
    for (const path of everything ? [...this.index.folders.keys()] : this.#forgotten) {
      if (!this.#folders.has(path)) for (const name of this.#namesIn(path)) this.index.observeAbsent(path, name);
    }
    this.#forgotten = [];
  }

  #examine(path: string): void {
    const parent = this.#folders.get(parentOf(path));
    if (path === "" || parent === undefined) {
      this.#forget(path);
      return;
    }
    const name = nameOf(path);
    // Only a listing can tell whether a name is real or stands for bytes that are not UTF-8.
    if (name.includes("\ufffd") || REPOSITORY_MARKS.includes(name)) return void this.#queue.push(parent);
    const { gitignore, litter } = this.rules;
    if ((name === GITIGNORE_FILE && gitignore !== null) || litter?.dependsOn(parent.path, name))
      this.#queue.push(parent);
    this.#forget(path);
    try {
      this.#visit(parent, name, true);
    } catch (error) {
      if (systemCode(error) !== "EACCES") throw error;
      this.#queue.push(parent);
    }
  }

  /**
   * Lists one folder. If `prefetched` is given, it replaces the listing, and the stat of each file whose fingerprint is
   * unchanged.
   */
  async #list(folder: Folder, slicer: TimeSlicer, prefetched?: FolderStats): Promise<void> {
    const { path } = folder;
    this.#skipped.deleteFolder(path);
    this.#implicitlyIgnored.deleteFolder(path);
    this.#undecided.delete(path);
    const seen = new Set<string>();
    try {
      const names = prefetched?.names.split("/") ?? this.#readNames(path);
      if (path !== "" && REPOSITORY_MARKS.some((mark) => names.includes(mark))) {
        if (this.#isBoundary(path)) return this.#markOpaque(path, "repository");
        this.#undecided.add(path);
      }
      const { gitignore, litter } = this.rules;
      const changes = [gitignore?.refresh(path, names.includes(GITIGNORE_FILE)), litter?.refresh(path, names)];
      if (changes.includes(true)) this.#queueBelow(folder);
      const files = this.index.folders.get(path);
      for (const [at, name] of names.entries()) {
        const statFingerprint = prefetched?.statFingerprints[at];
        if (statFingerprint === undefined || !files?.isUnchanged(name, statFingerprint))
          this.#visit(folder, name, false);
        seen.add(name);
        if (seen.size % 16 === 1 && slicer.due) await slicer.yield();
      }
    } catch (error) {
      if (path === "" || systemCode(error) === undefined) throw error;
      return isMissing(error) ? this.#forget(path) : this.#markOpaque(path, "unreadable");
    }
    for (const name of this.#namesIn(path)) if (!seen.has(name)) this.index.observeAbsent(path, name);
    for (const child of folder.children) if (!seen.has(nameOf(child))) this.#forget(child);
  }

  #queueBelow({ children }: Folder): void {
    for (const path of children) {
      const child = defined(this.#folders.get(path));
      this.#queue.push(child);
      this.#queueBelow(child);
    }
  }

  /** As in git, a folder whose files are tracked stays so when someone runs `git init` in it. */
  #isBoundary(path: string): boolean {
    const folder = `${this.root}/${path}`;
    return isRepositoryRoot(folder) || (!this.index.headHasFolder(path) && isGitCheckout(folder));
  }

  #obstacleAt(path: string): SkipReason | null {
    try {
      accessSync(`${this.root}/${path}`, constants.R_OK | constants.X_OK);
      return this.#isBoundary(path) ? "repository" : null;
    } catch (error) {
      return isMissing(error) ? null : "unreadable";
    }
  }

  #readNames(path: string): string[] {
    const absolute = `${this.root}/${path}`;
    const names = readdirSync(absolute);
    if (!names.some((name) => name.includes("\ufffd"))) return names;
    const raw = readdirSync(absolute, "buffer");
    for (const name of raw.filter((bytes) => !isUtf8(bytes))) {
      this.#skipped.set(path, spelledBytes(name), "name is not UTF-8");
    }
    return raw.filter((bytes) => isUtf8(bytes)).map(String);
  }

  #visit(parent: Folder, name: string, touched: boolean): void {
    if (isReservedName(name)) return;
    const path = childOf(parent.path, name);
    const stats = statIfPresent(`${this.root}/${path}`);
    const files = this.index.folders.get(parent.path);
    if (!touched && stats?.nlink === 1 && files?.isUnchanged(name, statFingerprintOf(stats))) return;
    this.#skipped.delete(parent.path, name);
    this.#implicitlyIgnored.delete(parent.path, name);
    if (stats?.isDirectory()) {
      this.index.observeAbsent(parent.path, name);
      this.#visitFolder(parent, path, stats);
      return;
    }
    if (stats !== undefined && stats.nlink > 1) this.#hardLinks.see(path, stats, touched);
    if (parent.children.size > 0) this.#forget(path);
    this.#clearOpaque(path);
    const inHead = files?.get(name)?.head;
    const ignoredBy =
      stats === undefined || inHead ? null : this.rules.matchName(parent.path, parent.ignoredBy, name, false);
    if (ignoredBy !== null) this.#noteIgnored(path, false, ignoredBy);
    const tracked = stats !== undefined && ignoredBy === null;
    if (tracked && isVersionable(path, stats)) {
      this.index.observe(parent.path, name, stats, touched);
      return;
    }
    if (tracked) this.#skipped.set(parent.path, name, stats.isSymbolicLink() ? "symlink" : "special file");
    this.index.observeAbsent(parent.path, name);
  }

  #visitFolder(parent: Folder, path: string, stats: Stats): void {
    const ignoredBy = this.rules.matchName(parent.path, parent.ignoredBy, nameOf(path), true);
    const wanted = this.index.headHasFolder(path) || !this.rules.prunes(path, ignoredBy);
    if (!wanted && ignoredBy !== null) this.#noteIgnored(path, true, ignoredBy);
    const known = this.#folders.get(path);
    if (wanted && known?.inode === stats.ino && known.device === stats.dev) {
      known.ignoredBy = ignoredBy;
      return;
    }
    this.#forget(path);
    // A new obstacle is found when the folder is listed. A known one is checked first, so that a watch is not added and
    // removed on every scan.
    const obstacle = wanted && this.#opaque.has(path) ? this.#obstacleAt(path) : null;
    if (obstacle !== null) {
      this.#markOpaque(path, obstacle);
      return;
    }
    this.#clearOpaque(path);
    if (wanted) this.#enter(path, stats, ignoredBy);
  }

  #enter(path: string, { ino, dev }: Stats, ignoredBy: IgnoreMatch | null): void {
    const parent = path === "" ? undefined : this.#folders.get(parentOf(path));
    const folder = { path, inode: ino, device: dev, ignoredBy, children: new Set<string>() };
    this.#folders.set(path, folder);
    parent?.children.add(path);
    this.#queue.push(folder);
    this.observer.folderFound(path, parent !== undefined && parent.device !== dev);
  }

  /** The files stay in the index until the scan ends, so those that are found again keep their hashes. */
  #forget(path: string): void {
    const folder = this.#folders.get(path);
    if (folder === undefined) return;
    for (const child of folder.children) this.#forget(child);
    this.#folders.delete(path);
    this.#folders.get(parentOf(path))?.children.delete(path);
    this.#skipped.deleteFolder(path);
    this.#implicitlyIgnored.deleteFolder(path);
    this.#undecided.delete(path);
    this.rules.gitignore?.forget(path);
    this.rules.litter?.forget(path);
    this.#forgotten.push(path);
    this.observer.folderLost(path);
  }

  #markOpaque(path: string, reason: SkipReason): void {
    this.#forget(path);
    this.#opaque.add(path);
    this.index.setOpaque(path, true);
    this.#skipped.set(parentOf(path), nameOf(path), reason);
  }

  #clearOpaque(path: string): void {
    if (this.#opaque.size > 0 && this.#opaque.delete(path)) this.index.setOpaque(path, false);
  }

  #noteIgnored(path: string, isFolder: boolean, ignoredBy: IgnoreMatch): void {
    const reason = this.rules.implicitReason(path, isFolder, ignoredBy);
    if (reason !== null)
      this.#implicitlyIgnored.set(parentOf(path), nameOf(path), { path: isFolder ? `${path}/` : path, reason });
  }

  #namesIn(folder: string): Iterable<string> {
    return this.index.folders.get(folder)?.names() ?? [];
  }
}
