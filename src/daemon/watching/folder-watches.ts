import type { FSWatcher } from "chokidar";
import { statIfPresent } from "../../core/disk/files.ts";
import { childOf, nameOf, parentOf } from "../../core/disk/paths.ts";
import type { EventQueue } from "./event-queue.ts";
import { type RawEvent, watchRaw } from "./raw-watch.ts";

/** One chokidar watcher for a whole large tree takes seconds and hundreds of megabytes, and prompts wait for it. */
const BATCH_SIZE = 16;
/** A batch takes several turns of the loop, and so does a prompt. With no rest, one prompt would wait for many batches. */
const REST_MS = 3;

interface Batch {
  readonly folders: readonly string[];
  readonly watcher: FSWatcher;
  live: boolean;
}

export interface WatchListener {
  pathTouched(path: string): void;
  /** The folder has to be listed once more, though it is watched. */
  folderUncertain(folder: string): void;
  /** Every folder that was asked for is now watched. */
  caughtUp(): void;
  failed(error: unknown): void;
}

/**
 * A watch on each of a set of folders, attached in the background. A folder is attached only once its parent's watch
 * is live, so whatever replaces it later raises an event there.
 */
export class FolderWatches {
  readonly #batches = new Map<string, Batch>();
  /** Wanted, but with no live watch. Until it has one, a folder has to be listed for every answer. */
  readonly unwatched = new Set<string>();
  #attaching: Batch | null = null;
  #closing: Promise<unknown> = Promise.resolve();
  #scheduled = false;
  #closed = false;

  constructor(
    private readonly root: string,
    private readonly queue: EventQueue,
    private readonly listener: WatchListener,
  ) {}

  get size(): number {
    return this.#batches.size;
  }

  add(folder: string): void {
    this.unwatched.add(folder);
  }

  /** chokidar cannot renew one watch of a watcher, so the others of the batch wait to be attached again. */
  remove(folder: string): void {
    const batch = this.#batches.get(folder);
    if (batch !== undefined) this.#close(batch);
    this.unwatched.delete(folder);
  }

  /** Attaches the folders that are waiting, a batch at a time. */
  attach(): void {
    if (this.#scheduled || this.#attaching !== null || this.unwatched.size === 0) return;
    this.#scheduled = true;
    // chokidar shares a watch by path, so the one on a folder that was replaced has to be gone first.
    void this.#closing.then(() =>
      setTimeout(() => {
        this.#scheduled = false;
        if (!this.#closed && this.#attaching === null) this.#attachBatch();
      }, REST_MS),
    );
  }

  close(): Promise<unknown> {
    this.#closed = true;
    for (const batch of this.#batches.values()) this.#close(batch);
    return this.#closing;
  }

  #attachBatch(): void {
    const folders = [];
    for (const folder of this.unwatched) {
      if (folder === "" || this.#batches.get(parentOf(folder))?.live) folders.push(folder);
      if (folders.length === BATCH_SIZE) break;
    }
    if (folders.length === 0) return;
    const byPath = new Map(folders.map((folder) => [folder === "" ? this.root : `${this.root}/${folder}`, folder]));
    const watcher = watchRaw([...byPath.keys()], (path) => byPath.has(path), 0, {
      event: (event) => this.#onEvent(event, byPath.get(event.folder)),
      ready: () => this.#onReady(batch),
      error: (error) => this.listener.failed(error),
    });
    const batch: Batch = { folders, watcher, live: false };
    for (const folder of folders) this.#batches.set(folder, batch);
    this.#attaching = batch;
  }

  #onReady(batch: Batch): void {
    if (this.#attaching !== batch) return;
    this.#attaching = null;
    batch.live = true;
    const watched = batch.watcher.getWatched();
    for (const folder of batch.folders) {
      // Writes between the last listing and now raised no event.
      this.listener.folderUncertain(folder);
      if (Object.hasOwn(watched, folder === "" ? this.root : `${this.root}/${folder}`)) this.unwatched.delete(folder);
      else this.#unwatchable(folder);
    }
    if (this.unwatched.size === 0) this.listener.caughtUp();
    this.attach();
  }

  /** Either it has just gone, or chokidar cannot spell its name, as with a backslash. */
  #unwatchable(folder: string): void {
    if (statIfPresent(`${this.root}/${folder}`)?.isDirectory() && `${this.root}/${folder}`.includes("\\")) {
      this.listener.failed(new Error(`the folder ${JSON.stringify(folder)} has a backslash in its path`));
    } else {
      this.unwatched.delete(folder);
      this.listener.pathTouched(folder);
    }
  }

  #onEvent({ name, renamed }: RawEvent, folder: string | undefined): void {
    this.queue.count(1);
    if (folder === undefined || this.#closed) return;
    if (name === null || name.includes("/")) {
      this.listener.pathTouched(folder);
      return;
    }
    this.listener.pathTouched(childOf(folder, name));
    // A folder that is itself moved or removed reports that under its own name.
    if (renamed && name === nameOf(folder || this.root)) this.listener.pathTouched(folder);
  }

  #close(batch: Batch): void {
    if (this.#attaching === batch) this.#attaching = null;
    for (const folder of batch.folders) {
      this.#batches.delete(folder);
      this.unwatched.add(folder);
    }
    this.#closing = Promise.all([this.#closing, batch.watcher.close().catch(() => {})]).then(() => {});
    this.queue.count(batch.folders.length);
  }
}
