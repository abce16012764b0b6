import { closeSync, constants, openSync } from "node:fs";
import { dirname } from "node:path";
import * as z from "zod";
import { makeFolders, readTextIfPresent, writeAll } from "../disk/files.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";

// Which git commit is which Muse commit, as lines of the two ids, and the git repositories that were imported, as lines
// of `source` and a path in JSON. Lines are only ever appended, so writers need no lock, and a torn one is skipped.

const PAIR = /^([0-9a-f]{40}|[0-9a-f]{64}) ([0-9a-f]{64})$/;

export class CommitMap {
  /** Muse's ids by git's. */
  readonly inMuse = new Map<string, string>();
  readonly sources = new Set<string>();
  readonly #file: string;
  #unsaved: string[] = [];

  /** Leaves out the commits that `gc` has removed since. */
  constructor(private readonly repo: Repository) {
    this.#file = `${repo.sharedDir}/git/commits`;
    for (const line of readTextIfPresent(this.#file)?.split("\n") ?? []) {
      const [, gitId, museId] = PAIR.exec(line) ?? [];
      if (gitId !== undefined && museId !== undefined && repo.commits.has(museId)) this.inMuse.set(gitId, museId);
      if (line.startsWith("source ")) this.#readSource(line.slice("source ".length));
    }
  }

  add(gitId: string, museId: string): void {
    if (this.inMuse.get(gitId) !== museId) this.#unsaved.push(`${gitId} ${museId}`);
    this.inMuse.set(gitId, museId);
  }

  addSource(gitDir: string): void {
    if (!this.sources.has(gitDir)) this.#unsaved.push(`source ${JSON.stringify(gitDir)}`);
    this.sources.add(gitDir);
  }

  /** The commits are made durable first, so that no line names one whose files could be lost. */
  async save(task?: Task): Promise<void> {
    const { disk } = this.repo;
    await this.repo.flush(task);
    if (this.#unsaved.length === 0) return;
    makeFolders(dirname(this.#file), disk.umask);
    const { O_WRONLY, O_APPEND, O_CREAT, O_NOFOLLOW } = constants;
    const fd = openSync(this.#file, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW, disk.fileMode);
    try {
      writeAll(fd, `\n${this.#unsaved.join("\n")}\n`);
    } finally {
      closeSync(fd);
    }
    this.#unsaved = [];
    disk.markForFlush(this.#file);
    await disk.flush();
  }

  #readSource(json: string): void {
    try {
      this.sources.add(z.string().startsWith("/").parse(JSON.parse(json)));
    } catch {
      // The line was torn.
    }
  }
}
