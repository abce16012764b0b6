import { dirname } from "node:path";
import { createFile, makeFolders, pruneEmptyFolders, removeIfPresent, writeAll } from "../disk/files.ts";
import { systemCode } from "../errors.ts";
import type { Repository } from "../storage/repository.ts";
import type { Version } from "./wire/steps.ts";

/** The disk gets to work after this many files, so that little is left for the flush that has to be waited for. */
const FILES_PER_FLUSH = 4000;

/**
 * Fills a new clone as its blobs arrive, writing each straight to its object and its working files. Drafts and a
 * journal would triple the cost, and have nothing to protect here: the folder was empty, no file is ever replaced, and
 * a clone that is cut short checks every file again when it carries on.
 */
export class FirstFill {
  /** The working files that have been written. */
  readonly #placed = new Set<string>();
  readonly #pathsOf = new Map<string, string[]>();
  readonly #folders = new Set<string>();
  #clashed = false;
  #unflushed = 0;
  #flushing: Promise<unknown> = Promise.resolve();

  /** `tip` is the commit to check out, if any. */
  constructor(
    private readonly repo: Repository,
    private readonly tip: string | null,
  ) {}

  expect({ commit, manifest }: Version): void {
    if (commit.commit_id !== this.tip) return;
    this.#pathsOf.clear();
    for (const [path, id] of manifest) {
      if (this.#pathsOf.get(id)?.push(path) === undefined) this.#pathsOf.set(id, [path]);
    }
  }

  /** The bytes have been checked against the id. */
  write(id: string, bytes: Uint8Array): void {
    const { objects, root, disk } = this.repo;
    if (!this.#create(objects.pathIn("objects", id), bytes)) objects.write(bytes);
    for (const path of this.#pathsOf.get(id) ?? []) {
      if (this.#create(`${root}/${path}`, bytes)) this.#placed.add(path);
      else this.#clashed = true;
    }
    if (this.#unflushed < FILES_PER_FLUSH) return;
    this.#unflushed = 0;
    this.#flushing = Promise.all([this.#flushing, disk.flush()]);
    // `finish` reports a failure.
    this.#flushing.catch(() => {});
  }

  /** Gives the paths that need no further look. After a clash, as of two names on a folding volume, there are none. */
  async finish(): Promise<ReadonlySet<string>> {
    await Promise.all([this.#flushing, this.repo.disk.flush()]);
    return this.#clashed ? new Set() : this.#placed;
  }

  /** Removes the working files, and only those. */
  takeBack(): void {
    for (const path of this.#placed) {
      removeIfPresent(`${this.repo.root}/${path}`);
      pruneEmptyFolders(dirname(`${this.repo.root}/${path}`), this.repo.root);
    }
  }

  /** False if something is in the way. */
  #create(file: string, bytes: Uint8Array): boolean {
    const { disk } = this.repo;
    const folder = file.slice(0, file.lastIndexOf("/"));
    try {
      if (!this.#folders.has(folder)) {
        makeFolders(folder, disk.umask);
        disk.wrote(folder);
        this.#folders.add(folder);
      }
      createFile(file, disk.fileMode, (fd) => writeAll(fd, bytes));
    } catch (error) {
      if (systemCode(error) === "EEXIST" || systemCode(error) === "ENOTDIR") return false;
      throw error;
    }
    disk.wrote(file);
    this.#unflushed++;
    return true;
  }
}
