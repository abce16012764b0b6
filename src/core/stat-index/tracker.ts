import { fdatasyncSync } from "node:fs";
import { defined } from "../../common/defined.ts";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { statIfPresent } from "../disk/files.ts";
import { hashFile } from "../disk/hash-file.ts";
import { childOf, isSafePath, nameOf, parentOf, sortedPaths } from "../disk/paths.ts";
import { isRacy, readStable, statFingerprintOf } from "../disk/read-stable.ts";
import { HEADER_LINE_BYTES, sizesAgree } from "../disk/stand-in.ts";
import type { IgnoreDefaults } from "../ignore/defaults.ts";
import { GITIGNORE_FILE, GITIGNORE_KEY } from "../ignore/gitignore.ts";
import { IgnoreRules } from "../ignore/rules.ts";
import { EMPTY_ID, isId } from "../model/ids.ts";
import { editsBetween } from "../model/tree.ts";
import { CONFIG_RECORD, readConfig } from "../repository/config.ts";
import { type Head, readHead } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { RULE_FILES } from "../repository/starters.ts";
import { probeVolume } from "../repository/volume.ts";
import { statWorkingFile } from "../repository/working-paths.ts";
import { loadIndex, savedIndexBytes } from "./index-file.ts";
import { type FolderObserver, Scanner, type ScanRequest } from "./scanner.ts";
import { type HeadUpdate, StatIndex } from "./stat-index.ts";
import { type FolderStatter, StatPrefetcher } from "./stat-prefetch.ts";
import type { FileHash, Omissions, WorktreeChanges } from "./view.ts";

/** Up to this much is hashed on the tracker's own thread, which is quicker than asking another. */
const INLINE_FILES = 64;
const INLINE_BYTES = 256 << 10;
const RECHECK_BYTES = 32 << 20;

/** From this many files on, a second thread saves a full scan more time than it takes to start. */
const SHARED_SCAN_FILES = 30_000;
const SHARED_SCAN_INDEX_BYTES = 2 << 20;

/**
 * At most this many new files are checked for near misses of ignore patterns, because that runs on the thread that
 * answers prompts.
 */
const CHECKED_ADDITIONS = 200;
const LIKE_A_RULE_FILE = /^\.muse(ignore|attributes)(\.txt|\.toml)?$/i;

/** The work that is too heavy for the thread that owns the tracker. */
export interface OffThreadWork {
  hashFiles(paths: readonly string[], flush?: boolean): Promise<FileHash[]>;
  readonly statFolders: FolderStatter;
  headUpdate(fromSnapshot: string | null, commitId: string): Promise<HeadUpdate>;
}

/**
 * Hashes files, leaving out those that cannot be read or keep changing. With `flush`, each is written back to the disk
 * first.
 */
export function hashFiles(root: string, paths: readonly string[], flush = false): FileHash[] {
  return paths.flatMap((path): FileHash[] => {
    try {
      if (flush) readStable(`${root}/${path}`, (fd) => fdatasyncSync(fd));
      const { statFingerprint, id, racy, unescapedId } = hashFile(`${root}/${path}`);
      return [[path, statFingerprint, id, racy, unescapedId]];
    } catch {
      return [];
    }
  });
}

export function headUpdate(repo: Repository, fromSnapshot: string | null, commitId: string): HeadUpdate {
  const { snapshotId, kinds } = repo.commits.node(commitId);
  const after = repo.snapshots.read(snapshotId);
  const complete = fromSnapshot === null || !repo.snapshots.has(fromSnapshot);
  const files = complete ? [...after] : editsBetween(repo.snapshots.read(fromSnapshot), after);
  return { commitId, snapshotId, kinds, complete, files };
}

const NO_COMMIT: HeadUpdate = { commitId: null, snapshotId: EMPTY_ID, kinds: null, complete: true, files: [] };

/** Keeps a worktree's index up to date with HEAD, the ignore rules and the disk. One update runs at a time. */
export class Tracker {
  readonly index: StatIndex;
  readonly scanner: Scanner;
  head: Head = { branch: null, commitId: null };
  /** How many files have been hashed, for diagnosis. */
  hashed = 0;
  /** The fingerprints of the rule files that the ignore rules were read from. Null while they are racy. */
  #ruleFingerprints: string | null = null;
  #ignoreText: string | null = null;
  /** The files that could not be hashed. No event need say when that ends, as when the whole tree was moved and back. */
  #unread: string[] = [];

  constructor(
    private readonly repo: Repository,
    private readonly ignoreDefaults: IgnoreDefaults,
    private readonly offThread: OffThreadWork,
    observer: FolderObserver & { pathChanged(path: string): void },
  ) {
    this.index = new StatIndex(probeVolume(repo).hasModes, (path) => observer.pathChanged(path));
    this.scanner = new Scanner(repo.root, this.index, observer, new IgnoreRules([], []));
  }

  load(): Promise<void> {
    // A full scan follows, so start its helper thread now.
    if (savedIndexBytes(this.repo) > SHARED_SCAN_INDEX_BYTES) this.offThread.statFolders([]).catch(() => {});
    return loadIndex(this.repo, this.index);
  }

  /** `idle` is a thread that is already running and has nothing to do. It can speed up even a small scan. */
  async update(request: ScanRequest, idle?: FolderStatter): Promise<void> {
    const everything = this.#followRuleFiles() || request.everything;
    const head = readHead(this.repo);
    const joinedOrLeft = head.commitId === this.index.head?.commitId ? [] : await this.#followHead(head.commitId);
    if (!this.repo.bare) {
      const { folders, paths } = everything ? { folders: [], paths: [] } : this.#placesOf(joinedOrLeft);
      const places = { everything, folders: [...request.folders, ...folders], paths: [...request.paths, ...paths] };
      const statter = this.index.fileCount >= SHARED_SCAN_FILES ? this.offThread.statFolders : undefined;
      const helper = everything ? (idle ?? statter) : undefined;
      const prefetcher = helper && new StatPrefetcher(helper);
      await this.scanner.scan(places, prefetcher).finally(() => prefetcher?.stop());
    }
    if (this.index.undecided.size + this.#unread.length > 0) await this.#decide();
    await this.index.pack("worthwhile");
    this.head = head;
  }

  /** A copy, which later updates leave as it is. */
  changes(): WorktreeChanges {
    const { dirty, kinds, hasModes } = this.index;
    return { head: this.head, dirty: new Map(dirty), kinds: hasModes ? new Map(kinds) : null };
  }

  omissions(): Omissions {
    const { scanner, index } = this;
    const leftOut = scanner.leftOut();
    const added = [];
    for (const [path, status] of index.dirty) {
      if (status === "added") added.push(path);
      if (added.length === CHECKED_ADDITIONS) break;
    }
    const misplaced = [...added, ...leftOut.map(({ path }) => path)]
      .filter((path) => LIKE_A_RULE_FILE.test(nameOf(path)) && !RULE_FILES.includes(path))
      .map((path) => `${path} has no effect: rules are read from ${RULE_FILES.join(" and ")} at the root.`);
    const { warnings, written, gitignore } = scanner.rules;
    const ofGitignore = gitignore?.warnings() ?? this.#unheededGitignore(added);
    return { leftOut, warnings: [...warnings, ...written.nearMisses(added), ...misplaced, ...ofGitignore] };
  }

  #unheededGitignore(added: readonly string[]): string[] {
    const path = added.find((one) => nameOf(one) === GITIGNORE_FILE);
    if (path === undefined || readConfig(this.repo).values.has(GITIGNORE_KEY)) return [];
    return [`${path} has no effect here. \`muse config ${GITIGNORE_KEY} true\` makes it hold.`];
  }

  async recordHashes(hashes: readonly FileHash[]): Promise<void> {
    const slicer = new TimeSlicer();
    for (const hash of hashes) {
      this.index.recordHash(...hash);
      if (slicer.due) await slicer.yield();
    }
  }

  /**
   * Hashes the most recently changed files again, within a budget. This is for a command that must not miss a write
   * through `mmap`.
   */
  async recheckNewest(): Promise<void> {
    let budget = RECHECK_BYTES;
    const fits = (path: string) => {
      const size = this.index.get(path)?.size ?? 0;
      if (size > budget) return false;
      budget -= size;
      return true;
    };
    await this.#hash(this.#recentlyHashed().slice(0, INLINE_FILES).filter(fits));
  }

  /**
   * Flushes every recently changed file and hashes it again. After the flush, any further write to it updates its
   * times.
   */
  async recheckAll(): Promise<void> {
    await this.recordHashes(await this.#lastHashes(this.#recentlyHashed(), true));
  }

  /** The new hashes of the files that have been written back since they changed, for `recordHashes`. May run beside an update. */
  recheckWrittenBack(): Promise<FileHash[]> {
    return this.#lastHashes(
      this.#recentlyHashed().filter((path) => this.index.recent.isWrittenBack(path)),
      false,
    );
  }

  #recentlyHashed(): string[] {
    return this.index.recent.newestFirst().filter((path) => this.index.get(path)?.id);
  }

  async #lastHashes(paths: readonly string[], flush: boolean): Promise<FileHash[]> {
    for (const path of paths) this.index.recent.forget(path);
    return paths.length === 0 ? [] : this.#hashesOf(paths, flush);
  }

  /** The content ids of tracked files, hashing those that are not known yet. */
  async idsOf(paths: readonly string[]): Promise<(string | null)[]> {
    await this.#hash(
      paths.filter((path) => this.index.get(path)?.statFingerprint && this.index.get(path)?.id === null),
    );
    return paths.map((path) => this.index.get(path)?.id ?? null);
  }

  /** The same for staged files, which an ignore rule may keep out of the index. */
  async idsOfStaged(paths: readonly string[]): Promise<(string | null)[]> {
    const ids = await this.idsOf(paths);
    const ignored = paths.filter(
      (path) => !this.index.get(path) && isSafePath(path) && statWorkingFile(this.repo.root, path),
    );
    const hashes = ignored.length === 0 ? [] : await this.offThread.hashFiles(ignored);
    const found = new Map(hashes.map(([path, , id]) => [path, id]));
    return paths.map((path, at) => ids[at] ?? found.get(path) ?? null);
  }

  /** Pairs each deleted file with an added one of the same content. Only files of a matching size are hashed. */
  async exactRenames(): Promise<Map<string, string>> {
    const ofKind = (kind: string) =>
      sortedPaths([...this.index.dirty].flatMap(([path, is]) => (is === kind ? path : [])));
    const renames = new Map<string, string>();
    const added = ofKind("added");
    const deleted = new Map<string, string[]>();
    for (const path of added.length === 0 ? [] : ofKind("deleted")) {
      const id = this.index.get(path)?.head;
      if (id && id !== EMPTY_ID) deleted.set(id, [...(deleted.get(id) ?? []), path]);
    }
    const sizes = new Set([...deleted.keys()].map((id) => this.#objectSize(id)));
    const candidates = added.filter((path) => {
      const size = this.index.get(path)?.size ?? 0;
      return sizes.has(size) || sizes.has(size + HEADER_LINE_BYTES);
    });
    for (const [at, id] of (await this.idsOf(candidates)).entries()) {
      const from = id === null ? undefined : deleted.get(id)?.shift();
      if (from !== undefined) renames.set(from, defined(candidates[at]));
    }
    return renames;
  }

  /**
   * True when the ignore rules changed. They depend on both rule files, since each is tracked once it is edited, and on
   * the settings. The scanner follows the `.gitignore` files.
   */
  #followRuleFiles(): boolean {
    const { repo } = this;
    const files = [...RULE_FILES.map((name) => `${repo.root}/${name}`), repo.recordPath(CONFIG_RECORD)].map(
      statIfPresent,
    );
    const statFingerprints = files.map((stats) => stats && statFingerprintOf(stats)).join();
    if (statFingerprints === this.#ruleFingerprints) return false;
    // A symlink's fingerprint says nothing about the file that it points to.
    const unreliable = files.some((stats) => stats !== undefined && (!stats.isFile() || isRacy(stats, Date.now())));
    const rules = IgnoreRules.read(repo, this.ignoreDefaults, this.scanner.rules);
    this.#ruleFingerprints = unreliable ? null : statFingerprints;
    this.scanner.rules = rules;
    const changed = rules.text !== this.#ignoreText;
    this.#ignoreText = rules.text;
    return changed;
  }

  /** Returns the paths that joined or left HEAD. */
  async #followHead(commitId: string | null): Promise<string[]> {
    const { index } = this;
    const update =
      commitId === null ? NO_COMMIT : await this.offThread.headUpdate(index.head?.snapshotId ?? null, commitId);
    const stale: (readonly [string, null])[] = [];
    if (update.complete && index.folders.size > 0) {
      const kept = new Set(update.files.map(([path]) => path));
      for (const [folder, files] of index.folders) {
        for (const name of files.names()) {
          const path = childOf(folder, name);
          if (!kept.has(path) && files.get(name)?.head) stale.push([path, null]);
        }
      }
    }
    const joinedOrLeft = [];
    const slicer = new TimeSlicer();
    for (const [path, id] of [...stale, ...update.files]) {
      if (index.setHead(path, id)) joinedOrLeft.push(path);
      if (slicer.due) await slicer.yield();
    }
    index.setHeadCommit(update);
    return joinedOrLeft;
  }

  /**
   * Where to scan after paths joined or left HEAD. A file in HEAD is tracked even if it is ignored, so joining can
   * reveal a file and leaving can hide one.
   */
  #placesOf(joinedOrLeft: readonly string[]): { folders: Set<string>; paths: Set<string> } {
    const places = { folders: new Set<string>(), paths: new Set<string>() };
    for (const path of joinedOrLeft) {
      const entry = this.index.get(path);
      if (entry === undefined || (entry.head !== null && entry.statFingerprint !== 0) || !isSafePath(path)) continue;
      if (this.scanner.knows(parentOf(path))) places.folders.add(parentOf(path));
      else places.paths.add(parentOf(path));
    }
    return places;
  }

  async #decide(): Promise<void> {
    const { index } = this;
    const slicer = new TimeSlicer();
    for (const path of this.#unread) index.reclassify(path);
    for (const path of index.undecided) {
      const entry = index.get(path);
      const size = entry?.head ? this.#objectSize(entry.head) : undefined;
      if (size !== undefined && !sizesAgree(size, entry?.size ?? 0)) index.markModified(path);
      if (slicer.due) await slicer.yield();
    }
    await this.#hash([...index.undecided]);
    // What is left could not be read, or changed again. Either way it cannot be called clean.
    this.#unread = [...index.undecided];
    for (const path of this.#unread) index.markModified(path);
  }

  async #hash(paths: readonly string[]): Promise<void> {
    await this.recordHashes(await this.#hashesOf(paths, false));
  }

  async #hashesOf(paths: readonly string[], flush: boolean): Promise<FileHash[]> {
    const bytes = paths.reduce((sum, path) => sum + (this.index.get(path)?.size ?? 0), 0);
    const inline = !flush && paths.length <= INLINE_FILES && bytes <= INLINE_BYTES;
    this.hashed += paths.length;
    return inline ? hashFiles(this.repo.root, paths) : this.offThread.hashFiles(paths, flush);
  }

  #objectSize(id: string): number | undefined {
    return isId(id) ? this.repo.objects.sizeIfPresent(id) : undefined;
  }
}
