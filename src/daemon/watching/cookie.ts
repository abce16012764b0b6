import { randomUUID } from "node:crypto";
import { closeSync, type FSWatcher, mkdirSync, openSync, rmSync, utimesSync } from "node:fs";
import { dirname } from "node:path";
import { listIfPresent, statIfPresent } from "../../core/disk/files.ts";
import type { EventQueue } from "./event-queue.ts";
import { watchFolder } from "./folder-watch.ts";

const TIMEOUT_MS = 1000;
/**
 * An older cookie probably belongs to a daemon that was killed. If a live daemon loses its cookie, it scans and makes
 * another.
 */
const ABANDONED_AFTER_MS = 86_400_000;

/**
 * The barrier that makes answers exact. Events arrive in order. So once the event for a file that we touch now has
 * arrived, so have the events of all earlier writes. Touching the cookie creates no file, so it never makes `rm -r`
 * fail.
 */
export class Cookie {
  readonly #watcher: FSWatcher;
  readonly #path: string;
  #waiting: ((arrived: boolean) => void) | null = null;

  constructor(folder: string, queue: EventQueue, failed: (error: unknown) => void) {
    for (const path of [dirname(folder), folder]) if (statIfPresent(path)?.isDirectory() !== true) mkdirSync(path);
    for (const path of listIfPresent(folder).map(({ name }) => `${folder}/${name}`)) {
      if (Date.now() - (statIfPresent(path)?.ctimeMs ?? 0) > ABANDONED_AFTER_MS) rmSync(path, { force: true });
    }
    const ownName = randomUUID();
    this.#path = `${folder}/${ownName}`;
    closeSync(openSync(this.#path, "wx"));
    const event = (name: string | null) => {
      // Another program may have touched the file too, so wait until the end of this turn, when the whole queue has
      // been read.
      if (name === ownName && this.#waiting !== null) setImmediate(this.#waiting, true);
    };
    try {
      this.#watcher = watchFolder(folder, queue, { event, error: failed });
    } catch (error) {
      rmSync(this.#path, { force: true });
      throw error;
    }
  }

  /** Resolves false if the event never came, and throws if the file is gone. One call at a time. */
  pass(): Promise<boolean> {
    const now = Date.now() / 1000;
    utimesSync(this.#path, now, now);
    return new Promise((resolve) => {
      const timer = setTimeout(() => settle(false), TIMEOUT_MS);
      const settle = (arrived: boolean) => {
        clearTimeout(timer);
        if (this.#waiting === settle) this.#waiting = null;
        resolve(arrived);
      };
      this.#waiting = settle;
    });
  }

  /** A waiting `pass` resolves true, because whoever closes the cookie scans everything anyway. */
  close(): void {
    this.#waiting?.(true);
    this.#watcher.close();
    try {
      rmSync(this.#path, { force: true });
    } catch {
      // It is cleared later, as abandoned.
    }
  }
}
