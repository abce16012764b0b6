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

/** With more marked paths than this, one scan of everything is quicker, and takes less memory. */
const MAX_MARKS = 50_000;
const MAX_MISSED_COOKIES = 3;

export const COOKIE_REMOVED = "its cookie file was removed";

/** Turns a worktree's events into places to look, and says to look everywhere whenever events cannot be trusted. */
export class TreeWatcher implements FolderObserver {
  /** Why it is not watching at all. */
  failure: string | null = "the worktree has just been opened";
  failedAt = 0;
  /** Every folder that holds tracked files, watched or not, each after its parent. */
  readonly folders = new Set<string>();
  /** The folders on a volume that is mounted inside the tree and may not report changes. They are always listed. */
  readonly #silent = new Set<string>();
  #watches: { folders: FolderWatches; cookie: Cookie; stopRefs?: () => void } | null = null;
  /** Whether every known folder has its watch, so that a new one gets its own as it is found. */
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

  /** Null once answers come from events. */
  get scanningBecause(): string | null {
    return this.failure ?? (this.#attached ? null : "watches are being attached");
  }

  get watchCount(): number {
    return this.#watches?.folders.size ?? 0;
  }

  /** Builds all watches anew: after lost events, any of them may be on a folder that has been replaced. */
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

  /** From now on, and until the watches are built anew, a ref that moves wakes the worktree too. */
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
   * Every place where a write that finished before this call may have landed. `reason` says why that is all of them.
   * Unless `exact`, a write whose event is still on its way is left for the next call.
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
    const marks = { everything: reason !== null, reason, folders, paths: this.#paths };
    this.#paths = new Set();
    this.#uncertain = new Set();
    this.#rescanReason = null;
    return marks;
  }

  /** Hands back marks that could not be dealt with. */
  putBack({ paths }: ScanRequest): void {
    for (const path of paths) this.#paths.add(path);
    this.#rescanReason = "the last scan failed";
  }

  /** Watches the folders that are known, and asks for a scan of everything to find what they have missed. */
  async #attach(): Promise<void> {
    const watches = this.#watches;
    if (watches === null) return;
    this.#rescanReason ??= this.scanningBecause;
    // The kernel's queue may be full, and would drop the new watches' events. Two turns of the loop see it drained.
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
      // Making it anew at once would get in the way of whoever is deleting the repository.
      this.stop(isMissing(error) ? COOKIE_REMOVED : explainWatchError(error));
    }
  }

  #touch(path: string): void {
    if (this.#paths.size >= MAX_MARKS) {
      this.#paths.clear();
      this.start("very many paths changed");
      return;
    }
    this.#paths.add(path);
    // Here a stat would find the file under any spelling; only the listing has the true one.
    if (this.#foldsNames) this.#uncertain.add(parentOf(path));
    this.wake();
  }
}
