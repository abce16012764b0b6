import { readFileSync } from "node:fs";
import { statIfPresent } from "../disk/files.ts";
import { fileBusy, readStable } from "../disk/read-stable.ts";
import { hashOf } from "../model/ids.ts";
import type { Change } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import { ScratchBlobs } from "../store/blobs.ts";

/** Serves the content of dirty files from the working tree, so that looking at them stores nothing. */
export class WorkingBlobs extends ScratchBlobs {
  readonly #files = new Map<string, string>();

  constructor(repo: Repository, changes: readonly Change[]) {
    super(repo.objects);
    for (const { path, after } of changes) {
      if (after !== null && !repo.objects.has(after.id)) this.#files.set(after.id, `${repo.root}/${path}`);
    }
  }

  override size(id: string): number {
    const file = this.#files.get(id);
    return file === undefined ? super.size(id) : (statIfPresent(file)?.size ?? 0);
  }

  override read(id: string): Buffer {
    const file = this.#files.get(id);
    if (file === undefined) return super.read(id);
    const { value } = readStable(file, (fd) => readFileSync(fd));
    // Callers cache by id, so a file that has changed must never be returned under the old id.
    if (hashOf(value) !== id) throw fileBusy(file);
    return value;
  }
}
