import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { sum } from "../../../common/sum.ts";
import { createFile, listIfPresent, makeFolders, statIfPresent, writeAll } from "../../disk/files.ts";
import { hashFile } from "../../disk/hash-file.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import { damaged, isMissing, type MuseError, missingObject, systemCode } from "../../errors.ts";
import { checkId, EMPTY_ID, hashOf, isId } from "../../model/ids.ts";
import type { Task } from "../../task.ts";
import { PartialFiles } from "../partial-files.ts";
import type { ImportOptions, ObjectImport, ObjectReader, ObjectStore } from "../store.ts";
import { LooseImport } from "./object-import.ts";

const AREAS = ["objects", "kept"] as const;
type Area = (typeof AREAS)[number];

const READ_BYTES = 1 << 20;
/** An object younger than this is not touched when it is stored again. Far shorter than the grace period of `gc`. */
const FRESH_MS = 3_600_000;
/** While a large object is written, the disk is told to start flushing after each stretch of this size. */
const EARLY_FLUSH_BYTES = 128 << 20;

/**
 * Objects as Python Muse stores them: one plain file each, under `objects/`. Python's `gc` deletes every file there
 * that no commit names. So a pinned object gets a second hard link under `kept/`, where Python does not look, and it
 * is linked back before a commit names it.
 */
export class LooseObjects implements ObjectStore {
  readonly chunks = null;

  constructor(
    private readonly folder: string,
    private readonly disk: DiskWriter,
  ) {}

  pathIn(area: Area, id: string): string {
    return `${this.folder}/${area}/${checkId(id).slice(0, 2)}/${id.slice(2)}`;
  }

  has(id: string): boolean {
    return this.sizeIfPresent(id) !== undefined;
  }

  ids(): string[] {
    return [...new Set(AREAS.flatMap((area) => this.#idsIn(area)))];
  }

  /** Python gives an object the modification time of its working file, so only the change time tells its age. */
  storedAt(id: string): number | undefined {
    const times = this.#copies(id).map(({ stats }) => stats.ctimeMs);
    return times.length === 0 ? undefined : Math.max(...times);
  }

  spaceUsed(ids: readonly string[]): number {
    return sum(ids.flatMap((id) => this.#copies(id)).map(({ stats }) => stats.size));
  }

  remove(id: string): void {
    for (const area of AREAS) this.disk.remove(this.pathIn(area, id));
  }

  damaged(id: string, cause: string): MuseError {
    return damaged(this.pathIn("objects", id), cause);
  }

  sizeIfPresent(id: string): number | undefined {
    return id === EMPTY_ID ? 0 : this.#find(id)?.size;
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

  *stream(id: string, reused?: Buffer): Generator<Buffer> {
    if (id === EMPTY_ID) return;
    const { path, size } = this.#require(id);
    if (size === 0) throw corrupt(path);
    const hash = createHash("sha256");
    const fd = fs.openSync(path, "r");
    try {
      for (let left = size; left > 0; ) {
        const buffer = reused?.subarray(0, left) ?? Buffer.allocUnsafe(Math.min(left, READ_BYTES));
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

  open(id: string): ObjectReader | null {
    for (const area of AREAS) {
      try {
        return openReader(this.pathIn(area, id));
      } catch (error) {
        if (!isMissing(error)) throw error;
      }
    }
    return null;
  }

  storedChunkList(): null {
    return null;
  }

  /** The permissions of its file. */
  modeOf(id: string): number {
    return fs.statSync(this.#require(id).path).mode & 0o777;
  }

  write(bytes: Uint8Array, mode?: number): string {
    const id = hashOf(bytes);
    if (!this.#reuse(id, bytes.length)) this.disk.write(this.pathIn("objects", id), bytes, this.#modeFor(mode));
    return id;
  }

  writeForRepack(bytes: Uint8Array): string {
    return this.write(bytes);
  }

  writeStream(chunks: Iterable<Uint8Array>, mode?: number): string {
    const tempFile = this.disk.tempPath();
    const hash = createHash("sha256");
    let size = 0;
    createFile(tempFile, this.#modeFor(mode), (fd) => {
      let flushedUpTo = 0;
      for (const chunk of chunks) {
        hash.update(chunk);
        writeAll(fd, chunk);
        size += chunk.length;
        if (size - flushedUpTo < EARLY_FLUSH_BYTES) continue;
        this.disk.startFlushing(tempFile);
        flushedUpTo = size;
      }
    });
    const id = hash.digest("hex");
    if (this.#reuse(id, size)) fs.unlinkSync(tempFile);
    else this.disk.renameInto(tempFile, this.pathIn("objects", id));
    return id;
  }

  startImport(options: ImportOptions = {}): ObjectImport {
    return new LooseImport(
      new PartialFiles(this.folder, this.disk),
      this.disk,
      (id) => this.pathIn("objects", id),
      options,
    );
  }

  pin(id: string): void {
    this.#link(id, "kept");
  }

  /** Puts an object where Python looks for it. Throws if it is missing. */
  publish(id: string): void {
    this.#link(id, "objects");
  }

  confirm(id: string, task: Task): boolean {
    if (this.#find(id) === undefined) return false;
    this.publish(id);
    const path = this.pathIn("objects", id);
    this.disk.markForFlush(path);
    return hashFile(path, task).id === id;
  }

  verify(id: string, task: Task, remark = ""): void {
    for (const { path } of this.#copies(id)) {
      if (hashFile(path, task).id !== id) throw damaged(path, `hash mismatch, so the data is corrupt${remark}`);
    }
  }

  /** Python gives a working file the mode of its object, so an object is never read-only. */
  #modeFor(workingMode: number | undefined): number {
    return workingMode === undefined ? this.disk.fileMode : workingMode | 0o600;
  }

  #idsIn(area: Area): string[] {
    const folders = listIfPresent(`${this.folder}/${area}`).filter(({ name }) => name.length === 2);
    return folders
      .flatMap(({ name }) => listIfPresent(`${this.folder}/${area}/${name}`).map((file) => name + file.name))
      .filter(isId);
  }

  /** The object's files. Two links to the same content count as one. */
  #copies(id: string): { path: string; stats: fs.Stats }[] {
    const found = AREAS.flatMap((area) => {
      const path = this.pathIn(area, id);
      const stats = statIfPresent(path);
      return stats === undefined ? [] : [{ path, stats }];
    });
    return found[0]?.stats.ino === found[1]?.stats.ino ? found.slice(0, 1) : found;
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
      createFile(tempFile, this.disk.fileMode, (fd) => {
        for (const part of this.stream(id)) writeAll(fd, part);
      });
      this.disk.renameInto(tempFile, target);
    }
  }

  /**
   * Whether an existing file can serve as this object. Its size is compared, because a power cut can leave a short file
   * under the right name. It is marked for flushing, because a command that was killed may never have flushed it.
   */
  #reuse(id: string, size: number): boolean {
    const path = this.pathIn("objects", id);
    const stats = statIfPresent(path);
    if (stats?.size !== size || !freshen(path, stats)) return false;
    this.disk.markForFlush(path);
    return true;
  }

  #find(id: string): { path: string; size: number } | undefined {
    for (const area of AREAS) {
      const path = this.pathIn(area, id);
      const stats = statIfPresent(path);
      if (stats?.isFile()) return { path, size: stats.size };
    }
    return undefined;
  }

  #require(id: string): { path: string; size: number } {
    const found = this.#find(id);
    if (found !== undefined) return found;
    throw missingObject(this.pathIn("objects", id), id);
  }
}

function openReader(path: string): ObjectReader {
  const fd = fs.openSync(path, "r");
  const { size } = fs.fstatSync(fd);
  return {
    size,
    read(target, position) {
      const length = fs.readSync(fd, target, 0, Math.min(target.length, size - position), position);
      if (length === 0) throw damaged(path, "it shrank while it was read");
      return length;
    },
    close: () => fs.closeSync(fd),
  };
}

/**
 * Restarts an old object's grace period, because the writer that needs it again may hold no lock against `gc`.
 * Returns false if that failed, in which case the object has to be written anew.
 */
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
