import { createHash } from "node:crypto";
import type * as fs from "node:fs";
import type { Task } from "../task.ts";
import { chunksOf, readStable, statFingerprintOf } from "./read-stable.ts";

/** What reading a working file showed. */
export interface FileReading {
  readonly id: string;
  readonly mode: number;
  readonly statFingerprint: number;
  /** If true, an unchanged fingerprint does not prove later that the content is unchanged. */
  readonly racy: boolean;
}

export function readingOf({ value, stats, racy }: { value: string; stats: fs.Stats; racy: boolean }): FileReading {
  return {
    id: value,
    mode: stats.mode & 0o777,
    statFingerprint: statFingerprintOf(stats),
    racy,
  };
}

function hashOpenFile(fd: number, task?: Task): string {
  const hash = createHash("sha256");
  for (const chunk of chunksOf(fd)) {
    hash.update(chunk);
    task?.throwIfCancelled();
  }
  return hash.digest("hex");
}

export function hashFile(path: string, task?: Task): FileReading {
  return readingOf(readStable(path, (fd) => hashOpenFile(fd, task)));
}
