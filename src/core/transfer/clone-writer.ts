import { dirname } from "node:path";
import { type BatchOutcome, type FileBatch, writeBatch } from "../disk/file-batch.ts";
import { FileThread } from "../disk/file-thread.ts";
import { pruneEmptyFolders, removeIfPresent } from "../disk/files.ts";
import { MuseError } from "../errors.ts";
import type { Manifest } from "../model/manifest.ts";
import type { Repository } from "../repository/repository.ts";
import type { VerifiedCommit } from "./wire/commit-deltas.ts";

const BATCH_BYTES = 128 << 10;
/** Creating files is most of the work, and from this many on a second thread repays its start. */
const FILES_FOR_THREAD = 1000;
/** The disk gets to work after this many files, so that little is left for the flush that has to be waited for. */
const FILES_PER_FLUSH = 6000;

/**
 * Fills a new clone as its blobs arrive, writing each straight to its object and its working files. Drafts and a
 * journal would cost more than the rest, and have nothing to protect here: the folder was empty, no file is ever
 * replaced, and a clone that is cut short checks every file again when it carries on.
 */
export class CloneWriter {
  readonly #written: string[] = [];
  /** The working files that still await each blob. */
  readonly #unwritten = new Map<string, string[]>();
  readonly #folders = new Set<string>();
  readonly #flushes: Promise<void>[] = [];
  /** Used again, since fresh buffers count as memory pressure, and set off full collections. */
  readonly #spare: FileBatch["bytes"][] = [];
  #batch: FileBatch | undefined;
  #filled = 0;
  #manifest: Manifest = new Map();
  #thread: FileThread | undefined;
  #clashed = false;
  #failure: unknown;

  /** `tip` is the commit to check out, if any. */
  constructor(
    private readonly repo: Repository,
    private readonly tip: string | null,
  ) {}

  expect({ commit, manifest }: VerifiedCommit): void {
    if (commit.commit_id !== this.tip) return;
    if (manifest.size >= FILES_FOR_THREAD) this.#thread ??= new FileThread(this.#note.bind(this));
    this.#manifest = manifest;
    this.#unwritten.clear();
    for (const [path, id] of manifest) {
      if (this.#unwritten.get(id)?.push(path) === undefined) this.#unwritten.set(id, [path]);
    }
  }

  /** The bytes have been checked against the id. */
  write(id: string, bytes: Uint8Array): void {
    if (this.#failure !== undefined) throw this.#failure;
    const { objects, root, disk } = this.repo;
    if (this.#filled + bytes.length > BATCH_BYTES) this.#dispatch();
    this.#batch ??= { files: [], bytes: this.#bufferFor(bytes.length), umask: disk.umask };
    const [start, end] = [this.#filled, this.#filled + bytes.length];
    this.#batch.bytes.set(bytes, start);
    this.#batch.files.push([objects.pathIn("objects", id), start, end]);
    for (const path of this.#unwritten.get(id) ?? []) this.#batch.files.push([`${root}/${path}`, start, end]);
    this.#unwritten.delete(id);
    this.#filled = end;
  }

  /**
   * Gives the paths that it has not written. After a clash, as of two names on a folding volume, all need a look.
   * The transaction that follows flushes the rest.
   */
  async finish(): Promise<string[]> {
    await this.stop();
    await Promise.all(this.#flushes);
    if (this.#failure !== undefined) throw this.#failure;
    return this.#clashed ? [...this.#manifest.keys()] : [...this.#unwritten.values()].flat();
  }

  /** Writes what has arrived so far, and ends the thread. */
  async stop(): Promise<void> {
    this.#dispatch();
    await this.#thread?.close();
    this.#thread = undefined;
  }

  /** Removes the working files, and only those. */
  takeBack(): void {
    for (const file of this.#written) {
      if (file.startsWith(`${this.repo.ownDir}/`)) continue;
      removeIfPresent(file);
      pruneEmptyFolders(dirname(file), this.repo.root);
    }
  }

  #bufferFor(length: number): FileBatch["bytes"] {
    const spare = this.#spare.pop();
    if (spare !== undefined && spare.length >= length) return spare;
    return new Uint8Array(new SharedArrayBuffer(Math.max(BATCH_BYTES, length)));
  }

  /** When the thread has enough to do, this one writes too, which also holds the sender back. */
  #dispatch(): void {
    const batch = this.#batch;
    [this.#batch, this.#filled] = [undefined, 0];
    if (batch !== undefined && !this.#thread?.offer(batch)) this.#note(batch, writeBatch(batch, this.#folders));
  }

  #note({ files, bytes }: FileBatch, { skipped, failure }: BatchOutcome): void {
    const { disk } = this.repo;
    this.#spare.push(bytes);
    if (failure !== undefined) this.#failure ??= new MuseError(failure);
    this.#clashed ||= skipped.length > 0;
    const left = new Set(skipped);
    for (const [at, [file]] of files.entries()) {
      if (left.has(at)) continue;
      disk.markForFlush(file);
      this.#written.push(file);
    }
    if (this.#written.length < (this.#flushes.length + 1) * FILES_PER_FLUSH) return;
    this.#flushes.push(
      disk.flush().catch((error: unknown) => {
        this.#failure ??= error;
      }),
    );
  }
}
