import { MuseError } from "../errors.ts";
import type { BatchOutcome, FileBatch } from "./file-batch.ts";
import { writeBatch } from "./file-batch.ts";
import { FileThread } from "./file-thread.ts";
import type { DiskWriter } from "./writer.ts";

const BATCH_BYTES = 128 << 10;
/** A flush is started after this many files, so that little is left for the last one, which has to be waited for. */
const FILES_PER_FLUSH = 6000;

/**
 * Creates many small new files quickly: in batches, straight under their final names, and optionally on a second
 * thread. It never replaces a file. A crash can leave a short one, so the caller must be able to check them later.
 */
export class BulkWriter {
  /** The files that have been created so far. */
  readonly written: string[] = [];
  /** Whether a file was skipped because its path was taken, as by a name that differs only in letter case. */
  hasSkipped = false;
  readonly #folders = new Set<string>();
  readonly #flushes: Promise<void>[] = [];
  /** Buffers are used again, because fresh ones count as memory pressure and set off full collections. */
  readonly #spareBuffers: FileBatch["bytes"][] = [];
  #batch: FileBatch | undefined;
  /** The content that was last copied into the batch, and its range there. */
  #last: { bytes: Uint8Array; start: number; end: number } | undefined;
  #thread: FileThread | undefined;
  #failure: unknown;

  constructor(private readonly disk: DiskWriter) {}

  startThread(): void {
    this.#thread ??= new FileThread((batch, outcome) => this.#recordOutcome(batch, outcome));
  }

  /** Queues a file. Calls in a row that pass the very same array share one copy of it. */
  write(path: string, bytes: Uint8Array): void {
    if (this.#failure !== undefined) throw this.#failure;
    const isRepeat = this.#last?.bytes === bytes;
    if (!isRepeat && (this.#last?.end ?? 0) + bytes.length > BATCH_BYTES) this.#dispatch();
    this.#batch ??= { files: [], bytes: this.#bufferFor(bytes.length), umask: this.disk.umask };
    if (this.#last === undefined || !isRepeat) {
      const start = this.#last?.end ?? 0;
      this.#batch.bytes.set(bytes, start);
      this.#last = { bytes, start, end: start + bytes.length };
    }
    this.#batch.files.push([path, this.#last.start, this.#last.end]);
  }

  /** Writes what is queued, and ends the thread. */
  async stop(): Promise<void> {
    this.#dispatch();
    await this.#thread?.close();
    this.#thread = undefined;
  }

  /** Like `stop`, but throws if any write failed. The latest files still await the disk writer's next flush. */
  async finish(): Promise<void> {
    await this.stop();
    await Promise.all(this.#flushes);
    if (this.#failure !== undefined) throw this.#failure;
  }

  #bufferFor(length: number): FileBatch["bytes"] {
    const spare = this.#spareBuffers.pop();
    if (spare !== undefined && spare.length >= length) return spare;
    return new Uint8Array(new SharedArrayBuffer(Math.max(BATCH_BYTES, length)));
  }

  /** If the second thread is busy, this one writes the batch itself, which also slows the sender down. */
  #dispatch(): void {
    const batch = this.#batch;
    [this.#batch, this.#last] = [undefined, undefined];
    if (batch !== undefined && !this.#thread?.offer(batch))
      this.#recordOutcome(batch, writeBatch(batch, this.#folders));
  }

  #recordOutcome({ files, bytes }: FileBatch, { skipped, failure }: BatchOutcome): void {
    this.#spareBuffers.push(bytes);
    if (failure !== undefined) this.#failure ??= new MuseError(failure);
    this.hasSkipped ||= skipped.length > 0;
    const unwritten = new Set(skipped);
    for (const [at, [file]] of files.entries()) {
      if (unwritten.has(at)) continue;
      this.disk.markForFlush(file);
      this.written.push(file);
    }
    if (this.written.length < (this.#flushes.length + 1) * FILES_PER_FLUSH) return;
    this.#flushes.push(
      this.disk.flush().catch((error: unknown) => {
        this.#failure ??= error;
      }),
    );
  }
}
