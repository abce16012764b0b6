// An alignment keeps the order of the bars, so it reads a moved section as cut and inserted, or as rewritten. This finds
// such sections among the bars that the alignment explains badly.

import { defined } from "../../../common/defined.ts";
import { sum } from "../../../common/sum.ts";
import { runsOf } from "../compare/pairing.ts";
import { align, clipped, SEAM_COST } from "./alignment.ts";
import { lengthOf } from "./form.ts";
import type { Grid, Run } from "./grid.ts";
import { NOTE_WEIGHT } from "./grid.ts";

/** A moved bar may have been edited a little. */
const MOVED_FIT = 0.8;

const UNUSED = -1;

/** Which new cell each old cell became, and the reverse. */
class CellMap {
  readonly forward: Int32Array;
  readonly backward: Int32Array;

  constructor(
    private readonly grid: Grid,
    runs: readonly Run[],
  ) {
    const { old, now } = grid;
    this.forward = new Int32Array(old.end).fill(UNUSED);
    // A run may end in a bar that is silent in the new version, so the new cells get room to spare.
    this.backward = new Int32Array(now.end + old.end).fill(UNUSED);
    for (const run of runs) this.lay(run);
  }

  /** Replaces whatever the run's old and new cells were paired with. */
  lay({ from, to, by }: Run): void {
    for (let cell = from; cell < to; cell++) {
      const [wasAt, wasFrom] = [defined(this.forward[cell]), defined(this.backward[cell + by])];
      if (wasAt !== UNUSED) this.backward[wasAt] = UNUSED;
      if (wasFrom !== UNUSED) this.forward[wasFrom] = UNUSED;
      [this.forward[cell], this.backward[cell + by]] = [cell + by, cell];
    }
  }

  /** How much of a run's old cells the present pairing explains. */
  agreedUnder({ from, to }: Run): number {
    const agreedAt = (at: number, offset: number) =>
      at === UNUSED ? 0 : this.grid.agreed({ from: from + offset, to: from + offset + 1, by: at - from - offset });
    return sum(Array.from(this.forward.subarray(from, to), agreedAt));
  }

  isFree({ from, to, by }: Run): boolean {
    return [this.forward.subarray(from, to), this.backward.subarray(from + by, to + by)].every((cells) =>
      cells.every((cell) => cell === UNUSED),
    );
  }

  /** In the order of the new version. Two runs with one shift and only unused cells between them become one. */
  runs(): Run[] {
    const runs: Run[] = [];
    this.backward.forEach((from, cell) => {
      if (from === UNUSED) return;
      const last = runs.at(-1);
      const continues = last?.by === cell - from && this.forward.subarray(last.to, from).every((at) => at === UNUSED);
      if (continues) runs[runs.length - 1] = { ...last, to: from + 1 };
      else runs.push({ from, to: from + 1, by: cell - from });
    });
    return runs;
  }
}

/** The runs in the order of the new version, with any sections that moved. */
export function rearrangement(grid: Grid, shifts: readonly number[]): Run[] {
  const alignment = (strict: boolean) => align(grid, shifts, strict).map((run) => clipped(grid, run));
  const aligned = alignment(false);
  const plain = new CellMap(grid, aligned).runs();
  const first = withMovedBars(grid, aligned, shifts);
  if (first === null) return plain;
  const second = withMovedBars(grid, alignment(true), shifts) ?? plain;
  const scoreOf = (runs: readonly Run[]) => {
    const [first, last] = [runs[0], runs.at(-1)];
    const startsAlike = first?.from === 0 && first.by === 0;
    const endsAlike = last?.to === grid.old.end && grid.now.last < last.to + last.by;
    const seams = runs.length + 1 - Number(startsAlike) - Number(endsAlike);
    // A move has three seams but is one edit, so they cost less than those of cuts and insertions.
    return sum(runs.map((run) => grid.agreed(run))) - (seams * SEAM_COST) / 2;
  };
  return [first, second].reduce((best, runs) => (scoreOf(runs) > scoreOf(best) ? runs : best), plain);
}

/** Null if no bars fit better elsewhere. */
function withMovedBars(grid: Grid, aligned: readonly Run[], shifts: readonly number[]): Run[] | null {
  const map = new CellMap(grid, aligned);
  const laid: Run[] = [];
  const meet = (a: Run, b: Run, aBy: number, bBy: number) => a.from + aBy < b.to + bBy && b.from + bBy < a.to + aBy;
  for (const { run } of candidates(grid, aligned, shifts).sort((a, b) => b.gain - a.gain)) {
    if (laid.some((other) => meet(run, other, 0, 0) || meet(run, other, run.by, other.by))) continue;
    laid.push(run);
    map.lay(run);
  }
  for (const run of laid) extendInMidBar(grid, map, run);
  for (const run of laid) extendOverFreeBars(grid, map, run);
  return laid.length === 0 ? null : map.runs();
}

/** After an unmarked pickup, a section begins and ends in mid-bar. */
function extendInMidBar(grid: Grid, map: CellMap, { from, to, by }: Run): void {
  const lengths = Array.from({ length: lengthOf(grid.old.barAt(from)) - 1 }, (_, at) => at + 1);
  const [before, after] = [
    lengths.map((cells) => ({ from: from - cells, to: from, by })),
    lengths.map((cells) => ({ from: to, to: to + cells, by })),
  ];
  for (const edges of [before, after]) {
    const options = edges.filter((run) => Math.min(run.from, run.from + by) >= 0 && run.to <= grid.old.end);
    // A cell that nothing else claims is worth taking even if it is silent.
    const gains = options.map((run) => grid.agreed(run) - map.agreedUnder(run));
    const most = Math.max(...gains);
    const isAsGood = (run: Run, at: number) => gains[at] === most && (gains.indexOf(most) === at || map.isFree(run));
    if (most >= NOTE_WEIGHT) map.lay(defined(options.findLast(isAsGood)));
  }
}

/** A bar at the edge of a moved section may have been edited too much to be found by itself. */
function extendOverFreeBars({ old, now }: Grid, map: CellMap, { from, to, by }: Run): void {
  for (const bars of [old.bars.filter((bar) => bar.to <= from).reverse(), old.bars.filter((bar) => bar.from >= to)]) {
    for (const bar of bars) {
      const run = { from: bar.from, to: bar.to, by };
      if (run.from + by < 0 || run.from + by > now.last || !map.isFree(run)) break;
      map.lay(run);
    }
  }
}

/** Runs of whole bars that fit at another shift, where they explain more than the alignment does at both places. */
function candidates(grid: Grid, aligned: readonly Run[], shifts: readonly number[]): { run: Run; gain: number }[] {
  const explained = (from: number, to: number, isNew: boolean) =>
    sum(
      aligned.map((run) => {
        const shift = isNew ? run.by : 0;
        const [start, end] = [Math.max(run.from, from - shift), Math.min(run.to, to - shift)];
        return start < end ? grid.agreed({ from: start, to: end, by: run.by }) : 0;
      }),
    );
  const bars = grid.old.bars.map(({ from, to }) => ({ from, to, explained: explained(from, to, false) }));

  return shifts.flatMap((by) => {
    const fitting = bars.filter(
      ({ from, to }) => from + by >= 0 && from + by <= grid.now.last && grid.fit({ from, to, by }) >= MOVED_FIT,
    );
    const gainOf = (bar: (typeof bars)[number]) => {
      const overOld = grid.agreed({ ...bar, by }) - bar.explained;
      return overOld <= 0
        ? overOld
        : Math.min(overOld, grid.agreed({ ...bar, by }) - explained(bar.from + by, bar.to + by, true));
    };
    return runsOf(fitting, (a, b) => a.to === b.from).flatMap((run) => {
      const best = bestStretch(run.map(gainOf));
      if (best.gain < SEAM_COST) return [];
      return { run: { from: defined(run[best.first]).from, to: defined(run[best.last]).to, by }, gain: best.gain };
    });
  });
}

/** The shortest stretch of gains with the greatest sum. */
function bestStretch(gains: readonly number[]) {
  let best = { first: 0, last: 0, gain: 0 };
  let [first, gain] = [0, 0];
  for (const [at, own] of gains.entries()) {
    if (gain <= 0) [first, gain] = [at, 0];
    gain += own;
    if (gain > best.gain) best = { first, last: at, gain };
  }
  return best;
}
