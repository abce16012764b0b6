import { createFile, makeFolders, writeAll } from "../disk/files.ts";
import { type ErrorFacts, factsOf, systemCode } from "../errors.ts";

/** New files, whose contents are ranges of one buffer so that it can be handed to another thread. */
export interface FileBatch {
  readonly files: [path: string, start: number, end: number][];
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly umask: number;
}

export interface BatchOutcome {
  readonly written: string[];
  /** Files whose place was taken, and was left alone. */
  readonly blocked: string[];
  readonly failure?: ErrorFacts;
}

/** `folders` are those known to exist, and is added to. */
export function writeBatch({ files, bytes, umask }: FileBatch, folders: Set<string>): BatchOutcome {
  const outcome: BatchOutcome = { written: [], blocked: [] };
  for (const [path, start, end] of files) {
    const folder = path.slice(0, path.lastIndexOf("/"));
    try {
      if (!folders.has(folder)) makeFolders(folder, umask);
      folders.add(folder);
      createFile(path, 0o666 & ~umask, (fd) => writeAll(fd, bytes.subarray(start, end)));
      outcome.written.push(path);
    } catch (error) {
      if (!["EEXIST", "ENOTDIR"].includes(systemCode(error) ?? "")) return { ...outcome, failure: factsOf(error) };
      outcome.blocked.push(path);
    }
  }
  return outcome;
}
