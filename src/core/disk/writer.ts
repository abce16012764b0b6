import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { open } from "node:fs/promises";
import { dirname } from "node:path";
import { isMissing, systemCode } from "../errors.ts";
import {
  type Content,
  createFile,
  listIfPresent,
  makeFolders,
  removeIfPresent,
  statIfPresent,
  writeAll,
} from "./files.ts";
import { foldersAbove } from "./paths.ts";

/** Past this many files, one flush of the whole volume is quicker than one flush each. */
const MANY_FILES = 128;
const FLUSHES_AT_ONCE = 32;
const ABANDONED_AFTER_MS = 86_400_000;

/** Writes files atomically, by renaming temporary files into place, and remembers what still has to be flushed. */
export class DiskWriter {
  readonly #unflushed = new Set<string>();
  readonly #links = new Set<string>();
  readonly #started: Promise<Error | null>[] = [];
  readonly #prefix = randomUUID();
  #tempFiles = 0;

  constructor(
    private readonly tempFolder: string,
    readonly umask: number,
  ) {}

  get fileMode(): number {
    return 0o666 & ~this.umask;
  }

  /** A fresh path for a temporary file on the repository's volume. */
  tempPath(): string {
    if (this.#tempFiles === 0) makeFolders(this.tempFolder, this.umask);
    return `${this.tempFolder}/${this.#prefix}-${this.#tempFiles++}`;
  }

  writeTemp(data: Content, mode = this.fileMode): string {
    const path = this.tempPath();
    createFile(path, mode, (fd) => writeAll(fd, data));
    return path;
  }

  /** Renames a temporary file to its final path, making the folders that it needs. */
  renameInto(tempFile: string, path: string): void {
    try {
      this.#rename(tempFile, path);
    } catch (error) {
      if (systemCode(error) !== "ENOENT") throw error;
      makeFolders(dirname(path), this.umask);
      this.#unflushed.add(dirname(dirname(path)));
      this.#rename(tempFile, path);
    }
    this.#unflushed.delete(tempFile);
    this.markForFlush(path);
  }

  /** Like `renameInto`, for a file that is flushed already. Only its new name is left to flush. */
  renameDurable(tempFile: string, path: string): void {
    const { ino } = fs.statSync(tempFile);
    this.renameInto(tempFile, path);
    // Across volumes the rename was a copy.
    if (statIfPresent(path)?.ino === ino) this.#unflushed.delete(path);
  }

  write(path: string, data: Content, mode = this.fileMode): void {
    this.renameInto(this.writeTemp(data, mode), path);
  }

  remove(path: string): void {
    removeIfPresent(path);
    this.#unflushed.add(dirname(path));
  }

  markForFlush(path: string): void {
    this.#unflushed.add(path).add(dirname(path));
  }

  /** Says that a link is, or will be, at this path. Flushing opens a path, so it must leave out all that lies there. */
  noteLink(path: string): void {
    this.#links.add(path);
  }

  /** Starts flushing a file that is still being written, so that `flush` has less to wait for. */
  startFlushing(path: string): void {
    const fd = fs.openSync(path, "r");
    const done = new Promise<Error | null>((resolve) =>
      fs.fdatasync(fd, (error) => {
        fs.closeSync(fd);
        resolve(error);
      }),
    );
    this.#started.push(done);
  }

  /** Resolves once all that was written would survive a power cut. */
  async flush(): Promise<void> {
    const paths = this.#clearOfLinks([...this.#unflushed]);
    this.#unflushed.clear();
    // The kernel reports a failed write only once, so an early flush may be the only one that saw the error.
    for (const error of await Promise.all(this.#started.splice(0))) if (error !== null) throw error;
    if (paths.length > MANY_FILES && (await flushVolume(this.tempFolder))) return;
    for (let at = 0; at < paths.length; at += FLUSHES_AT_ONCE) {
      await Promise.all(paths.slice(at, at + FLUSHES_AT_ONCE).map(flushPath));
    }
  }

  /**
   * Deletes temporary files that killed commands left. It goes by age, because a command that holds no lock may be
   * writing one now.
   */
  removeAbandonedTempFiles(): void {
    for (const { name } of listIfPresent(this.tempFolder)) {
      const path = `${this.tempFolder}/${name}`;
      const age = Date.now() - (statIfPresent(path)?.ctimeMs ?? Date.now());
      if (age > ABANDONED_AFTER_MS) fs.rmSync(path, { recursive: true, force: true });
    }
  }

  #clearOfLinks(paths: string[]): string[] {
    const links = new Set([...this.#links].filter((path) => statIfPresent(path)?.isSymbolicLink()));
    if (links.size === 0) return paths;
    return paths.filter((path) => !links.has(path) && !foldersAbove(path).some((folder) => links.has(folder)));
  }

  #rename(tempFile: string, path: string): void {
    try {
      fs.renameSync(tempFile, path);
    } catch (error) {
      if (systemCode(error) !== "EXDEV") throw error;
      const beside = `${dirname(path)}/.muse-${this.#prefix}`;
      if (this.#links.has(tempFile)) fs.symlinkSync(fs.readlinkSync(tempFile, "buffer"), beside);
      else fs.copyFileSync(tempFile, beside, fs.constants.COPYFILE_EXCL);
      fs.renameSync(beside, path);
      fs.unlinkSync(tempFile);
    }
  }
}

async function flushPath(path: string): Promise<void> {
  try {
    const handle = await open(path, "r");
    await handle.sync().finally(() => handle.close());
  } catch (error) {
    // Some file systems cannot flush a folder.
    if (!isMissing(error) && systemCode(error) !== "EINVAL") throw error;
  }
}

/** Flushes the whole volume through coreutils, because Node has no `syncfs`. Returns false if that is not available. */
async function flushVolume(folder: string): Promise<boolean> {
  if (process.platform !== "linux") return false;
  const { execFile } = await import("node:child_process");
  return new Promise((resolve) => execFile("/bin/sync", ["-f", folder], (error) => resolve(error === null)));
}
