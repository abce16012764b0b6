import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { listIfPresent, makeFolders, removeIfPresent, statIfPresent, writeAll } from "../disk/files.ts";
import { seemsLocked, tryLock } from "../disk/lock.ts";
import type { DiskWriter } from "../disk/writer.ts";
import { isId } from "../model/ids.ts";
import type { ImportOutcome } from "./store.ts";

const ABANDONED_AFTER_MS = 7 * 86_400_000;

/** Where a large object goes as it arrives. */
export interface ObjectSink {
  /** Is given all of the content in order, including what an earlier attempt left. */
  push?(bytes: Uint8Array): void;
  /** Is given the file once it is whole and matches its id. It may move the file. */
  accept(path: string): Promise<void>;
}

/** Large objects that are still arriving. Each grows in a plain file, so that a broken transfer can resume. */
export class PartialFiles {
  readonly #folder: string;

  constructor(
    storeFolder: string,
    private readonly disk: DiskWriter,
  ) {
    this.#folder = join(storeFolder, "incoming", "v1");
  }

  /** Leaves out the files that a running transfer is still adding to, and deletes those that are a week old. */
  offsets(): Record<string, number> {
    const offsets: Record<string, number> = {};
    for (const { name } of listIfPresent(this.#folder)) {
      const path = join(this.#folder, name);
      const stats = statIfPresent(path);
      if (!isId(name) || !stats?.isFile() || seemsLocked(this.#lockOf(name))) continue;
      if (Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) removeIfPresent(path);
      else offsets[name] = stats.size;
    }
    return offsets;
  }

  async receive(id: string, offset: number, rest: AsyncIterable<Uint8Array>, sink: ObjectSink): Promise<ImportOutcome> {
    makeFolders(this.#folder, this.disk.umask);
    const lock = await tryLock(this.#lockOf(id), this.disk.umask);
    // While another transfer holds the shared file, this one writes a file of its own.
    const path = lock === null ? this.disk.tempPath() : join(this.#folder, id);
    try {
      if ((statIfPresent(path)?.size ?? 0) < offset) return "start-lost";
      const matches = (await this.#append(path, offset, rest, sink)) === id;
      if (matches) await sink.accept(path);
      removeIfPresent(path);
      return matches ? "stored" : "mismatch";
    } finally {
      if (lock === null) removeIfPresent(path);
      lock?.release();
    }
  }

  /** Continues the file at `offset`, and returns the hash of all of it. */
  async #append(path: string, offset: number, rest: AsyncIterable<Uint8Array>, sink: ObjectSink): Promise<string> {
    const { O_WRONLY, O_CREAT, O_APPEND, O_NOFOLLOW } = fs.constants;
    const fd = fs.openSync(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, this.disk.fileMode);
    try {
      fs.fchmodSync(fd, this.disk.fileMode);
      fs.ftruncateSync(fd, offset);
      const running = createHash("sha256");
      const take = (bytes: Uint8Array) => {
        running.update(bytes);
        sink.push?.(bytes);
      };
      if (offset > 0) for await (const kept of fs.createReadStream(path)) take(kept);
      for await (const bytes of rest) {
        writeAll(fd, bytes);
        take(bytes);
      }
      return running.digest("hex");
    } finally {
      fs.closeSync(fd);
    }
  }

  /** All objects share 256 locks, so that no lock's folder ever has to be removed. */
  #lockOf(id: string): string {
    return join(this.#folder, "locks", id.slice(0, 2));
  }
}
