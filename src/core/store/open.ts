// This file is the only one outside the stores' own folders that knows the implementations.

import { join } from "node:path";
import { sum } from "../../common/sum.ts";
import {
  filesBelow,
  listIfPresent,
  makeFolders,
  pruneEmptyFolders,
  removeIfPresent,
  replaceFile,
  statIfPresent,
} from "../disk/files.ts";
import type { DiskWriter } from "../disk/writer.ts";
import type { Task } from "../task.ts";
import { lockFolderIn } from "./compact/parts.ts";
import { CompactStore, packsIn } from "./compact/store.ts";
import { type PackingOptions, packLooseFiles } from "./compact/upkeep/pack-loose.ts";
import { Unpacking } from "./compact/upkeep/unpack.ts";
import { LooseCommits } from "./loose/commits.ts";
import { LooseObjects } from "./loose/objects.ts";
import { LooseSnapshots } from "./loose/snapshots.ts";
import type { ContentStore, ObjectStore, Store, StoreFormat } from "./store.ts";

const openCompact = (folder: string, disk: DiskWriter) => new CompactStore(folder, disk, { expectsRepack: true });

/** Opens the store in a folder. It reads nothing yet. */
export function openStore(folder: string, disk: DiskWriter, format: StoreFormat): Store {
  if (format === "compact") return openCompact(folder, disk);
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

/** Opens a compact store for objects alone. It also reads the plain files that an earlier version left there. */
export function openContentStore(folder: string, disk: DiskWriter, lender?: ObjectStore): ContentStore {
  const store = new CompactStore(folder, disk, { expectsRepack: false, lender });
  const { objects, packs } = store;
  return {
    objects,
    packs,
    borrowing: objects.chunks,
    flush: (task) => store.flush(task),
    discard: () => store.discard(),
  };
}

/**
 * Lays out an empty store, or restores the parts that an existing one lacks. A compact store has a plain file in place of
 * the folder `snapshots`. `init --force` in Python Muse stops at that, before it can overwrite `repo.json` and the branch.
 */
export function createStore(folder: string, umask: number, format: StoreFormat): void {
  const snapshots = join(folder, "snapshots");
  if (format === "compact") {
    makeFolders(join(packsIn(folder), "records"), umask);
    if (statIfPresent(snapshots) === undefined)
      replaceFile(snapshots, "This repository is compact. Its snapshots are in packs.\n", 0o666 & ~umask);
  } else {
    if (statIfPresent(snapshots)?.isFile()) removeIfPresent(snapshots);
    for (const name of ["objects", "snapshots", "commits"]) makeFolders(join(folder, name), umask);
  }
}

/** Moves a store's plain files into packs. Its readers must have been told to look there. */
export function packStore(
  folder: string,
  disk: DiskWriter,
  options: PackingOptions & { readonly expectsRepack: boolean },
): Promise<void> {
  const store = new CompactStore(folder, disk, options);
  return packLooseFiles(store, options).finally(() => store.discard());
}

/**
 * Turns a store's packs into plain files. `exclusively` must keep all other commands from finishing a write while it
 * runs the last step, and then tell every reader that the format has changed.
 */
export async function unpackStore(
  folder: string,
  disk: DiskWriter,
  task: Task,
  exclusively: (finish: () => Promise<void>) => Promise<void>,
): Promise<void> {
  const unpacking = new Unpacking(openCompact(folder, disk), task);
  createStore(folder, disk.umask, "default");
  await unpacking.writeFiles();
  await exclusively(() => unpacking.finish());
  for (const { name } of listIfPresent(packsIn(folder))) pruneEmptyFolders(join(packsIn(folder), name), folder);
}

export const packLockIn = (folder: string) => lockFolderIn(packsIn(folder));

/**
 * The record that holds a commit's annotated version. `muse annotate` writes it in a transaction, so that it can be
 * undone. A store must read the commit from there whenever that record exists.
 */
export const annotationRecord = (commitId: string) => `commits/${commitId}.json`;

export function holdsHistory(folder: string): boolean {
  return ["commits", "packs/records"].some((name) => listIfPresent(join(folder, name)).length > 0);
}

/** The bytes of all its files. Two links to one file count once. */
export function sizeOfStore(folder: string): number {
  const sizes = new Map<number, number>();
  for (const part of ["objects", "kept", "snapshots", "commits", "packs"].map((name) => join(folder, name))) {
    for (const stats of filesBelow(part).flatMap((path) => statIfPresent(join(part, path)) ?? []))
      sizes.set(stats.ino, stats.size);
  }
  return sum([...sizes.values()]);
}

export { shareSaved } from "./compact/estimate.ts";
