import type { FSWatcher } from "node:fs";
import { SerialQueue } from "../../common/serial-queue.ts";
import { statIfPresent } from "../../core/disk/files.ts";
import { withLock } from "../../core/disk/lock.ts";
import { messageOf } from "../../core/errors.ts";
import { operationState } from "../../core/operations/repository/status.ts";
import { readConfig, upstreamOf } from "../../core/repository/config.ts";
import { readRemoteBranch } from "../../core/repository/refs.ts";
import type { Repository } from "../../core/repository/repository.ts";
import { saveIndex } from "../../core/stat-index/index-file.ts";
import type { FolderStatter } from "../../core/stat-index/stat-prefetch.ts";
import { Tracker } from "../../core/stat-index/tracker.ts";
import type { FileHash, Rescan } from "../../core/stat-index/view.ts";
import { hasJournal } from "../../core/transaction/journal.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import type { Log } from "../process/log.ts";
import type { WorkerPool } from "../threads/worker-pool.ts";
import type { EventQueue } from "../watching/event-queue.ts";
import { watchRoot } from "../watching/root-watch.ts";
import { LOSSY_EVENTS, reasonNotToWatch } from "../watching/support.ts";
import { COOKIE_REMOVED, TreeWatcher } from "../watching/tree-watcher.ts";
import { ChangeLog } from "./change-log.ts";

const SMALL_TREE_FILES = 10_000;
/** How many folders the rolling scan lists at each tick, to find writes that raise no event. */
const ROLLING_SCAN_FOLDERS = 16;
const RETRY_WATCHING_MS = 600_000;
const RETRY_COOKIE_MS = 30_000;

export interface Services {
  readonly pool: WorkerPool;
  readonly log: Log;
  readonly queue: EventQueue;
  /** False for a private daemon, which lives for one command. */
  readonly watch: boolean;
}

export interface WorktreeSummary {
  readonly branch: string | null;
  readonly head: string | null;
  readonly dirty: number;
  readonly operation: ReturnType<typeof operationState>["operation"];
  readonly conflicts: string[];
  readonly ahead: number;
  readonly behind: number;
  readonly clock: string;
}

/** The hot state of one worktree, shared by all clients. */
export class LiveWorktree {
  readonly tracker: Tracker;
  readonly watcher: TreeWatcher;
  readonly changeLog = new ChangeLog();
  /** Commands that write, in the order that they came. */
  readonly writes = new SerialQueue();
  lastUsed = performance.now();
  lastRescan: { at: string; reason: string } | null = null;
  /** Messages from recovering a journal. They are kept until a command has shown them to the user. */
  readonly notices: string[] = [];
  readonly #updates = new SerialQueue();
  #loaded = false;
  #queued: Promise<void> | null = null;
  /** The most thorough rescan that any caller of the queued update has asked for. */
  #rescan: Rescan = "never";
  /** An idle thread that a caller of the queued update has offered for the scan. */
  #statter: FolderStatter | undefined;
  /** When the last update ended, and how long it took. */
  #lastUpdate = { endedAt: 0, milliseconds: 0 };
  #rootWatch: FSWatcher | null = null;
  #rollingScanQueue: string[] = [];
  #rollingScanBatch: string[] = [];
  /** Why the settings last said not to watch; undefined until they are read. */
  #policy: string | null | undefined;
  #distance = { between: "", ahead: 0, behind: 0 };
  #lastState = "";

  constructor(
    readonly repo: Repository,
    private readonly services: Services,
    private readonly wake: () => void,
  ) {
    const { pool, queue } = services;
    const { root } = repo;
    this.watcher = new TreeWatcher(repo, queue, wake);
    this.tracker = new Tracker(
      repo,
      ignoreDefaultsOf(repo.domain),
      {
        hashFiles: (paths, flush) => pool.backgroundJob(root, (worker) => worker.call("hashFiles", root, paths, flush)),
        statFolders: (folders) => pool.statFolders(root, folders),
        headUpdate: (from, commitId) =>
          pool.backgroundJob(root, (worker) => worker.call("headUpdate", root, from, commitId)),
      },
      {
        folderFound: (folder, isMountPoint) => this.watcher.folderFound(folder, isMountPoint),
        folderLost: (folder) => this.watcher.folderLost(folder),
        pathChanged: (path) => this.changeLog.record(path),
      },
    );
    this.changeLog.forget();
    this.followWatchPolicy();
  }

  /**
   * Brings the state up to date with every write that finished before this call. Concurrent callers share one update.
   */
  refresh(rescan: Rescan = "never", statter?: FolderStatter): Promise<void> {
    if (rescan !== "never") this.#statter ??= statter;
    if (rescan !== "never" && this.#rescan !== "always") this.#rescan = rescan;
    this.#queued ??= this.#updates.run(() => {
      const [asked, offered] = [this.#rescan, this.#statter];
      this.#statter = undefined;
      this.#queued = null;
      this.#rescan = "never";
      return this.#update(true, asked, offered);
    });
    return this.#queued;
  }

  /**
   * Reads the state as of the events received so far, for work that nobody is waiting for. It does not touch the
   * cookie, so an idle worktree sees no write that a sync tool would pick up. An event that is still on its way will
   * wake the worktree again.
   */
  async readInBackground<T>(reader: () => T | Promise<T>): Promise<T> {
    await this.recoverJournal();
    return this.#updates.run(() => this.#update(false, "never").then(reader));
  }

  /**
   * When the worktree is not watched, every update is a scan. This is how long background work must still wait, so that
   * scans take only `share` of the time.
   */
  restBeforeScan(share: number): number {
    const { endedAt, milliseconds } = this.#lastUpdate;
    return this.watcher.failure === null ? 0 : Math.max(0, endedAt + milliseconds / share - performance.now());
  }

  close(): void {
    this.watcher.close();
    this.#rootWatch?.close();
  }

  /**
   * Runs `reader` on the up-to-date state, with no update running. It first waits for any command that is applying its
   * plan.
   */
  async read<T>(reader: () => T | Promise<T>, rescan?: Rescan): Promise<T> {
    await this.recoverJournal();
    return this.readUnderLock(reader, rescan);
  }

  /**
   * Like `read`, for the command that holds the lock. That command's thread is idle meanwhile, and can help with a
   * scan.
   */
  readUnderLock<T>(reader: () => T | Promise<T>, rescan?: Rescan, statter?: FolderStatter): Promise<T> {
    const fresh = this.refresh(rescan, statter);
    // Queued at once, or it would also wait for any update that is asked for while this one runs.
    return this.#updates.run(() => fresh.then(reader));
  }

  /**
   * True while the worktree is watched, which makes an update cheap. Also true for the first scan, which finds the
   * folders to watch.
   */
  get wantsBackgroundScan(): boolean {
    return this.watcher.scanningBecause === null || (this.watcher.failure === null && !this.#loaded);
  }

  /** Never rejects. The next reader will be told what is wrong. */
  async catchUpAfterWrite(): Promise<void> {
    try {
      this.followWatchPolicy();
      if (this.watcher.failure === null) await this.refresh();
    } catch (error) {
      this.#warn("could not update a worktree", error);
    }
  }

  /** A journal that is still there once the lock is free belongs to a command that was killed. */
  async recoverJournal(): Promise<void> {
    const { repo, services } = this;
    if (!hasJournal(repo)) return;
    await withLock(repo.lockDir, { umask: repo.disk.umask }, async () => {
      if (!hasJournal(repo)) return;
      const notices = await services.pool.backgroundJob(repo.root, (worker) => worker.call("recover", repo.root));
      services.log.warn({ root: repo.root, notices }, "recovered a journal");
      this.notices.push(...notices);
    });
  }

  /** The branch, the dirty count and the rest of what a prompt shows. Call it from a `reader`. */
  async summary(): Promise<WorktreeSummary> {
    const { head, index } = this.tracker;
    const state = {
      branch: head.branch,
      head: head.commitId,
      ...operationState(this.repo, head),
      ...(await this.#aheadBehind()),
    };
    const text = JSON.stringify(state);
    if (text !== this.#lastState) this.changeLog.record(null);
    this.#lastState = text;
    this.changeLog.publish();
    return { ...state, dirty: index.dirty.size, clock: this.changeLog.clock };
  }

  recordHashes(hashes: readonly FileHash[]): void {
    void this.#updates.run(() => this.tracker.recordHashes(hashes));
  }

  /** Has the next update list a few more folders, so that in time it covers the whole tree. */
  advanceRollingScan(): void {
    if (this.#rollingScanQueue.length === 0) this.#rollingScanQueue = [...this.watcher.folders];
    this.#rollingScanBatch = this.#rollingScanQueue.splice(-ROLLING_SCAN_FOLDERS);
    this.tracker.recheckWrittenBack().then(
      (hashes) => this.recordHashes(hashes),
      (error) => this.#warn("could not hash files again", error),
    );
  }

  /** Starts or stops watching as the settings say, and now and then tries again after a failure. */
  followWatchPolicy(): void {
    const reason = this.services.watch
      ? reasonNotToWatch(this.repo)
      : "the daemon is private, under MUSE_NO_DAEMON or in a sandbox";
    const { failure, failedAt } = this.watcher;
    const retry =
      failure !== null &&
      performance.now() - failedAt > (failure === COOKIE_REMOVED ? RETRY_COOKIE_MS : RETRY_WATCHING_MS);
    if (reason === this.#policy && !retry) return;
    this.#policy = reason;
    if (reason === null) this.watcher.start("the worktree was opened");
    else this.watcher.stop(reason);
    if (reason === LOSSY_EVENTS) {
      this.#rootWatch ??= watchRoot(this.repo.root, (folder) => this.tracker.scanner.knows(folder), this.wake);
    } else {
      this.#rootWatch?.close();
      this.#rootWatch = null;
    }
  }

  /**
   * Saves the index. "worthwhile" waits until a hundredth of it has changed, because redoing less than that after a
   * crash costs little.
   */
  async save(when: "worthwhile" | "changed"): Promise<void> {
    const { index } = this.tracker;
    if (index.unsaved === 0 || this.repo.bare || (when === "worthwhile" && index.unsaved < index.fileCount / 100))
      return;
    await this.#updates
      .run(() => saveIndex(this.repo, index))
      .catch((error) => this.#warn("the index was not saved", error));
  }

  async #update(exact: boolean, rescan: Rescan, statter?: FolderStatter): Promise<void> {
    const startedAt = performance.now();
    if (!this.#loaded) await this.#load();
    const request = await this.watcher.takeScanRequest(exact);
    const forced = rescan === "always" || (rescan === "small" && this.tracker.index.fileCount <= SMALL_TREE_FILES);
    const reason = request.reason ?? (forced ? "a command asked for it" : null);
    const folders = [...request.folders, ...this.#rollingScanBatch];
    this.#rollingScanBatch = [];
    try {
      await this.tracker.update({ everything: reason !== null, folders, paths: request.paths }, statter);
      if (rescan === "always") await this.tracker.recheckAll();
      if (rescan === "small") await this.tracker.recheckNewest();
      if (reason !== null) this.lastRescan = { at: new Date().toISOString(), reason };
    } catch (error) {
      this.watcher.putBack(request);
      throw error;
    } finally {
      this.#lastUpdate = { endedAt: performance.now(), milliseconds: performance.now() - startedAt };
    }
  }

  #load(): Promise<void> {
    this.#loaded = true;
    return this.tracker.load().catch((error) => void this.#warn("the saved index was unusable", error));
  }

  async #aheadBehind(): Promise<{ ahead: number; behind: number }> {
    const { repo, services } = this;
    const { branch, commitId } = this.tracker.head;
    const mayTrack = branch !== null && statIfPresent(`${repo.sharedDir}/remotes`) !== undefined;
    const remote = mayTrack ? upstreamOf(readConfig(repo), branch) : null;
    const upstream = remote === null ? null : readRemoteBranch(repo, `${remote}/${branch}`);
    if (commitId === null || upstream === null || upstream === commitId || !repo.commits.has(upstream))
      return { ahead: 0, behind: 0 };
    const between = commitId + upstream;
    if (this.#distance.between !== between) {
      const counts = await services.pool.backgroundJob(repo.root, (worker) =>
        worker.call("aheadBehind", repo.root, commitId, upstream),
      );
      this.#distance = { between, ...counts };
    }
    return { ahead: this.#distance.ahead, behind: this.#distance.behind };
  }

  #warn(what: string, error: unknown): void {
    this.services.log.warn({ root: this.repo.root, cause: messageOf(error) }, what);
  }
}
