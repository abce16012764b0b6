import { statIfPresent } from "../disk/files.ts";
import { objectSizeOf, readWholeObject } from "../disk/hash-file.ts";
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
    if (file === undefined) return super.size(id);
    const stats = statIfPresent(file);
    return stats === undefined ? 0 : objectSizeOf(stats);
  }

  /** Callers cache by id, so a file that has changed is never returned under the old one. */
  override read(id: string): Buffer {
    const file = this.#files.get(id);
    return file === undefined ? super.read(id) : readWholeObject(file, id);
  }
}
