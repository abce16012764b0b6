import { dirname } from "node:path";
import { Worker } from "node:worker_threads";
import { pruneEmptyFolders, removeIfPresent } from "../disk/files.ts";
import { MuseError } from "../errors.ts";
import type { Repository } from "../storage/repository.ts";
import { type BatchOutcome, type FileBatch, writeBatch } from "./file-batch.ts";
import type { Version } from "./wire/steps.ts";

const BATCH_BYTES = 256 << 10;
/** Creating files is most of the work, and from this many on a second thread repays its start. */
const FILES_FOR_THREAD = 1000;
const BATCHES_AHEAD = 4;
/** The disk gets to work after this many files, so that little is left for the flush that has to be waited for. */
const FILES_PER_FLUSH = 6000;

/**
 * Fills a new clone as its blobs arrive, writing each straight to its object and its working files. Drafts and a
 * journal would cost more than the rest, and have nothing to protect here: the folder was empty, no file is ever
 * replaced, and a clone that is cut short checks every file again when it carries on.
 */
export class FirstFill {
  readonly #placed = new Set<string>();
  readonly #pathsOf = new Map<string, string[]>();
  readonly #folders = new Set<string>();
  readonly #flushes: Promise<void>[] = [];
  #batch: FileBatch | undefined;
  #filled = 0;
  #thread: Worker | undefined;
  #handedOver = 0;
  #onIdle: (() => void) | undefined;
  #unflushed = 0;
  #clashed = false;
  #failure: unknown;

  /** `tip` is the commit to check out, if any. */
  constructor(
    private readonly repo: Repository,
    private readonly tip: string | null,
  ) {}

  expect({ commit, manifest }: Version): void {
    if (commit.commit_id !== this.tip) return;
    if (manifest.size >= FILES_FOR_THREAD) this.#thread ??= this.#startThread();
    this.#pathsOf.clear();
    for (const [path, id] of manifest) {
      if (this.#pathsOf.get(id)?.push(path) === undefined) this.#pathsOf.set(id, [path]);
    }
  }

  /** The bytes have been checked against the id. */
  write(id: string, bytes: Uint8Array): void {
    if (this.#failure !== undefined) throw this.#failure;
    const { objects, root, disk } = this.repo;
    if (this.#filled + bytes.length > BATCH_BYTES) this.#dispatch();
    this.#batch ??= { files: [], bytes: new Uint8Array(Math.max(BATCH_BYTES, bytes.length)), umask: disk.umask };
    const [start, end] = [this.#filled, this.#filled + bytes.length];
    this.#batch.bytes.set(bytes, start);
    this.#batch.files.push([objects.pathIn("objects", id), start, end]);
    for (const path of this.#pathsOf.get(id) ?? []) this.#batch.files.push([`${root}/${path}`, start, end]);
    this.#filled = end;
  }

  /** Gives the paths that need no further look. After a clash, as of two names on a folding volume, there are none. */
  async finish(): Promise<ReadonlySet<string>> {
    await this.stop();
    await Promise.all([...this.#flushes, this.repo.disk.flush()]);
    if (this.#failure !== undefined) throw this.#failure;
    return this.#clashed ? new Set() : this.#placed;
  }

  /** Writes what has arrived so far, and ends the thread. */
  async stop(): Promise<void> {
    this.#dispatch();
    if (this.#handedOver > 0) {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
    }
    void this.#thread?.terminate();
  }

  /** Removes the working files, and only those. */
  takeBack(): void {
    for (const path of this.#placed) {
      removeIfPresent(`${this.repo.root}/${path}`);
      pruneEmptyFolders(dirname(`${this.repo.root}/${path}`), this.repo.root);
    }
  }

  /** When the thread has enough to do, this one writes too, which also holds the sender back. */
  #dispatch(): void {
    const batch = this.#batch;
    [this.#batch, this.#filled] = [undefined, 0];
    if (batch === undefined) return;
    if (this.#thread === undefined || this.#handedOver >= BATCHES_AHEAD) this.#note(writeBatch(batch, this.#folders));
    else {
      this.#handedOver++;
      this.#thread.postMessage(batch, [batch.bytes.buffer]);
    }
  }

  #startThread(): Worker {
    return new Worker(`${import.meta.dirname}/file-writer.cjs`, { env: {} })
      .on("message", (outcome: BatchOutcome) => {
        this.#note(outcome);
        if (--this.#handedOver === 0) this.#onIdle?.();
      })
      .on("error", (error) => {
        [this.#failure, this.#thread, this.#handedOver] = [error, undefined, 0];
        this.#onIdle?.();
      });
  }

  #note({ written, blocked, failure }: BatchOutcome): void {
    const { root, ownDir, disk } = this.repo;
    if (failure !== undefined) this.#failure ??= new MuseError(failure);
    this.#clashed ||= blocked.length > 0;
    for (const file of written) {
      disk.wrote(file);
      if (!file.startsWith(`${ownDir}/`)) this.#placed.add(file.slice(root.length + 1));
    }
    this.#unflushed += written.length;
    if (this.#unflushed < FILES_PER_FLUSH) return;
    this.#unflushed = 0;
    this.#flushes.push(
      disk.flush().catch((error: unknown) => {
        this.#failure ??= error;
      }),
    );
  }
}
