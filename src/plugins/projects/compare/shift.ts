import { defined } from "../../../common/defined.ts";

/** Everything from one time on moved by one amount, as when bars are inserted or cut. */
export interface Shift {
  readonly from: number;
  readonly by: number;
}

export interface Timed {
  readonly start: number;
  /** Equal for the same content at another time. */
  readonly print: string;
}

/** How many of the last items are tried as evidence for the amount. */
const CANDIDATES = 4;
/** Of the items after a shift, the share that must be found again. The rest may have been edited too. */
const MIN_FOUND = 0.75;

export const spotOf = ({ start, print }: Timed, by = 0) => `${Math.round((start + by) * 1e4)} ${print}`;

export const shifted = (start: number, shift: Shift | null) =>
  shift && start >= shift.from ? start + shift.by : start;

/** The shift that explains the new items better than their staying in place does, if there is one. */
export function findShift(before: readonly Timed[], after: readonly Timed[]): Shift | null {
  const inTime = (items: readonly Timed[]) => items.toSorted((a, b) => a.start - b.start);
  const [olds, news] = [inTime(before), inTime(after)];
  const spots = new Set(news.map((item) => spotOf(item)));
  /** For each count of first items, how many of them are found at a distance. */
  const foundAt = (by: number) => {
    const counts = [0];
    for (const item of olds) counts.push(defined(counts.at(-1)) + Number(spots.has(spotOf(item, by))));
    return counts;
  };
  const stayed = foundAt(0);
  let best = { shift: null as Shift | null, found: defined(stayed.at(-1)) };
  if (best.found === olds.length) return null;
  const amounts = olds.slice(-CANDIDATES).flatMap((old) =>
    news
      .filter(({ print }) => print === old.print)
      .slice(-CANDIDATES)
      .map(({ start }) => start - old.start),
  );
  for (const by of new Set(amounts.filter((amount) => amount !== 0))) {
    const moved = foundAt(by);
    let kept = 0;
    for (const [at, { start: from }] of olds.entries()) {
      if (olds[at - 1]?.start === from) continue;
      // What a cut removed lies just before the items that moved, and must not count as having stayed.
      while (defined(olds[kept]).start < from + Math.min(0, by)) kept++;
      const later = defined(moved.at(-1)) - defined(moved[at]);
      const found = defined(stayed[kept]) + later;
      const isPlausible = later >= Math.min(2, olds.length) && later >= MIN_FOUND * (olds.length - at);
      if (isPlausible && found > best.found) best = { shift: { from, by }, found };
    }
  }
  return best.shift;
}
