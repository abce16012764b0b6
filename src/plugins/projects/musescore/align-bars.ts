import { defined } from "../../../common/defined.ts";
import { likeness } from "../compare/matching.ts";

/** What a bar is recognised by. */
export interface BarTraits {
  /** Its rhythms and pitches, over the staves that both versions have. */
  readonly traits: ReadonlySet<string>;
  /** Its `eid`, where the file has them. Usually it survives a save. */
  readonly id: string | undefined;
}

// An edited bar costs less than one cut and one inserted, and three edited bars cost more.
const GAP = 90;
const LEAST_EDIT = 62;
const EDIT_BY_UNLIKENESS = 60;
const SAME_ID = -60;
/** How far, beyond the difference in length, a bar is looked for. */
const REACH = 48;

export interface Alignment {
  /** For each new bar, the old one that it was. */
  readonly origins: readonly (number | undefined)[];
  /** The old bars that an equally good alignment puts elsewhere. */
  readonly doubtful: ReadonlySet<number>;
}

/** Finds the fewest insertions, cuts and edits that turn the old bars into the new. */
export function alignBars(olds: readonly BarTraits[], news: readonly BarTraits[]): Alignment {
  const low = Math.min(0, news.length - olds.length) - REACH;
  const width = Math.abs(news.length - olds.length) + 2 * REACH + 1;
  const costs = olds.map(() => new Map<number, number>());
  const editCost = (i: number, j: number) => {
    const [old, now] = [defined(olds[i]), defined(news[j])];
    const known = costs[i]?.get(j);
    if (known !== undefined) return known;
    const alike = old.traits.size + now.traits.size === 0 ? 1 : likeness([old.traits], [now.traits]);
    const edit = alike === 1 ? 0 : LEAST_EDIT + Math.round(EDIT_BY_UNLIKENESS * (1 - alike));
    const cost = edit + (old.id !== undefined && old.id === now.id ? SAME_ID : 0);
    costs[i]?.set(j, cost);
    return cost;
  };
  /** The least cost of aligning the bars from `i` and `j` on. */
  const table = new Float64Array((olds.length + 1) * width).fill(Infinity);
  const from = (i: number, j: number) =>
    i > olds.length || j > news.length || j - i < low || j - i >= low + width
      ? Infinity
      : defined(table[i * width + j - i - low]);
  const paired = (i: number, j: number) =>
    i < olds.length && j < news.length ? editCost(i, j) + from(i + 1, j + 1) : Infinity;
  for (let i = olds.length; i >= 0; i--) {
    for (let j = Math.min(news.length, i + low + width - 1); j >= Math.max(0, i + low); j--) {
      const isEnd = i === olds.length && j === news.length;
      table[i * width + j - i - low] = isEnd ? 0 : Math.min(paired(i, j), GAP + from(i + 1, j), GAP + from(i, j + 1));
    }
  }
  const follow = (gapsFirst: boolean) => {
    const places = new Map<number, number>();
    for (let [i, j] = [0, 0]; i < olds.length && j < news.length; ) {
      const [isCut, isInserted] = [from(i + 1, j), from(i, j + 1)].map((rest) => GAP + rest === from(i, j));
      if (paired(i, j) === from(i, j) && !(gapsFirst && (isCut || isInserted))) places.set(i++, j++);
      else if (isCut) i++;
      else j++;
    }
    return places;
  };
  const [late, early] = [follow(false), follow(true)];
  const doubtful = new Set([...late.keys()].filter((i) => late.get(i) !== early.get(i)));
  // Bars are added and cut at the end far more often than among the last, equal ones.
  const last = [...late].at(-1);
  const isAtEnd = last !== undefined && (last[0] < olds.length - 1 || last[1] < news.length - 1);
  for (let i = last?.[0] ?? -1; isAtEnd && doubtful.delete(i); ) i--;
  const origins = new Map([...late].map(([i, j]) => [j, i]));
  return { origins: news.map((_, j) => origins.get(j)), doubtful };
}
