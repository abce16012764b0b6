import { lstatSync, readdirSync } from "node:fs";
import { stampOf } from "../disk/read-stable.ts";

/** The stamps of some folders' entries, which another thread is taking meanwhile. */
export interface StampsAhead {
  readonly folders: ReadonlySet<string>;
  readonly stamps: Promise<ReadonlyMap<string, FolderStamps>>;
}

export interface FolderStamps {
  /** Joined by slashes, which cross threads far more quickly than a list. */
  readonly names: string;
  readonly stamps: readonly number[];
}

export function stampFolders(root: string, folders: readonly string[]): Map<string, FolderStamps> {
  const found = new Map<string, FolderStamps>();
  for (const folder of folders) {
    try {
      const names = readdirSync(`${root}/${folder}`);
      const stamps = names.map((name) => stampOf(lstatSync(`${root}/${folder}/${name}`)));
      found.set(folder, { names: names.join("/"), stamps });
    } catch {
      // It is gone, unreadable or changing, which the scan will find out for itself.
    }
  }
  return found;
}
