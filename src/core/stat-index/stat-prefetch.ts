import { lstatSync, readdirSync } from "node:fs";
import { statFingerprintOf } from "../disk/read-stable.ts";

const FOLDERS_AT_ONCE = 32;
/** Several batches are queued, so that the other thread does not stand idle while this one is busy. */
const BATCHES_AT_ONCE = 3;

export type FolderStatter = (folders: readonly string[]) => Promise<ReadonlyMap<string, FolderStats>>;

/**
 * Has another thread stat folders during a scan. That thread starts from the end of the scan's queue, and neither waits
 * for the other.
 */
export class StatPrefetcher {
  /** In the order in which the scan will come to them. */
  readonly #offered: string[] = [];
  /** The folders that the scan has not reached yet, with their fingerprints once those have arrived. */
  readonly #unclaimed = new Map<string, FolderStats | undefined>();
  readonly #everOffered = new Set<string>();
  #batches = 0;

  constructor(private readonly statFolders: FolderStatter) {}

  /** Offer a folder only once it is watched, so that any write after it was statted raises an event. */
  offer(folder: string): void {
    // A folder that is offered twice has been replaced. Fingerprints that are on their way may be older than its new
    // watch, so drop them.
    if (this.#unclaimed.delete(folder) || this.#everOffered.has(folder)) return;
    this.#everOffered.add(folder);
    this.#offered.push(folder);
    this.#unclaimed.set(folder, undefined);
  }

  /**
   * Takes a folder's fingerprints. Returns undefined if they have not arrived yet, and the scan then reads the folder
   * itself.
   */
  claim(folder: string): FolderStats | undefined {
    const statFingerprints = this.#unclaimed.get(folder);
    this.#unclaimed.delete(folder);
    this.#feed();
    return statFingerprints;
  }

  stop(): void {
    this.#offered.length = 0;
    this.#unclaimed.clear();
  }

  #feed(): void {
    while (this.#batches < BATCHES_AT_ONCE && this.#offered.length >= FOLDERS_AT_ONCE) {
      const batch = this.#offered.splice(-FOLDERS_AT_ONCE).filter((folder) => this.#unclaimed.has(folder));
      if (batch.length === 0) continue;
      this.#batches++;
      // If the other thread fails, the batch count stays up, so no more are sent and the scan does the rest itself.
      this.statFolders(batch.reverse()).then(
        (taken) => this.#take(taken),
        () => {},
      );
    }
  }

  #take(taken: ReadonlyMap<string, FolderStats>): void {
    for (const [folder, statFingerprints] of taken)
      if (this.#unclaimed.has(folder)) this.#unclaimed.set(folder, statFingerprints);
    this.#batches--;
    this.#feed();
  }
}

export interface FolderStats {
  /** The names joined by slashes. One string crosses threads far more quickly than a list. */
  readonly names: string;
  readonly statFingerprints: readonly number[];
}

export function statFolders(root: string, folders: readonly string[]): Map<string, FolderStats> {
  const found = new Map<string, FolderStats>();
  for (const folder of folders) {
    try {
      const names = readdirSync(`${root}/${folder}`);
      // Only the scan can tell whether such a name is real, or stands for bytes that are not UTF-8.
      if (names.length === 0 || names.some((name) => name.includes("\ufffd"))) continue;
      const statFingerprints = names.map((name) => statFingerprintOf(lstatSync(`${root}/${folder}/${name}`)));
      found.set(folder, { names: names.join("/"), statFingerprints });
    } catch {
      // It is gone, unreadable or changing, which the scan will find out for itself.
    }
  }
  return found;
}
