// Finds the cuts and insertions that make two versions agree best. This is sequence alignment with a fixed cost for each
// gap, restricted to a few likely shifts, so its time is in proportion to the length of the piece.

import { defined } from "../../../common/defined.ts";
import { lengthOf } from "./form.ts";
import { type Grid, NOTE_WEIGHT, type Run } from "./grid.ts";

/** A seam must explain more than two notes. */
export const SEAM_COST = 2 * NOTE_WEIGHT;

/** A shifted run that agrees less than this is a coincidence. */
export const MIN_FIT = 0.6;

const MAX_ATTEMPTS = 8;

/**
 * The cost of a gap after which the music resumes at an old cell and a new cell. Musicians mostly cut and insert whole
 * bars, at bar lines. After an unmarked pickup the file's bar lines are not theirs, so a gap of whole bars may lie
 * anywhere if that explains one more note.
 */
function seamCost(grid: Grid, oldCell: number, newCell: number, gap: number): number {
  const { old, now } = grid;
  const isOnBarLine = old.barLines.has(oldCell);
  // Notes that are played a little early or late would otherwise pull a seam off its bar line.
  if (!isOnBarLine && (old.barLines.has(oldCell - 1) || old.barLines.has(oldCell + 1))) return Infinity;
  const misses = Number(!isOnBarLine) + Number(!now.barLines.has(newCell));
  return SEAM_COST + misses * (isWholeBars(grid, oldCell, gap) ? NOTE_WEIGHT / 4 : SEAM_COST);
}

/** Whether a gap is a multiple of the old bar that holds a cell. */
function isWholeBars({ old }: Grid, cell: number, gap: number): boolean {
  return gap % lengthOf(old.barAt(cell)) === 0;
}

/** Whether a gap is just what the bar before it gained or lost by a new time signature. That needs no further proof. */
function fitsMeter({ old, now }: Grid, oldCell: number, newCell: number, gap: number): boolean {
  const [was, is] = [old.barLines.get(oldCell), now.barLines.get(newCell)];
  return !!was && !!is && is - was === gap;
}

/**
 * The runs that were kept, in order. They may reach past the end of the new version. With `strict`, notes that disagree
 * count against a run, so that bars which merely share an accompaniment are not taken for each other.
 */
export function align(grid: Grid, shifts: readonly number[], strict: boolean): Run[] {
  const ascending = shifts.toSorted((a, b) => a - b);
  const rejected: Run[] = [];
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const runs = bestRuns(grid, ascending, rejected, strict);
    const weak = runs.filter(
      (run, at) => run.by !== 0 && grid.fit(clipped(grid, run)) < fitNeeded(grid, run, runs[at - 1]),
    );
    if (weak.length === 0) return runs;
    rejected.push(...weak);
  }
  return [{ from: 0, to: grid.old.end, by: 0 }];
}

/** A change of meter explains a seam by itself. A few beats in mid-bar are unusual, and are how stretched music would be misread. */
function fitNeeded(grid: Grid, run: Run, earlier: Run | undefined): number {
  const gap = run.by - (earlier?.by ?? 0);
  if (fitsMeter(grid, run.from, run.from + run.by, gap)) return MIN_FIT / 2;
  return grid.old.barLines.has(run.from) || isWholeBars(grid, run.from, gap) ? MIN_FIT : 0.9;
}

/** Leaves out the old bars that lie wholly after the new version's last note. */
export function clipped({ old, now }: Grid, run: Run): Run {
  let to = Math.max(run.from, now.last - run.by + 1);
  while (to < run.to && to > run.from && !old.barLines.has(to)) to++;
  return { ...run, to: Math.min(to, run.to) };
}

function bestRuns(grid: Grid, shifts: readonly number[], rejected: readonly Run[], strict: boolean): Run[] {
  const { end } = grid.old;
  const agreements = shifts.map((by) => grid.agreement(by));
  const barred = shifts.map((by) => rejected.filter((run) => run.by === by));
  /** The best score of a path that has reached the current old cell, by the index of its shift. */
  const scores = Float64Array.from(shifts, (by) => (by === 0 ? 0 : -Infinity));
  /** By new cell, the best path that has reached it so far. A cut continues from there. */
  const reached = new Float64Array(grid.now.end + 1).fill(-Infinity);
  const reachedBy = new Int16Array(reached.length);
  /** By old cell and shift, the shift before the seam that is there, or -1 if there is none. */
  const seams = new Int16Array(end * shifts.length).fill(-1);

  for (let cell = 0; cell < end; cell++) {
    // An insertion continues from the best smaller shift at this old cell.
    let [smaller, smallerIndex] = [-Infinity, -1];
    for (let index = 0; index < shifts.length; index++) {
      const newCell = cell + defined(shifts[index]);
      if (newCell < 0) continue;
      const stayed = defined(scores[index]);
      const afterCut = reached[newCell] ?? -Infinity;
      let score = stayed;
      const before = Math.max(smaller, afterCut);
      if (before > stayed && newCell <= grid.now.last) {
        const earlier = smaller >= afterCut ? smallerIndex : defined(reachedBy[newCell]);
        const gap = defined(shifts[index]) - defined(shifts[earlier]);
        const resumed = before - (fitsMeter(grid, cell, newCell, gap) ? 1 : seamCost(grid, cell, newCell, gap));
        // On a tie the later seam wins, which puts a repeat after its original.
        if (resumed >= stayed && resumed > -Infinity) {
          score = resumed;
          seams[cell * shifts.length + index] = earlier;
        }
      }
      if (score > smaller) [smaller, smallerIndex] = [score, index];
      if (score > afterCut && newCell < reached.length) [reached[newCell], reachedBy[newCell]] = [score, index];
      const isBarred = defined(barred[index]).some(({ from, to }) => from <= cell && cell < to);
      const agreed = defined(agreements[index]).over(cell, cell + 1);
      const disagreed = strict ? grid.weightOf({ from: cell, to: cell + 1, by: newCell - cell }) - agreed : 0;
      scores[index] = isBarred ? -Infinity : score + agreed - disagreed;
    }
  }

  const runs: Run[] = [];
  let index = bestEnding(grid, shifts, scores);
  for (let to = end, cell = end - 1; cell >= 0; ) {
    const by = defined(shifts[index]);
    const earlier = defined(seams[cell * shifts.length + index]);
    if ((earlier >= 0 || cell === 0) && cell < to) runs.unshift({ from: cell, to, by });
    if (earlier < 0) {
      cell--;
      continue;
    }
    // A cut skipped old cells, and an insertion did not.
    cell -= Math.max(0, defined(shifts[earlier]) - by);
    [to, index] = [cell, earlier];
  }
  return runs;
}

/** Bars added or cut at the end cost a seam too, or the end would attract every edit to a repeated section. */
function bestEnding(grid: Grid, shifts: readonly number[], scores: Float64Array): number {
  const { old, now } = grid;
  const endings = shifts.map((by, index) => {
    const hasSeam = now.last >= old.end + by || clipped(grid, { from: 0, to: old.end, by }).to < old.end;
    return { index, hasSeam, by, score: defined(scores[index]) - (hasSeam ? SEAM_COST : 0) };
  });
  const possible = endings.filter(({ score }) => score > -Infinity);
  possible.sort(
    (a, b) => b.score - a.score || Number(b.hasSeam) - Number(a.hasSeam) || Math.abs(a.by) - Math.abs(b.by),
  );
  return defined(possible[0]).index;
}
