import { BoundedCache } from "../../common/bounded-cache.ts";
import { sum } from "../../common/sum.ts";
import { parseJson } from "../disk/documents.ts";
import { listIfPresent, readIfPresent, statIfPresent } from "../disk/files.ts";
import { withLock } from "../disk/lock.ts";
import { statFingerprintOf } from "../disk/read-stable.ts";
import { factsOf, unlessDamaged } from "../errors.ts";
import type { Repository } from "../repository/repository.ts";
import type { Blobs } from "../store/blobs.ts";
import type { ChunkRef } from "../store/chunker.ts";
import { LARGE_BYTES } from "../store/chunker.ts";
import { cancellable } from "../store/file-content.ts";
import { openContentStore } from "../store/open.ts";
import type { ContentStore, ObjectStore } from "../store/store.ts";
import type { Task } from "../task.ts";
import { type Checkpoint, checkpointSchema, formatCheckpoint, isDirty } from "./checkpoint.ts";
import { Loans } from "./loans.ts";
import { autosaveFolder } from "./settings.ts";

/** Parsed checkpoints are cached, because every save reads all the earlier ones. */
const parsed = new BoundedCache<Checkpoint>(200_000);

/**
 * A worktree's checkpoints and their content. The content is kept apart from the repository's objects, so that each can
 * be pruned alone. In either format of repository it is held in packs, and versions of a large file share their chunks.
 */
export class AutosaveStore {
  readonly objects: ObjectStore;
  readonly #content: ContentStore;
  readonly #folder: string;
  readonly #loans: Loans;

  constructor(
    private readonly repo: Repository,
    private readonly task: Task,
  ) {
    this.#folder = autosaveFolder(repo);
    this.#content = openContentStore(this.#folder, repo.disk, repo.objects);
    this.#loans = new Loans(repo, this.#content.borrowing, task);
    this.objects = this.#content.objects;
  }

  /**
   * Autosave has its own lock, so that storing a long recording does not hold up a commit. Take it before the
   * repository's lock.
   */
  locked<T>(work: () => T | Promise<T>): Promise<T> {
    return withLock(`${this.#folder}/locks`, { umask: this.repo.disk.umask, signal: this.task.signal }, work).finally(
      () => this.#content.discard(),
    );
  }

  /** Oldest first. */
  checkpoints(): Checkpoint[] {
    return this.#numbers().flatMap((number) => this.#read(number) ?? []);
  }

  get nextNumber(): number {
    return (this.#numbers().at(-1) ?? 0) + 1;
  }

  /** Writes a checkpoint durably. Its content is flushed first. */
  async write(checkpoint: Checkpoint): Promise<void> {
    const { disk } = this.repo;
    const tempFile = disk.writeTemp(formatCheckpoint(checkpoint));
    disk.markForFlush(tempFile);
    await this.#loans.save();
    await this.#content.flush();
    await disk.flush();
    disk.renameInto(tempFile, this.#pathOf(checkpoint.number));
    await disk.flush();
  }

  remove({ number }: Checkpoint): void {
    this.repo.disk.remove(this.#pathOf(number));
  }

  /** Lets saved versions use the chunks of a committed file, so that only what differs from it takes space. */
  shareWith(committedId: string): void {
    this.#loans.borrow(committedId);
  }

  get hasNewShares(): boolean {
    return this.#loans.hasGrown;
  }

  /** Deletes the content that none of these checkpoints names. That includes what an interrupted save left. */
  async sweep(kept: readonly Checkpoint[]): Promise<void> {
    // If a checkpoint could not be read, delete nothing: it may yet be repaired, or its content recovered by hand.
    if (kept.length < this.#numbers().length) return;
    const needed = contentOf(kept);
    const unneeded = this.objects.ids().filter((id) => !needed.has(id));
    if (unneeded.length === 0 && !this.#loans.hasGrown) return;
    for (const id of unneeded) this.objects.remove(id);
    await this.#loans.save();
    await this.#content.flush(this.task);
    await this.#content.packs.dropUnusedChunks("worthwhile", this.task);
    await this.#loans.returnUnused();
  }

  /** The bytes that the checkpoints keep, before compression. A chunk that several versions share counts once. */
  bytesOf(checkpoints: readonly Checkpoint[]): number {
    const sizes = new Map<string, number>();
    for (const [id, size] of contentOf(checkpoints)) {
      for (const chunk of this.#chunksOf(id, size)) sizes.set(chunk.id, chunk.size);
    }
    return sum([...sizes.values()]);
  }

  #chunksOf(id: string, size: number): readonly ChunkRef[] {
    return (size > LARGE_BYTES ? unlessDamaged(() => this.objects.storedChunkList(id)) : null) ?? [{ id, size }];
  }

  /** Reads saved content from here, and anything else from `others`. */
  blobsOver(others: Blobs): Blobs {
    const holder = (id: string) => (this.objects.has(id) ? this.objects : others);
    return {
      size: (id) => holder(id).size(id),
      read: (id) => holder(id).read(id),
      write: (bytes) => others.write(bytes),
    };
  }

  /** Copies content to the repository's own store, where a transaction and `undo` look for it. */
  copyToRepository(id: string): void {
    if (!this.repo.objects.has(id)) this.repo.objects.writeStream(cancellable(this.objects.stream(id), this.task));
  }

  #numbers(): number[] {
    return listIfPresent(this.#folder)
      .filter(({ name }) => /^[1-9]\d{0,14}\.json$/.test(name))
      .map(({ name }) => Number.parseInt(name, 10))
      .sort((a, b) => a - b);
  }

  #pathOf(number: number): string {
    return `${this.#folder}/${number}.json`;
  }

  /** Returns null for a damaged checkpoint, which must not prevent saving or restoring the others. */
  #read(number: number): Checkpoint | null {
    const path = this.#pathOf(number);
    const stats = statIfPresent(path);
    if (stats === undefined) return null;
    const key = `${statFingerprintOf(stats)} ${path}`;
    const known = parsed.get(key);
    if (known !== undefined) return known;
    const text = readIfPresent(path)?.toString() ?? "";
    try {
      const checkpoint = { ...parseJson(text, checkpointSchema, path), number };
      return parsed.set(key, checkpoint, checkpoint.files.length + 1);
    } catch (error) {
      this.task.warn(
        `${factsOf(error).message} Later checkpoints may lack its files. Remove it to be rid of this warning.`,
      );
      return null;
    }
  }
}

/** The size of each object that the checkpoints keep, by id. */
export function contentOf(checkpoints: readonly Checkpoint[]): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { files } of checkpoints) {
    for (const entry of files) if (entry.saved !== null && isDirty(entry)) sizes.set(entry.saved.id, entry.size);
  }
  return sizes;
}

/** What the checkpoints would take if nothing were shared. It is quick, and never less than `bytesOf` gives. */
export function unsharedBytesOf(checkpoints: readonly Checkpoint[]): number {
  return sum([...contentOf(checkpoints).values()]);
}
