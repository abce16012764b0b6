import type { FSWatcher } from "node:fs";
import { childOf, nameOf } from "../../core/disk/paths.ts";
import { isMissing, systemCode } from "../../core/errors.ts";
import type { EventQueue } from "./event-queue.ts";
import { watchFolder } from "./folder-watch.ts";

export interface WatchListener {
  pathTouched(path: string): void;
  failed(error: unknown): void;
}

/**
 * One watch for each of a set of folders. Add a folder after its parent, so that replacing the folder raises an event.
 */
export class FolderWatches {
  readonly #watches = new Map<string, FSWatcher>();

  constructor(
    private readonly root: string,
    private readonly queue: EventQueue,
    private readonly listener: WatchListener,
  ) {}

  get size(): number {
    return this.#watches.size;
  }

  add(folder: string): void {
    if (this.#watches.has(folder)) return;
    try {
      const watch = watchFolder(folder === "" ? this.root : `${this.root}/${folder}`, this.queue, {
        event: (name, renamed) => this.#onEvent(folder, name, renamed),
        error: this.listener.failed,
      });
      this.#watches.set(folder, watch);
    } catch (error) {
      // The folder has gone or become unreadable since it was found. The next scan of it will show that.
      if (isMissing(error) || systemCode(error) === "EACCES") this.listener.pathTouched(folder);
      else this.listener.failed(error);
    }
  }

  remove(folder: string): void {
    this.#watches.get(folder)?.close();
    if (this.#watches.delete(folder)) this.queue.count(1);
  }

  close(): void {
    const watches = [...this.#watches.values()];
    this.#watches.clear();
    for (const watch of watches) watch.close();
    this.queue.count(watches.length);
  }

  #onEvent(folder: string, name: string | null, renamed: boolean): void {
    if (name === null || name.includes("/")) {
      this.listener.pathTouched(folder);
      return;
    }
    this.listener.pathTouched(childOf(folder, name));
    // A folder that is itself moved or removed reports that under its own name.
    if (renamed && name === nameOf(folder || this.root)) this.listener.pathTouched(folder);
  }
}
