import { groupBy } from "../../common/group-by.ts";
import { childOf, nameOf, parentOf } from "../disk/paths.ts";
import { EMPTY_ID } from "../model/ids.ts";
import type { Change } from "../model/tree.ts";
import type { Blobs } from "../store/blobs.ts";
import { FolderMoves } from "./folder-moves.ts";
import { type File, type SimilarPair, similarPairs } from "./similarity.ts";

/** With more pairs than this to compare, only files of identical content count as renamed. */
const MAX_PAIRS = 1_000_000;
/** Content cannot choose between candidates whose similarity differs by less than this. */
const NEAR_TIE = 0.05;
const LIKELY_COPY = 0.8;

export interface Renames {
  /** New paths by old path. */
  readonly renames: Map<string, string>;
  /** The old paths whose new path is a guess, because other files fit equally well. */
  readonly guessed: ReadonlySet<string>;
}

/**
 * Pairs removed files with added ones, by content where possible. Among files of equal content, the moves of their
 * neighbours decide, and then their names. `wanted` selects the removed files that a merge has to follow, and only
 * those get the search for an edited copy. By default all do.
 */
export function findRenames(blobs: Blobs, changes: readonly Change[], wanted?: (path: string) => boolean): Renames {
  const removed = filesOnlyIn("before", changes);
  const pairing = new Pairing(removed, removed.length === 0 ? [] : filesOnlyIn("after", changes));
  pairing.pairIdentical(() => "");
  pairing.pairTwins();

  const { sources, targets } = pairing;
  // A file that was moved over another file is accounted for, so no edited copy of it is searched for.
  for (const { from } of sources.size === 0 ? [] : overwrites(changes)) pairing.dropSource(from);
  const needed = [...sources].filter(({ path }) => wanted?.(path) ?? true);
  // If the budget allows, all removed files are compared, because an unwanted one may match an added file better.
  const compared = [[...sources], needed].find(({ length }) => length * targets.size <= MAX_PAIRS);
  if (compared !== undefined && needed.length > 0 && targets.size > 0) {
    const pairs = similarPairs(blobs, compared, [...targets]);
    pairing.pairSimilar(pairs, "by content");
    pairing.pairSimilar(pairs, "by place too");
    pairing.guessIdentical();
    for (const { from, to } of pairs) pairing.guess(from, to);
  } else pairing.guessIdentical();
  if (wanted !== undefined)
    pairing.doubtCopies(
      blobs,
      removed.filter(({ path }) => wanted(path)),
    );
  return pairing;
}

/**
 * The files that moved onto a name which was in use, as when takes are renumbered or two names are swapped. By their
 * paths alone, these look like edits.
 */
export function overwrites(changes: readonly Change[]): { from: string; to: string }[] {
  const rewritten = changes.filter(({ before, after }) => before !== null && before.id !== after?.id);
  const formerPaths = new Map(rewritten.map(({ path, before }) => [before?.id, path]));
  return rewritten.flatMap(({ path, after }) => {
    const from = after === null || after.id === EMPTY_ID ? undefined : formerPaths.get(after.id);
    return from === undefined ? [] : { from, to: path };
  });
}

/** All empty files are alike, so they say nothing about where one went. */
function filesOnlyIn(side: "before" | "after", changes: readonly Change[]): File[] {
  return changes.flatMap((change) => {
    const id = change[side]?.id;
    const other = change[side === "before" ? "after" : "before"];
    return id === undefined || id === EMPTY_ID || other !== null ? [] : [{ path: change.path, id }];
  });
}

const lastNames = (count: number) => (path: string) => path.split("/").slice(-count).join("/");

class Pairing implements Renames {
  readonly renames = new Map<string, string>();
  readonly guessed = new Set<string>();
  /** The files that are not paired yet. */
  readonly sources: Set<File>;
  readonly targets: Set<File>;
  readonly #sourceAt: ReadonlyMap<string, File>;

  constructor(sources: readonly File[], targets: readonly File[]) {
    this.sources = new Set(sources);
    this.targets = new Set(targets);
    this.#sourceAt = new Map(sources.map((file) => [file.path, file]));
  }

  /** Pairs files of identical content, where a key singles out one on each side. */
  pairIdentical(sourceKey: (path: string) => string, targetKey = sourceKey): void {
    const targets = groupBy(this.targets, ({ id, path }) => id + targetKey(path));
    for (const [key, [from, twin]] of groupBy(this.sources, ({ id, path }) => id + sourceKey(path))) {
      const [to, rival] = targets.get(key) ?? [];
      if (from && to && !twin && !rival) this.#pair(from, to);
    }
  }

  /** Pairs files when several have identical content, using the strongest evidence first. */
  pairTwins(): void {
    if (this.sources.size === 0 || this.targets.size === 0) return;
    const moves = new FolderMoves(this.renames);
    const folderNow = (path: string) => moves.placeOf(parentOf(path));
    this.pairIdentical(
      (path) => childOf(folderNow(path), nameOf(path)),
      (path) => path,
    );
    for (const count of [4, 3, 2, 1]) this.pairIdentical(lastNames(count));
    this.pairIdentical(folderNow, parentOf);
    this.pairIdentical(() => "");
  }

  /**
   * Accepts each pair that beats all its rivals. A rival is a pair that shares a file with it and is about as similar.
   */
  pairSimilar(pairs: readonly SimilarPair[], judged: "by content" | "by place too"): void {
    const moves = new FolderMoves(this.renames);
    const fit = ({ from, to }: SimilarPair) =>
      2 * Number(nameOf(from.path) === nameOf(to.path)) +
      Number(moves.placeOf(parentOf(from.path)) === parentOf(to.path));
    const bySource = groupBy(pairs, ({ from }) => from);
    const byTarget = groupBy(pairs, ({ to }) => to);
    for (const pair of pairs) {
      if (!this.#areFree(pair.from, pair.to)) continue;
      const threatens = (rival: SimilarPair) =>
        rival !== pair &&
        this.#areFree(rival.from, rival.to) &&
        rival.similarity > pair.similarity - NEAR_TIE &&
        (judged === "by content" || rival.similarity >= pair.similarity + NEAR_TIE || fit(rival) >= fit(pair));
      if (!bySource.get(pair.from)?.some(threatens) && !byTarget.get(pair.to)?.some(threatens)) {
        this.#pair(pair.from, pair.to);
      }
    }
  }

  /**
   * Pairs the identical files that nothing tells apart. Files with the same name are paired first, and ties go by path
   * order.
   */
  guessIdentical(): void {
    for (const keyOf of [({ id, path }: File) => id + nameOf(path), ({ id }: File) => id]) {
      const targets = groupBy([...this.targets].reverse(), keyOf);
      for (const from of this.sources) {
        const to = targets.get(keyOf(from))?.pop();
        if (to !== undefined) this.guess(from, to);
      }
    }
  }

  /**
   * Marks a rename as a guess if the file was also copied, since the copy could be the real successor. A rename within
   * the same folder is trusted.
   */
  doubtCopies(blobs: Blobs, removed: readonly File[]): void {
    const unpaired = groupBy(this.targets, ({ path }) => parentOf(path));
    const paired = removed.filter(({ path }) => this.renames.has(path));
    for (const [folder, files] of groupBy(paired, ({ path }) => parentOf(path))) {
      const rivals = unpaired.get(folder) ?? [];
      if (rivals.length === 0 || files.length * rivals.length > MAX_PAIRS) continue;
      for (const { from, similarity } of similarPairs(blobs, files, rivals)) {
        if (similarity >= LIKELY_COPY) this.guessed.add(from.path);
      }
    }
  }

  dropSource(path: string): void {
    const file = this.#sourceAt.get(path);
    if (file !== undefined) this.sources.delete(file);
  }

  guess(from: File, to: File): void {
    if (!this.#areFree(from, to)) return;
    this.#pair(from, to);
    this.guessed.add(from.path);
  }

  #areFree(from: File, to: File): boolean {
    return this.sources.has(from) && this.targets.has(to);
  }

  #pair(from: File, to: File): void {
    this.sources.delete(from);
    this.targets.delete(to);
    this.renames.set(from.path, to.path);
  }
}
