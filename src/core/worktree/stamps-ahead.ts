import { lstatSync, readdirSync } from "node:fs";
import { stampOf } from "../disk/read-stable.ts";

const FOLDERS_AT_ONCE = 150;

export type Stamper = (folders: readonly string[]) => Promise<ReadonlyMap<string, FolderStamps>>;

/** Has another thread take stamps during a scan. It starts from the other end, and neither waits for the other. */
export class StampsAhead {
  readonly #waiting: Set<string>;
  readonly #taken = new Map<string, FolderStamps>();

  constructor(folders: Iterable<string>, stamp: Stamper) {
    this.#waiting = new Set([...folders].sort().reverse());
    // If the other thread fails, the scan just does it all.
    this.#feed(stamp).catch(() => {});
  }

  /** Undefined if they have not come yet, in which case the folder is the scan's to read. */
  claim(folder: string): FolderStamps | undefined {
    this.#waiting.delete(folder);
    return this.#taken.get(folder);
  }

  stop(): void {
    this.#waiting.clear();
  }

  async #feed(stamp: Stamper): Promise<void> {
    while (this.#waiting.size > 0) {
      const batch = [];
      for (const folder of this.#waiting) {
        this.#waiting.delete(folder);
        if (batch.push(folder) === FOLDERS_AT_ONCE) break;
      }
      for (const [folder, stamps] of await stamp(batch)) this.#taken.set(folder, stamps);
    }
  }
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
