import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { Readable } from "node:stream";
import { createFile, listIfPresent, makeFolders, removeIfPresent, statIfPresent, writeAll } from "../disk/files.ts";
import type { FileReading } from "../disk/hash-file.ts";
import { digest, readingOf } from "../disk/hash-file.ts";
import { chunksOf, readStable } from "../disk/read-stable.ts";
import type { DiskWriter } from "../disk/writer.ts";
import { damaged, MuseError, systemCode } from "../errors.ts";
import { checkId, EMPTY_ID, hashOf, isId } from "../model/ids.ts";
import type { Task } from "../task.ts";
import type { Blobs } from "./blobs.ts";

export const OBJECT_AREAS = ["objects", "kept"] as const;

type Area = (typeof OBJECT_AREAS)[number];

const CHUNK_BYTES = 1 << 20;
/** Far shorter than the grace period of `gc`. */
const FRESH_MS = 3_600_000;

/** While a large file is hashed and copied, the disk gets to work after each stretch of this size. */
const EARLY_FLUSH_BYTES = 128 << 20;

/**
 * File contents by hash. Python's `gc` deletes every object that no commit names, so content that only undo, a stash
 * or the stage needs is also linked under `kept/`, where Python does not look.
 */
export class ObjectStore implements Blobs {
  constructor(
    private readonly sharedDir: string,
    private readonly disk: DiskWriter,
  ) {}

  pathIn(area: Area, id: string): string {
    return `${this.sharedDir}/${area}/${checkId(id).slice(0, 2)}/${id.slice(2)}`;
  }

  /** The empty object always counts as present: Python leaves it out when it imports. */
  has(id: string): boolean {
    return id === EMPTY_ID || this.#find(id) !== undefined;
  }

  /** Whether it is where Python looks for it. */
  isPublished(id: string): boolean {
    return statIfPresent(this.pathIn("objects", id)) !== undefined;
  }

  idsIn(area: Area): string[] {
    const folders = listIfPresent(`${this.sharedDir}/${area}`).filter(({ name }) => name.length === 2);
    return folders
      .flatMap(({ name }) => listIfPresent(`${this.sharedDir}/${area}/${name}`).map((file) => name + file.name))
      .filter(isId);
  }

  size(id: string): number {
    return id === EMPTY_ID ? 0 : this.#require(id).size;
  }

  read(id: string): Buffer {
    if (id === EMPTY_ID) return Buffer.alloc(0);
    const { path } = this.#require(id);
    const bytes = fs.readFileSync(path);
    if (hashOf(bytes) !== id) throw corrupt(path);
    return bytes;
  }

  /** The stored bytes, unchecked. */
  stream(id: string): Readable {
    if (id === EMPTY_ID) return Readable.from([]);
    return fs.createReadStream(this.#require(id).path, { highWaterMark: 1 << 18 });
  }

  /** The stored bytes. It throws before the last chunk if they do not match the id. */
  *chunks(id: string): Generator<Buffer> {
    if (id === EMPTY_ID) return;
    const { path, size } = this.#require(id);
    if (size === 0) throw corrupt(path);
    const hash = createHash("sha256");
    const fd = fs.openSync(path, "r");
    try {
      for (let left = size; left > 0; ) {
        const buffer = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
        const chunk = buffer.subarray(0, fs.readSync(fd, buffer));
        hash.update(chunk);
        left -= chunk.length;
        if (chunk.length === 0 || (left === 0 && hash.digest("hex") !== id)) throw corrupt(path);
        yield chunk;
      }
    } finally {
      fs.closeSync(fd);
    }
  }

  write(bytes: Uint8Array, mode = this.disk.fileMode): string {
    const id = hashOf(bytes);
    if (!this.#holds(id, bytes.length)) this.disk.write(this.pathIn("objects", id), bytes, mode);
    return id;
  }

  async writeStream(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string> {
    const tempFile = this.disk.tempPath();
    const hash = createHash("sha256");
    const fd = fs.openSync(tempFile, "wx", this.disk.fileMode);
    try {
      fs.fchmodSync(fd, this.disk.fileMode);
      for await (const chunk of chunks) {
        hash.update(chunk);
        writeAll(fd, chunk);
      }
      return this.#adopt(tempFile, hash.digest("hex"));
    } catch (error) {
      removeIfPresent(tempFile);
      throw error;
    } finally {
      fs.closeSync(fd);
    }
  }

  /** Hashes and copies in one pass, so the object holds exactly the bytes that its id names. */
  storeFile(path: string, task?: Task): FileReading {
    const store = (fd: number, { size, mode }: fs.Stats) => {
      // Python gives a working file its object's mode, so an object is never read-only.
      const objectMode = (mode & 0o777) | 0o600;
      const [first = Buffer.alloc(0)] = chunksOf(fd);
      if (first.length === size) return this.write(first, objectMode);
      const tempFile = this.disk.tempPath();
      let done = 0;
      const id = createFile(tempFile, objectMode, (out) =>
        digest(fd, (chunk) => {
          writeAll(out, chunk);
          done += chunk.length;
          if (done % EARLY_FLUSH_BYTES === 0) this.disk.startFlushing(tempFile);
          task?.progress("Storing a large file", done, size);
        }),
      );
      return this.#adopt(tempFile, id);
    };
    return readingOf(readStable(path, store));
  }

  /** Copies an object to a new file, checking it on the way so that damage never reaches a working tree. */
  copyTo(id: string, target: string, mode: number, task?: Task): void {
    createFile(target, mode, (out) => {
      if (id === EMPTY_ID) return;
      const { path } = this.#require(id);
      const fd = fs.openSync(path, "r");
      try {
        const found = digest(fd, (chunk) => {
          task?.throwIfCancelled();
          writeAll(out, chunk);
        });
        if (found !== id) throw corrupt(path);
      } finally {
        fs.closeSync(fd);
      }
    });
  }

  /** Shields an object from Python's `gc`. */
  keep(id: string): void {
    this.#link(id, "kept");
  }

  /** Puts an object where Python looks for it, before a commit names it. */
  publish(id: string): void {
    this.#link(id, "objects");
  }

  #link(id: string, area: Area): void {
    const target = this.pathIn(area, id);
    if (id === EMPTY_ID || statIfPresent(target) !== undefined) return;
    const { path } = this.#require(id);
    makeFolders(dirname(target), this.disk.umask);
    try {
      fs.linkSync(path, target);
      this.disk.markForFlush(target);
    } catch (error) {
      if (systemCode(error) === "EEXIST") return;
      // FAT and some network volumes have no hard links.
      const tempFile = this.disk.tempPath();
      this.copyTo(id, tempFile, this.disk.fileMode);
      this.disk.renameInto(tempFile, target);
    }
  }

  #adopt(tempFile: string, id: string): string {
    if (this.#holds(id, fs.statSync(tempFile).size)) fs.unlinkSync(tempFile);
    else this.disk.renameInto(tempFile, this.pathIn("objects", id));
    return id;
  }

  /** A power cut can leave a short file under the right name, and a killed command one that was never flushed. */
  #holds(id: string, size: number): boolean {
    const path = this.pathIn("objects", id);
    const stats = statIfPresent(path);
    if (stats?.size !== size || !freshen(path, stats)) return false;
    this.disk.markForFlush(path);
    return true;
  }

  #find(id: string): { path: string; size: number } | undefined {
    for (const area of OBJECT_AREAS) {
      const path = this.pathIn(area, id);
      const stats = statIfPresent(path);
      if (stats?.isFile()) return { path, size: stats.size };
    }
    return undefined;
  }

  #require(id: string): { path: string; size: number } {
    const found = this.#find(id);
    if (found !== undefined) return found;
    throw new MuseError({
      code: "missing-object",
      message: `The object ${this.pathIn("objects", id)} is missing.`,
      hints: ["Restore it from a backup or from another copy of the repository."],
      data: { object_id: id },
      exitCode: 3,
    });
  }
}

/** Gives an old object a new grace period, since its writer may hold no lock. False if it has to be written anew. */
function freshen(path: string, { ctimeMs, atime, mtime }: fs.Stats): boolean {
  if (Date.now() - ctimeMs < FRESH_MS) return true;
  try {
    // Setting the times, even to what they are, renews the change time.
    fs.utimesSync(path, atime, mtime);
    return true;
  } catch {
    return false;
  }
}

function corrupt(path: string): MuseError {
  return damaged(path, "its content does not match its id");
}
