import { join } from "node:path";
import { listIfPresent, makeFolders } from "../disk/files.ts";
import type { DiskWriter } from "../disk/writer.ts";
import { LooseCommits } from "./loose/commits.ts";
import { LooseObjects } from "./loose/objects.ts";
import { LooseSnapshots } from "./loose/snapshots.ts";
import type { Store } from "./store.ts";

/** Opens the store in a folder. It reads nothing yet. This file is the only one that knows the implementation. */
export function openStore(folder: string, disk: DiskWriter): Store {
  const objects = new LooseObjects(folder, disk);
  return {
    objects,
    snapshots: new LooseSnapshots(join(folder, "snapshots"), disk),
    commits: new LooseCommits(join(folder, "commits"), disk, objects),
    packs: null,
    flush: () => disk.flush(),
    discard() {},
  };
}

/** Lays out an empty store, or restores the parts that an existing one lacks. */
export function createStore(folder: string, umask: number): void {
  for (const name of ["objects", "snapshots", "commits"]) makeFolders(join(folder, name), umask);
}

/**
 * The record that holds a commit's annotated version. `muse annotate` writes it in a transaction, so that it can be
 * undone. A store must read the commit from there whenever that record exists.
 */
export const annotationRecord = (commitId: string) => `commits/${commitId}.json`;

export function holdsCommits(folder: string): boolean {
  return listIfPresent(join(folder, "commits")).length > 0;
}
