import type { Stats } from "node:fs";

const MAX_REMEMBERED = 10_000;

/**
 * Remembers files with several hard links. A write through one name raises no event for the others, and only a full
 * scan can find those. Once they are known, the next write to that file needs no full scan.
 */
export class HardLinks {
  readonly #byInode = new Map<number, { readonly links: number; readonly paths: Set<string> }>();
  #suspects: string[] | "everything" = [];

  /** Call this for each file with several links that a scan meets. `touched` means that an event named it. */
  see(path: string, { ino, nlink }: Stats, touched: boolean): void {
    const known = this.#byInode.get(ino);
    if (!touched) known?.paths.add(path);
    else if (known?.links !== nlink || !known.paths.has(path)) {
      if (this.#byInode.size >= MAX_REMEMBERED) this.#byInode.clear();
      this.#byInode.set(ino, { links: nlink, paths: new Set([path]) });
      this.#suspects = "everything";
    } else if (this.#suspects !== "everything") for (const other of known.paths) this.#suspects.push(other);
  }

  /** The paths that may have changed along with those that were touched. */
  takeSuspects(): readonly string[] | "everything" {
    const suspects = this.#suspects;
    this.#suspects = [];
    return suspects;
  }
}
