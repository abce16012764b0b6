import { renameSync } from "node:fs";
import { basename, join } from "node:path";
import { listIfPresent, makeFolders } from "../../disk/files.ts";
import { withLock } from "../../disk/lock.ts";
import type { DiskWriter } from "../../disk/writer.ts";
import type { Task } from "../../task.ts";
import type { CompactCommits } from "./commits.ts";
import type { CompactObjects } from "./objects.ts";
import type { Pack } from "./packs/pack.ts";
import type { PackFolder } from "./packs/pack-folder.ts";
import type { CompactSnapshots } from "./snapshots.ts";

/** The parts of a compact store, for the code that rewrites its packs. */
export interface StoreParts {
  /** The folder `packs`. */
  readonly path: string;
  readonly disk: DiskWriter;
  /** Holds objects, snapshots and commits. Chunks are apart, in `objects.chunks`, so that no other lookup meets them. */
  readonly records: PackFolder;
  readonly objects: CompactObjects;
  readonly snapshots: CompactSnapshots;
  readonly commits: CompactCommits;
}

export const lockFolderIn = (packsPath: string) => join(packsPath, "locks");

/** Packs are published and removed only under this lock. Take it after the repository's, and never twice. */
export function withPackLock<T>(
  { path, disk }: StoreParts,
  task: Task | undefined,
  work: () => T | Promise<T>,
): Promise<T> {
  return withLock(lockFolderIn(path), { umask: disk.umask, signal: task?.signal }, work);
}

const asideIn = (packsPath: string) => join(packsPath, "damaged");

/** Damaged packs whose sound records were copied out. They are kept, because the rest may yet be rescued. */
export const packsSetAside = ({ path }: StoreParts) =>
  listIfPresent(asideIn(path)).map(({ name }) => join(asideIn(path), name));

export function setAside({ path, disk }: StoreParts, folder: PackFolder, pack: Pack, task: Task | undefined): void {
  const target = join(asideIn(path), `${basename(folder.path)}-${basename(pack.path)}`);
  makeFolders(asideIn(path), disk.umask);
  renameSync(pack.path, target);
  for (const changed of [target, asideIn(path), pack.path]) disk.markForFlush(changed);
  task?.warn(`A damaged pack was moved to ${target}. \`muse verify\` names any file that is harmed.`);
}
