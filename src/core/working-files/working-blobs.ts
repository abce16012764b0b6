import { statIfPresent } from "../disk/files.ts";
import { objectSizeOf, readWholeObject } from "../disk/hash-file.ts";
import { missingObject } from "../errors.ts";
import { hashOf } from "../model/ids.ts";
import type { Change } from "../model/tree.ts";
import type { Repository } from "../repository/repository.ts";
import type { Blobs } from "../store/blobs.ts";
import { ScratchBlobs } from "../store/blobs.ts";

const missing = (id: string) => {
  throw missingObject(id, id);
};
const NO_BLOBS: Blobs = { size: missing, read: missing, write: hashOf };

/** Serves content from the files that hold it, so that looking at them stores nothing. */
export class FileBlobs extends ScratchBlobs {
  /** `files` has a path for each id. */
  constructor(
    private readonly files: ReadonlyMap<string, string>,
    stored: Blobs = NO_BLOBS,
  ) {
    super(stored);
  }

  override size(id: string): number {
    const file = this.files.get(id);
    if (file === undefined) return super.size(id);
    const stats = statIfPresent(file);
    return stats === undefined ? 0 : objectSizeOf(stats);
  }

  /** Callers cache by id, so a file that has changed is never returned under the old one. */
  override read(id: string): Buffer {
    const file = this.files.get(id);
    return file === undefined ? super.read(id) : readWholeObject(file, id);
  }
}

/** The content of a worktree's dirty files, and all that is stored. */
export class WorkingBlobs extends FileBlobs {
  constructor({ root, objects }: Repository, changes: readonly Change[]) {
    const unstored = changes.flatMap(({ path, after }) =>
      after && !objects.has(after.id) ? [[after.id, `${root}/${path}`] as const] : [],
    );
    super(new Map(unstored), objects);
  }
}
