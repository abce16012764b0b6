import { setImmediate } from "node:timers/promises";
import { TimeSlicer } from "../../common/time-slicer.ts";
import { parentOf } from "../../core/disk/paths.ts";
import { isMissing } from "../../core/errors.ts";
import type { Repository } from "../../core/repository/repository.ts";
import { probeVolume } from "../../core/repository/volume.ts";
import type { FolderObserver, ScanRequest } from "../../core/stat-index/scanner.ts";
import { Cookie } from "./cookie.ts";
import type { EventQueue } from "./event-queue.ts";
import { FolderWatches } from "./folder-watches.ts";
import { watchRefs } from "./ref-watch.ts";
import { explainWatchError, silentVolumeAt } from "./support.ts";

/** With more changed paths than this, one full scan is quicker and takes less memory. */
const MAX_CHANGED_PATHS = 50_000;
const MAX_MISSED_COOKIES = 3;

export const COOKIE_REMOVED = "its cookie file was removed";

/** Turns a worktree's events into places to scan. Whenever events cannot be trusted, it asks for a full scan. */
export class TreeWatcher implements FolderObserver {
  /** Why it is not watching at all. */
  failure: string | null = "the worktree has just been opened";
  failedAt = 0;
  /** Every folder that holds tracked files, watched or not, each after its parent. */
  readonly folders = new Set<string>();
  /** The folders on a volume that is mounted inside the tree and may not report changes. They are always listed. */
  readonly #silent = new Set<string>();
  #watches: { folders: FolderWatches; cookie: Cookie; stopRefs?: () => void } | null = null;
  /** Whether every known folder has a watch. If so, a new folder gets its watch as soon as it is found. */
  #attached = false;
  #paths = new Set<string>();
  #uncertain = new Set<string>();
  #rescanReason: string | null = null;
  #missedCookies = 0;
  readonly #foldsNames: boolean;
  readonly #stopListening: () => void;

  constructor(
    private readonly repo: Repository,
    private readonly queue: EventQueue,
    /** Called when something may have changed. */
    private readonly wake: () => void,
  ) {
    this.#foldsNames = probeVolume(repo).foldsNames;
    this.#stopListening = queue.onLoss((reason) => this.#watches !== null && this.start(reason));
  }

  /** Why answers come from scans. Null once they come from events. */
  get scanningBecause(): string | null {
    return this.failure ?? (this.#attached ? null : "watches are being attached");
  }

  get watchCount(): number {
    return this.#watches?.folders.size ?? 0;
  }

  /** Rebuilds all watches. After lost events, any of them may be on a folder that has been replaced. */
  start(reason: string): void {
    this.stop(reason);
    const failed = (error: unknown) => this.stop(explainWatchError(error));
    try {
      const cookie = new Cookie(`${this.repo.ownDir}/local/cookies`, this.queue, failed);
      const folders = new FolderWatches(this.repo.root, this.queue, {
        pathTouched: (path) => this.#touch(path),
        failed,
      });
      this.#watches = { folders, cookie };
      this.failure = null;
      this.wake();
    } catch (error) {
      failed(error);
    }
  }

  stop(reason: string): void {
    const watches = this.#watches;
    this.#watches = null;
    this.#attached = false;
    this.failure = reason;
    this.failedAt = performance.now();
    this.#rescanReason = reason;
    watches?.cookie.close();
    watches?.stopRefs?.();
    watches?.folders.close();
  }

  /** Makes a ref that moves wake the worktree too, until the watches are next rebuilt. */
  followRefs(): void {
    if (this.#watches !== null) this.#watches.stopRefs ??= watchRefs(this.repo, this.queue, this.wake);
  }

  close(): void {
    this.#stopListening();
    this.stop("the worktree is closed");
  }

  /** A scan calls this before it lists the folder, so no write falls between the listing and the watch. */
  folderFound(folder: string, isMountPoint: boolean): void {
    this.folders.add(folder);
    const silent =
      this.#silent.has(parentOf(folder)) || (isMountPoint && silentVolumeAt(`${this.repo.root}/${folder}`));
    if (silent) this.#silent.add(folder);
    else if (this.#attached) this.#watches?.folders.add(folder);
  }

  folderLost(folder: string): void {
    this.folders.delete(folder);
    this.#silent.delete(folder);
    this.#watches?.folders.remove(folder);
  }

  /**
   * Returns every place that a write which finished before this call may have changed. If `reason` is set, that is
   * everywhere. Without `exact`, a write whose event has not arrived yet is left for the next call.
   */
  async takeScanRequest(exact: boolean): Promise<ScanRequest & { readonly reason: string | null }> {
    this.queue.checkClock();
    if (!this.#attached) await this.#attach();
    const watches = this.#watches;
    if (watches === null || !this.#attached) this.#rescanReason ??= this.scanningBecause;
    else if (exact && this.#rescanReason === null) await this.#passBarrier(watches.cookie);
    const reason = this.#rescanReason;
    const folders = this.#uncertain;
    for (const folder of this.#silent) folders.add(folder);
    const request = { everything: reason !== null, reason, folders, paths: this.#paths };
    this.#paths = new Set();
    this.#uncertain = new Set();
    this.#rescanReason = null;
    return request;
  }

  /** Puts back the paths of a scan that failed, so that the next one covers them. */
  putBack({ paths }: ScanRequest): void {
    for (const path of paths) this.#paths.add(path);
    this.#rescanReason = "the last scan failed";
  }

  /** Watches the known folders, and asks for a full scan to find what happened before they were watched. */
  async #attach(): Promise<void> {
    const watches = this.#watches;
    if (watches === null) return;
    this.#rescanReason ??= this.scanningBecause;
    // The kernel's queue may be full, and would drop the new watches' events. Two turns of the event loop drain it.
    await setImmediate();
    await setImmediate();
    const slicer = new TimeSlicer();
    for (const folder of this.folders) {
      if (this.#watches !== watches) return;
      if (!this.#silent.has(folder)) watches.folders.add(folder);
      if (slicer.due) await slicer.yield();
    }
    this.#attached = this.#watches === watches;
  }

  async #passBarrier(cookie: Cookie): Promise<void> {
    try {
      this.#missedCookies = (await cookie.pass()) ? 0 : this.#missedCookies + 1;
      if (this.#missedCookies >= MAX_MISSED_COOKIES) this.stop("this volume delivers no events");
      else if (this.#missedCookies > 0) this.queue.lose("a cookie's event never came");
    } catch (error) {
      // Do not recreate the cookie at once, because that would obstruct someone who is deleting the repository.
      this.stop(isMissing(error) ? COOKIE_REMOVED : explainWatchError(error));
    }
  }

  #touch(path: string): void {
    if (this.#paths.size >= MAX_CHANGED_PATHS) {
      this.#paths.clear();
      this.start("very many paths changed");
      return;
    }
    this.#paths.add(path);
    // On this volume, stat finds a file under any spelling. Only listing the folder gives its real name.
    if (this.#foldsNames) this.#uncertain.add(parentOf(path));
    this.wake();
  }
}
