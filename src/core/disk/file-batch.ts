import { type ErrorFacts, factsOf, systemCode } from "../errors.ts";
import { createFile, makeFolders, writeAll } from "./files.ts";

/** New files, whose contents are ranges of one buffer that another thread can read too. */
export interface FileBatch {
  readonly files: [path: string, start: number, end: number][];
  readonly bytes: Uint8Array<SharedArrayBuffer>;
  readonly umask: number;
}

export interface BatchOutcome {
  /** The indexes of the files that were not written, because their path was taken or they came after the failure. */
  readonly skipped: number[];
  readonly failure?: ErrorFacts;
}

/** `folders` holds the folders that are known to exist. This adds the ones that it makes. */
export function writeBatch({ files, bytes, umask }: FileBatch, folders: Set<string>): BatchOutcome {
  const skipped = [];
  for (const [at, [path, start, end]] of files.entries()) {
    const folder = path.slice(0, path.lastIndexOf("/"));
    try {
      if (!folders.has(folder)) makeFolders(folder, umask);
      folders.add(folder);
      createFile(path, 0o666 & ~umask, (fd) => writeAll(fd, bytes.subarray(start, end)));
    } catch (error) {
      if (["EEXIST", "ENOTDIR"].includes(systemCode(error) ?? "")) skipped.push(at);
      else return { skipped: [...skipped, ...[...files.keys()].slice(at)], failure: factsOf(error) };
    }
  }
  return { skipped };
}
