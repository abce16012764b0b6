import { childOf, nameOf, parentOf } from "../disk/paths.ts";

/** Where folders went, judged by the renames that are certain. */
export class FolderMoves {
  /** For each old folder, how many of its files went to each new one. */
  readonly #votes = new Map<string, Map<string, number>>();
  readonly #places = new Map<string, string>();

  constructor(renames: ReadonlyMap<string, string>) {
    for (const [oldPath, newPath] of renames) {
      // A file that moved from a/x/f to b/x/f is evidence that a/x became b/x, and that a became b.
      let [from, to] = [oldPath, newPath];
      do {
        [from, to] = [parentOf(from), parentOf(to)];
        const votes = this.#votes.get(from) ?? new Map<string, number>();
        this.#votes.set(from, votes.set(to, (votes.get(to) ?? 0) + 1));
      } while (from !== "" && to !== "" && nameOf(from) === nameOf(to));
    }
  }

  /** Where most of a folder's renamed files went. A folder that has no such majority moves with its parent. */
  placeOf(folder: string): string {
    const place = this.#places.get(folder) ?? this.#workOut(folder);
    this.#places.set(folder, place);
    return place;
  }

  #workOut(folder: string): string {
    const votes = [...(this.#votes.get(folder) ?? [])];
    const total = votes.reduce((sum, [, count]) => sum + count, 0);
    const [winner] = votes.find(([, count]) => count > total / 2) ?? [];
    return winner ?? (folder === "" ? "" : childOf(this.placeOf(parentOf(folder)), nameOf(folder)));
  }
}
