import { createHash, hash } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { listIfPresent, makeFolders, removeIfPresent, statIfPresent, writeAll } from "../../disk/files.ts";
import { seemsLocked, tryLock } from "../../disk/lock.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import { isId } from "../../model/ids.ts";
import type { ObjectStore } from "../../store/objects.ts";
import { badData } from "../../validation/records.ts";
import { RetryableError } from "../failures.ts";
import { type BlobHeader, type Offsets, parseBlobHeader } from "./blob-stream.ts";
import { FrameReader } from "./frames.ts";

/** A larger blob is written as it arrives, and can be continued from the byte where it broke off. */
const SMALL_BYTES = 1 << 20;
const BATCH_FILES = 1000;
const BATCH_BYTES = 4 << 20;
const ABANDONED_AFTER_MS = 7 * 86_400_000;

export interface BlobHome {
  readonly objects: ObjectStore;
  readonly disk: DiskWriter;
  readonly sharedDir: string;
}

export interface ReceiverOptions {
  /** The blobs to take, each removed as it arrives. Without it, any blob is taken. */
  readonly awaited?: Set<string>;
  /** For a store whose files are believed unread: none gets its name before it would survive a power cut. */
  readonly flushFirst?: boolean;
  /** Stores a small blob in place of the usual draft. */
  readonly write?: (id: string, bytes: Uint8Array) => void;
  readonly onProgress?: (share: number) => void;
}

/** Takes blobs from outside into a store. None is stored under an id that its bytes do not hash to. */
export class BlobReceiver {
  stored = 0;
  bytes = 0;
  readonly #partials: string;
  #batch: { tempFile: string; id: string }[] = [];
  #batchBytes = 0;

  constructor(
    private readonly home: BlobHome,
    private readonly options: ReceiverOptions = {},
  ) {
    this.#partials = join(home.sharedDir, "incoming", "v1");
  }

  get awaited(): string[] {
    return [...(this.options.awaited ?? [])];
  }

  /** What earlier transfers left, and no running one is adding to. */
  offsets(): Offsets {
    const offsets: Record<string, number> = {};
    for (const { name } of listIfPresent(this.#partials)) {
      const path = join(this.#partials, name);
      const stats = statIfPresent(path);
      if (!isId(name) || !stats?.isFile() || seemsLocked(this.#lockOf(name))) continue;
      if (Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) removeIfPresent(path);
      else offsets[name] = stats.size;
    }
    return offsets;
  }

  /** Keeps every blob that arrived whole, even if the stream then breaks. */
  async receive(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const reader = new FrameReader(chunks);
    try {
      for await (const header of reader.headers(parseBlobHeader)) {
        const { id, size, offset } = header;
        if (this.options.awaited?.has(id) === false) throw badData(`The object ${id} was not asked for.`);
        if (offset > 0 || size > SMALL_BYTES) await this.#addLarge(header, reader.chunksOf(size - offset));
        else this.#addSmall(id, reader.ready(size) ?? (await reader.bytes(size)));
        if (this.#isFull) await this.settle();
      }
    } finally {
      await this.settle();
    }
  }

  /** Call `settle` after the last. */
  async add(id: string, bytes: Uint8Array): Promise<void> {
    this.#addSmall(id, bytes);
    if (this.#isFull) await this.settle();
  }

  async settle(): Promise<void> {
    const batch = this.#batch;
    [this.#batch, this.#batchBytes] = [[], 0];
    if (!this.options.flushFirst) return;
    for (const { tempFile } of batch) this.home.disk.markForFlush(tempFile);
    await this.home.disk.flush();
    for (const { tempFile, id } of batch) this.#place(tempFile, id);
    await this.home.disk.flush();
  }

  get #isFull(): boolean {
    return this.#batch.length >= BATCH_FILES || this.#batchBytes >= BATCH_BYTES;
  }

  #addSmall(id: string, bytes: Uint8Array): void {
    if (hash("sha256", bytes) !== id) throw mismatch(id);
    this.bytes += bytes.length;
    if (this.options.write !== undefined) {
      this.options.write(id, bytes);
      this.#count(id);
    } else if (this.options.flushFirst) {
      this.#batchBytes += bytes.length;
      this.#batch.push({ tempFile: this.home.disk.writeTemp(bytes), id });
    } else this.#place(this.home.disk.writeTemp(bytes), id);
  }

  async #addLarge(header: BlobHeader, chunks: AsyncIterable<Buffer>): Promise<void> {
    const { id, offset } = header;
    const { disk } = this.home;
    await this.settle();
    makeFolders(this.#partials, disk.umask);
    const lock = await tryLock(this.#lockOf(id), disk.umask);
    // While another transfer holds the shared file, this one writes a file of its own.
    const path = lock === null ? disk.tempPath() : join(this.#partials, id);
    try {
      if ((statIfPresent(path)?.size ?? 0) < offset) throw new RetryableError(`The start of the object ${id} is gone.`);
      if ((await this.#append(path, header, chunks)) !== id) {
        removeIfPresent(path);
        throw offset === 0 ? mismatch(id) : new RetryableError(`The kept start of the object ${id} was damaged.`);
      }
      if (this.options.flushFirst) this.#batch.push({ tempFile: path, id });
      else this.#place(path, id);
      await this.settle();
    } finally {
      if (lock === null) removeIfPresent(path);
      lock?.release();
    }
  }

  /** Gives the hash of the whole file. */
  async #append(path: string, { size, offset }: BlobHeader, chunks: AsyncIterable<Buffer>): Promise<string> {
    const { O_WRONLY, O_CREAT, O_APPEND, O_NOFOLLOW } = fs.constants;
    const fd = fs.openSync(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, this.home.disk.fileMode);
    try {
      fs.fchmodSync(fd, this.home.disk.fileMode);
      fs.ftruncateSync(fd, offset);
      const running = createHash("sha256");
      if (offset > 0) for await (const kept of fs.createReadStream(path)) running.update(kept);
      let done = offset;
      for await (const chunk of chunks) {
        running.update(chunk);
        writeAll(fd, chunk);
        done += chunk.length;
        this.bytes += chunk.length;
        this.options.onProgress?.(this.stored + done / size);
      }
      return running.digest("hex");
    } finally {
      fs.closeSync(fd);
    }
  }

  #place(tempFile: string, id: string): void {
    this.home.disk.renameInto(tempFile, this.home.objects.pathIn("objects", id));
    this.#count(id);
  }

  #count(id: string): void {
    this.options.awaited?.delete(id);
    this.stored++;
    this.options.onProgress?.(this.stored);
  }

  /** Blobs share 256 locks, so that no lock's folder ever has to be removed. */
  #lockOf(id: string): string {
    return join(this.#partials, "locks", id.slice(0, 2));
  }
}

function mismatch(id: string) {
  return badData(`The content of the object ${id} does not match its id.`);
}
