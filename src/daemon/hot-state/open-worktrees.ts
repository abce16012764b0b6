import { statIfPresent } from "../../core/disk/files.ts";
import { statFingerprintOf } from "../../core/disk/read-stable.ts";
import { messageOf } from "../../core/errors.ts";
import { isRepositoryRoot, Repository, sharedDirOf } from "../../core/repository/repository.ts";
import { LiveWorktree, type Services } from "./live-worktree.ts";

/** Events come in groups, as when an editor saves in several steps. */
const WAKE_DELAY_MS = 4;
/** With no listener, events only need to be cleared, and that can wait until a save or a recording has gone quiet. */
const TIDY_DELAY_MS = 250;

/** The share of the time that scans for listeners may take: while events keep coming, and while none do. */
const BUSY_SCAN_SHARE = 0.5;
const IDLE_SCAN_SHARE = 0.02;

/** Called after anything may have changed in a worktree. A worktree is kept open while it has a listener. */
export type WorktreeListener = (worktree: LiveWorktree) => Promise<void>;

interface Held {
  readonly worktree: LiveWorktree;
  readonly identity: string;
  timer: NodeJS.Timeout | null;
  notifying: boolean;
  wokenMeanwhile: boolean;
}

/** The worktrees that the daemon holds, by root. */
export class OpenWorktrees {
  readonly #held = new Map<string, Held>();
  /** Kept by root, so that listeners outlast a worktree that is replaced. */
  readonly #listeners = new Map<string, Set<WorktreeListener>>();

  constructor(private readonly services: Services) {}

  all(): LiveWorktree[] {
    return [...this.#held.values()].map(({ worktree }) => worktree);
  }

  get hasListeners(): boolean {
    return this.#listeners.size > 0;
  }

  /**
   * Returns the worktree, opening it again if its root has been replaced, moved or remounted. The caller must have
   * checked that it is trusted.
   */
  open(root: string): LiveWorktree {
    const held = this.#current(root) ?? this.#hold(root);
    held.worktree.lastUsed = performance.now();
    return held.worktree;
  }

  /** Returns a function that removes the listener. */
  listen(root: string, listener: WorktreeListener): () => void {
    const listeners = this.#listeners.get(root) ?? new Set();
    this.#listeners.set(root, listeners.add(listener));
    this.#held.get(root)?.worktree.watcher.followRefs();
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.#listeners.delete(root);
    };
  }

  wake(root: string): void {
    const held = this.#held.get(root);
    if (held === undefined) return;
    held.wokenMeanwhile = held.notifying;
    if (held.timer !== null || held.notifying) return;
    held.timer = setTimeout(
      () => void this.#notify(root, held),
      Math.max(
        this.#listeners.has(root) ? WAKE_DELAY_MS : TIDY_DELAY_MS,
        held.worktree.restBeforeScan(BUSY_SCAN_SHARE),
      ),
    );
  }

  /**
   * Periodic upkeep: releases worktrees that are idle or gone, advances the rolling scan of the others, and saves
   * indexes.
   */
  async maintain(idleMs: number): Promise<void> {
    for (const root of new Set([...this.#held.keys(), ...this.#listeners.keys()])) {
      try {
        await this.#maintainOne(root, idleMs);
      } catch (error) {
        this.services.log.warn({ root, cause: messageOf(error) }, "could not tend a worktree");
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#held.keys()].map((root) => this.#release(root)?.save("changed")));
  }

  async #maintainOne(root: string, idleMs: number): Promise<void> {
    const heard = this.#listeners.has(root);
    const worktree = (this.#current(root) ?? (heard && isRepositoryRoot(root) ? this.#hold(root) : null))?.worktree;
    if (worktree === undefined || worktree.writes.busy) return;
    if (!heard && performance.now() - worktree.lastUsed > idleMs) return this.#release(root)?.save("changed");
    worktree.followWatchPolicy();
    worktree.advanceRollingScan();
    const due = worktree.restBeforeScan(IDLE_SCAN_SHARE) === 0;
    if (due && (heard || worktree.watcher.scanningBecause === null)) this.wake(root);
    await worktree.save("worthwhile");
  }

  async #notify(root: string, held: Held): Promise<void> {
    const { worktree } = held;
    held.timer = null;
    // A command's effects go out as one event, when it ends and wakes the worktree again.
    if (worktree.writes.busy || this.#held.get(root) !== held) return;
    held.notifying = true;
    try {
      const listeners = [...(this.#listeners.get(root) ?? [])];
      if (listeners.length > 0) {
        worktree.watcher.followRefs();
        await Promise.all(listeners.map((listener) => listener(worktree)));
      } else if (worktree.wantsBackgroundScan) await worktree.readInBackground(() => {});
    } catch (error) {
      this.services.log.warn({ root, cause: messageOf(error) }, "could not update a worktree");
    }
    held.notifying = false;
    if (held.wokenMeanwhile) this.wake(root);
  }

  #current(root: string): Held | undefined {
    const held = this.#held.get(root);
    if (held === undefined || held.identity === identityOf(root, held.worktree.repo.sharedDir)) return held;
    this.#release(root);
    return undefined;
  }

  #hold(root: string): Held {
    const identity = identityOf(root, sharedDirOf(root));
    const worktree = new LiveWorktree(new Repository(root), this.services, () => this.wake(root));
    const held = { worktree, identity, timer: null, notifying: false, wokenMeanwhile: false };
    this.#held.set(root, held);
    this.services.log.info({ root }, "opened a worktree");
    this.wake(root);
    return held;
  }

  #release(root: string): LiveWorktree | undefined {
    const held = this.#held.get(root);
    this.#held.delete(root);
    clearTimeout(held?.timer ?? undefined);
    held?.worktree.close();
    this.services.log.info({ root }, "released a worktree");
    return held?.worktree;
  }
}

/**
 * Identifies the repository at a root. Inodes are reused at once, so the fingerprints of its marker files are included.
 */
function identityOf(root: string, sharedDir: string): string {
  const folder = statIfPresent(root);
  // A linked worktree takes its format and its domain from the repository that it links to.
  const marks = [`${sharedDir}/repo.json`, `${root}/.muse/link.json`].map(statIfPresent);
  return `${folder?.dev} ${folder?.ino} ${marks.map((mark) => mark && statFingerprintOf(mark))}`;
}
