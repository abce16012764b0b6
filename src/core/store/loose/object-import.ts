import { createHash, hash } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { listIfPresent, makeFolders, removeIfPresent, statIfPresent, writeAll } from "../../disk/files.ts";
import { seemsLocked, tryLock } from "../../disk/lock.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import { isId } from "../../model/ids.ts";
import type { ImportOptions, ImportOutcome, ObjectImport } from "../store.ts";

const BATCH_FILES = 1000;
const BATCH_BYTES = 4 << 20;
const ABANDONED_AFTER_MS = 7 * 86_400_000;

/** Writes incoming objects as plain files. A large one grows in `partialFolder` until it is whole. */
export class LooseImport implements ObjectImport {
  /** In a durable import, the files that wait to be flushed together before they get their names. */
  #batch: { tempFile: string; id: string }[] = [];
  #batchBytes = 0;

  constructor(
    private readonly partialFolder: string,
    private readonly disk: DiskWriter,
    private readonly pathOf: (id: string) => string,
    private readonly options: ImportOptions,
  ) {}

  /** Leaves out the files that a running transfer is still adding to, and deletes those that are a week old. */
  offsets(): Record<string, number> {
    const offsets: Record<string, number> = {};
    for (const { name } of listIfPresent(this.partialFolder)) {
      const path = join(this.partialFolder, name);
      const stats = statIfPresent(path);
      if (!isId(name) || !stats?.isFile() || seemsLocked(this.#lockOf(name))) continue;
      if (Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) removeIfPresent(path);
      else offsets[name] = stats.size;
    }
    return offsets;
  }

  async add(id: string, bytes: Uint8Array): Promise<boolean> {
    if (hash("sha256", bytes) !== id) return false;
    const { bulk, durable } = this.options;
    if (bulk !== undefined) bulk.write(this.pathOf(id), bytes);
    else this.#accept(this.disk.writeTemp(bytes), id);
    if (durable) this.#batchBytes += bytes.length;
    if (this.#batch.length >= BATCH_FILES || this.#batchBytes >= BATCH_BYTES) await this.finish();
    return true;
  }

  async addStream(id: string, offset: number, rest: AsyncIterable<Uint8Array>): Promise<ImportOutcome> {
    await this.finish();
    makeFolders(this.partialFolder, this.disk.umask);
    const lock = await tryLock(this.#lockOf(id), this.disk.umask);
    // While another transfer holds the shared file, this one writes a file of its own.
    const path = lock === null ? this.disk.tempPath() : join(this.partialFolder, id);
    try {
      if ((statIfPresent(path)?.size ?? 0) < offset) return "start-lost";
      if ((await this.#append(path, offset, rest)) !== id) {
        removeIfPresent(path);
        return "mismatch";
      }
      this.#accept(path, id);
      await this.finish();
      return "stored";
    } finally {
      if (lock === null) removeIfPresent(path);
      lock?.release();
    }
  }

  async finish(): Promise<void> {
    const batch = this.#batch;
    [this.#batch, this.#batchBytes] = [[], 0];
    if (!this.options.durable) return;
    for (const { tempFile } of batch) this.disk.markForFlush(tempFile);
    await this.disk.flush();
    for (const { tempFile, id } of batch) this.disk.renameInto(tempFile, this.pathOf(id));
    await this.disk.flush();
  }

  #accept(tempFile: string, id: string): void {
    if (this.options.durable) this.#batch.push({ tempFile, id });
    else this.disk.renameInto(tempFile, this.pathOf(id));
  }

  /** Continues the file at `offset`, and returns the hash of all of it. */
  async #append(path: string, offset: number, rest: AsyncIterable<Uint8Array>): Promise<string> {
    const { O_WRONLY, O_CREAT, O_APPEND, O_NOFOLLOW } = fs.constants;
    const fd = fs.openSync(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, this.disk.fileMode);
    try {
      fs.fchmodSync(fd, this.disk.fileMode);
      fs.ftruncateSync(fd, offset);
      const running = createHash("sha256");
      if (offset > 0) for await (const kept of fs.createReadStream(path)) running.update(kept);
      for await (const chunk of rest) {
        running.update(chunk);
        writeAll(fd, chunk);
      }
      return running.digest("hex");
    } finally {
      fs.closeSync(fd);
    }
  }

  /** All objects share 256 locks, so that no lock's folder ever has to be removed. */
  #lockOf(id: string): string {
    return join(this.partialFolder, "locks", id.slice(0, 2));
  }
}
