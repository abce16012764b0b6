import { statIfPresent } from "../disk/files.ts";
import { kindOfMode } from "../model/entry-kind.ts";
import type { Repository } from "./repository.ts";

export interface Volume {
  /** False where every file shows as executable, as on FAT. */
  readonly hasModes: boolean;
  /** True where two spellings of a name can open one file, as on most Macs. */
  readonly foldsNames: boolean;
}

/**
 * Probes the volume through the `HEAD` file, which always exists and is never executable, so nothing has to be written.
 */
export function probeVolume(repo: Repository): Volume {
  const head = statIfPresent(`${repo.ownDir}/HEAD`);
  return {
    hasModes: head === undefined || kindOfMode(head.mode) === "file",
    foldsNames: statIfPresent(`${repo.ownDir}/head`) !== undefined,
  };
}
