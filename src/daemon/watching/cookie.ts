import { randomUUID } from "node:crypto";
import { closeSync, mkdirSync, openSync, rmSync, utimesSync } from "node:fs";
import { dirname } from "node:path";
import type { FSWatcher } from "chokidar";
import { listIfPresent, statIfPresent } from "../../core/disk/files.ts";
import type { EventQueue } from "./event-queue.ts";
import { watchRaw } from "./raw-watch.ts";

const TIMEOUT_MS = 1000;
/** An older cookie is likely that of a daemon that was killed. A live one that loses its cookie scans, and makes another. */
const ABANDONED_AFTER_MS = 86_400_000;

/**
 * The barrier that makes answers exact. Events arrive in order, so once the event for a file that we touch now has
 * come, so has that of every write which finished earlier. Passing it creates nothing, so `rm -r` is never foiled.
 */
export class Cookie {
  ready = false;
  readonly #watcher: FSWatcher;
  readonly #path: string;
  #waiting: ((arrived: boolean) => void) | null = null;

  constructor(folder: string, queue: EventQueue, listener: { ready(): void; error(error: unknown): void }) {
    for (const path of [dirname(folder), folder]) if (statIfPresent(path)?.isDirectory() !== true) mkdirSync(path);
    for (const path of listIfPresent(folder).map(({ name }) => `${folder}/${name}`)) {
      if (Date.now() - (statIfPresent(path)?.ctimeMs ?? 0) > ABANDONED_AFTER_MS) rmSync(path, { force: true });
    }
    const ownName = randomUUID();
    this.#path = `${folder}/${ownName}`;
    closeSync(openSync(this.#path, "wx"));
    this.#watcher = watchRaw([folder], (path) => path === folder, 0, {
      event: ({ name }) => {
        queue.count(1);
        // Another program may have touched the file too. By the end of this turn the whole queue has been read.
        if (name === ownName && this.#waiting !== null) setImmediate(this.#waiting, true);
      },
      ready: () => {
        this.ready = true;
        listener.ready();
      },
      error: listener.error,
    });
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

  /** A call that is waiting resolves true: whoever closes the cookie scans everything anyway. */
  async close(): Promise<void> {
    this.#waiting?.(true);
    const closed = this.#watcher.close();
    rmSync(this.#path, { force: true });
    await closed;
  }
}
