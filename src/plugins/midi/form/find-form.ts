import { defined } from "../../../common/defined.ts";
import { sum } from "../../../common/sum.ts";
import { MIN_PASSAGE } from "../compare/moves.ts";
import { isSounding, type Part } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import { isSmpte } from "../model/file.ts";
import { MIN_FIT } from "./alignment.ts";
import { editsOf } from "./edits.ts";
import { Form } from "./form.ts";
import { CELLS_PER_BEAT, common, Grid, notesIn, type Run } from "./grid.ts";
import { rearrangement } from "./moved-bars.ts";
import { likelyShifts } from "./shifts.ts";

/** About 16,000 bars of 4/4. A longer piece is compared in place. */
const MAX_CELLS = 2 ** 18;

/** Bounds the alignment's time and memory: cells times shifts. */
const MAX_STATES = 2 ** 22;

const MAX_SHIFTS = 256;

/** Aligns two versions as whole pieces. `parts` maps the old parts to the new. */
export function findForm(before: Score, after: Score, parts: ReadonlyMap<Part, Part>): Form {
  const unchanged = Form.unchanged(before.beat);
  const pairs = [...parts].filter(([old, now]) => isSounding(old) && isSounding(now));
  const cell = before.beat / CELLS_PER_BEAT;
  const lastStart = Math.max(0, ...pairs.flat().map(({ notes }) => defined(notes.at(-1)).start));
  const hasBars = [before, after].every(({ file }) => file.format !== 2 && !isSmpte(file));
  if (!hasBars || lastStart / cell > MAX_CELLS || isInPlace(pairs)) return unchanged;

  const grid = new Grid(before, after, pairs);
  const shifts = likelyShifts(grid)
    .filter((by) => Number.isInteger(by * cell))
    .slice(0, Math.min(MAX_SHIFTS, Math.floor(MAX_STATES / grid.old.end)));
  const runs = withLastBarFitted(grid, rearrangement(grid, shifts));
  const fit = sum(runs.map((run) => grid.agreed(run))) / sum(runs.map((run) => grid.weightOf(run)));
  if (!(fit >= MIN_FIT) || leavesPartBehind(grid, runs)) return unchanged;

  const { spans, edits } = editsOf(grid, runs, cell);
  return edits.length === 0 ? unchanged : new Form(spans, edits, defined(spans.at(-1)).from, before.beat);
}

/** If a new time signature shortened the last bar, its missing beats were cut. */
function withLastBarFitted({ old, now }: Grid, runs: readonly Run[]): readonly Run[] {
  const last = runs.at(-1);
  if (last?.to !== old.end) return runs;
  const isSameBar =
    old.end - defined(old.barLines.get(old.end)) + last.by === now.end - defined(now.barLines.get(now.end));
  return isSameBar && now.end - last.by < old.end ? runs.with(-1, { ...last, to: now.end - last.by }) : runs;
}

/** A quick test for the commonest case: every note starts where it did, and too few changed pitch to hide a seam. */
function isInPlace(pairs: readonly (readonly [Part, Part])[]): boolean {
  let repitched = 0;
  for (const [old, now] of pairs) {
    if (old.notes.length !== now.notes.length) return false;
    for (const [at, note] of old.notes.entries()) {
      const other = defined(now.notes[at]);
      if (other.start !== note.start) return false;
      if (other.pitch !== note.pitch) repitched++;
    }
  }
  return repitched < MIN_PASSAGE;
}

/** If one part plainly stayed where it was, then other parts were moved against it, and the form did not change. */
function leavesPartBehind({ old, now }: Grid, runs: readonly Run[]): boolean {
  return old.lines.some((line, index) => {
    const later = defined(now.lines[index]);
    const stayed = common(line, later, 0).length;
    if (stayed < 0.95 * Math.max(line.length, later.length) || line.at(-1) !== later.at(-1)) return false;
    const carried = runs.map((run) => common(notesIn(line, run), later, run.by * 128).length);
    return stayed - sum(carried) >= MIN_PASSAGE;
  });
}
