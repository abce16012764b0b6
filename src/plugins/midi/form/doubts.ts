// Where music repeats, a seam could lie elsewhere and give the same file. If one of two equal choruses is cut, nothing
// shows which.

import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { sum } from "../../../common/sum.ts";
import type { Range } from "./form.ts";
import { lengthOf, within } from "./form.ts";
import { type Grid, NOTE_WEIGHT, type Run } from "./grid.ts";

/** Another place for a seam is plausible if it explains up to two notes fewer, since the side may have edited those. */
const MARGIN = 2 * NOTE_WEIGHT;

/** The old cells on either side of the seam between two runs across which it could lie instead. */
export function doubtsAtSeam(grid: Grid, earlier: Run, later: Run): Range[] {
  const { back, on } = leeway(grid, earlier, later);
  const sides = back + on === 0 ? [] : new Set([earlier.to, later.from]);
  return [...sides].map((side) => ({ from: side - back, to: side + on }));
}

/** How many cells earlier and later the seam could lie. */
function leeway(grid: Grid, earlier: Run, later: Run): { back: number; on: number } {
  // The seam may slide to another bar line. If it is on none, it may slide by whole bars, or where nothing is lost.
  const isOnBarLine = grid.old.barLines.has(later.from);
  const isPlausible = (shift: number, loss: number) =>
    isOnBarLine
      ? grid.old.barLines.has(later.from + shift)
      : loss <= 0 || shift % lengthOf(grid.old.barAt(later.from)) === 0;
  const farthest = (most: number, direction: 1 | -1) => {
    let found = 0;
    for (let cells = 1; cells <= most; cells++) {
      const beside = (cell: number, by: number) =>
        direction === 1 ? { from: cell, to: cell + cells, by } : { from: cell - cells, to: cell, by };
      const [byEarlier, byLater] = [beside(earlier.to, earlier.by), beside(later.from, later.by)];
      const [current, other] = direction === 1 ? [byLater, byEarlier] : [byEarlier, byLater];
      const [agreed, alternative] = [grid.agreed(current), grid.agreed(other)];
      // The worse the present reading is, the less it proves.
      const unexplained = grid.weightOf(current) - agreed;
      const loss = grid.weightOf(other) - alternative - unexplained;
      if (loss > MARGIN + unexplained / 4) break;
      if (isPlausible(direction * cells, loss) && 3 * alternative >= 2 * agreed) found = cells;
    }
    return found;
  };
  return { back: farthest(earlier.to - earlier.from, -1), on: farthest(later.to - later.from, 1) };
}

/**
 * If inserted bars mostly repeat the bars beside them, the side may have repeated those and then edited either copy.
 * `place` is the old cell of the insertion, and `inserted` its new cells.
 */
export function doubtsOfVariation(grid: Grid, place: number, inserted: Range): Range[] {
  const length = lengthOf(inserted);
  return [place - length, place].flatMap((from) => {
    const beside = grid.old.bars.filter((bar) => bar.from >= from && bar.to <= from + length);
    const bars = beside.map((bar) => ({ ...bar, by: inserted.from - from }));
    const same = sum(bars.filter((bar) => grid.weightOf(bar) > 0 && grid.hasSameNotes(bar)).map(lengthOf));
    if (2 * same < length) return [];
    // The edited bars may lie on the other side of the place.
    const edited = sum(bars.filter((bar) => !grid.hasSameNotes(bar)).map(lengthOf));
    return from < place ? { from, to: place + edited } : { from: place - edited, to: place + length };
  });
}

/** Equal bars within reach of a move could have been shuffled in other ways. `reach` is all the old cells that it spans. */
export function doubtsOfMove(grid: Grid, runs: readonly Run[], reach: Range): Range[] {
  const bars = grid.old.bars.map((bar) => ({ ...bar, run: runs.find((run) => within(run, bar.from)) }));
  let [first, last] = [bars.findIndex(({ to }) => to > reach.from), bars.findLastIndex(({ from }) => from < reach.to)];
  const known = new Set<number | undefined>(bars.slice(first, last + 1).map(({ music }) => music));
  while (known.has(bars[first - 1]?.music)) first--;
  while (known.has(bars[last + 1]?.music)) last++;
  const twins = [...groupBy(bars.slice(first, last + 1), ({ music }) => music).values()].filter(
    ({ length }) => length > 1,
  );
  const isApart = (a: (typeof bars)[number], b: typeof a) =>
    a.run !== b.run || within(reach, a.from) !== within(reach, b.from);
  // Bars that repeat only inside one section stay in their order however the move is read.
  if (!twins.some((alike) => alike.some((bar) => isApart(bar, defined(alike[0]))))) return [];
  return twins.flat().map(({ from, to }) => ({ from, to }));
}
