import { dirname } from "node:path";
import { BulkWriter } from "../disk/bulk-writer.ts";
import { pruneEmptyFolders, removeIfPresent } from "../disk/files.ts";
import { startsWithHeader } from "../disk/stand-in.ts";
import type { Manifest } from "../model/manifest.ts";
import type { Repository } from "../repository/repository.ts";
import type { VerifiedCommit } from "./wire/commit-deltas.ts";

/** Creating files is most of a clone's work, and from this many on a second thread is worth starting. */
const FILES_FOR_THREAD = 1000;

/**
 * Writes the working files of a new clone as their objects arrive, without a transaction. Temporary files and a journal
 * would double the cost, and there is nothing to protect: the folder was empty, no file is ever replaced, and a clone
 * that was cut short checks every file again when it resumes.
 */
export class CloneWriter {
  /** Shared with the store, so that an object and its working files are written in one batch. */
  readonly bulk: BulkWriter;
  /** The paths of the working files that are not written yet, by object id. */
  readonly #unwritten = new Map<string, string[]>();
  #manifest: Manifest = new Map();

  /** `tip` is the commit to check out, if any. */
  constructor(
    private readonly repo: Repository,
    private readonly tip: string | null,
  ) {
    this.bulk = new BulkWriter(repo.disk);
  }

  /** Call it for each commit that arrives. The tip tells which files to write. */
  expect({ commit, manifest }: VerifiedCommit): void {
    if (commit.commit_id !== this.tip) return;
    if (manifest.size >= FILES_FOR_THREAD) this.bulk.startThread();
    this.#manifest = manifest;
    this.#unwritten.clear();
    for (const [path, id] of manifest) {
      const paths = this.#unwritten.get(id);
      if (paths === undefined) this.#unwritten.set(id, [path]);
      else paths.push(path);
    }
  }

  /**
   * Writes the working files that hold this object. The bytes have been checked against the id. Links are left for the
   * caller, so none exists while files are written without a look at the folders above them.
   */
  write(id: string, bytes: Uint8Array): void {
    if (!this.#unwritten.has(id) || startsWithHeader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))) return;
    for (const path of this.#unwritten.get(id) ?? []) this.bulk.write(`${this.repo.root}/${path}`, bytes);
    this.#unwritten.delete(id);
  }

  /** Returns the paths that the caller still has to check out. If any file was skipped, that is all of them. */
  async finish(): Promise<string[]> {
    await this.bulk.finish();
    return this.bulk.hasSkipped ? [...this.#manifest.keys()] : [...this.#unwritten.values()].flat();
  }

  /** Writes what has arrived so far, and ends the thread. */
  stop(): Promise<void> {
    return this.bulk.stop();
  }

  removeWorkingFiles(): void {
    for (const file of this.bulk.written) {
      if (file.startsWith(`${this.repo.ownDir}/`)) continue;
      removeIfPresent(file);
      pruneEmptyFolders(dirname(file), this.repo.root);
    }
  }
}
