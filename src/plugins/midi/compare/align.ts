// Guesses how passages moved between two versions of a part, whose notes are in time order. The caller checks each
// guess.

import { groupBy } from "../../../common/group-by.ts";
import { diffSequences } from "../../../core/text/sequence-diff.ts";
import type { Note } from "../model/notes.ts";
import { heldFor } from "./match-notes.ts";
import { type Move, movesIn, type SpotPair, type Timeline, wentAlike } from "./moves.ts";

type Guess = (olds: readonly Note[], news: readonly Note[], timeline: Timeline) => Move[];

/** Describes a note relative to the one before it, in a way that a certain kind of edit does not change. */
type Shape = (note: Note, last: Note) => string;

/** Starts are compared in twelfths of a beat. That grid holds 16ths and triplets, and hides loose timing. */
const CELLS = 12;

const cellOf = ({ start }: Note, { beat }: Timeline) => Math.round((CELLS * start) / beat);

const byCell = (notes: readonly Note[], timeline: Timeline) =>
  notes.toSorted((a, b) => cellOf(a, timeline) - cellOf(b, timeline) || a.pitch - b.pitch);

const wordFor = (note: Note, since: number) => `${note.start - since} ${note.pitch} ${heldFor(note)} ${note.velocity}`;

/** For bars that were inserted or cut. */
export const slidesByNotes: Guess = (olds, news, timeline) =>
  aligned(olds, news, timeline, (note, last) => wordFor(note, last.start));

/** The same where the notes were also transposed, or played differently. */
export const slidesByContour: Guess = (olds, news, timeline) => {
  const shape: Shape = (note, last) => `${cellOf(note, timeline) - cellOf(last, timeline)} ${note.pitch - last.pitch}`;
  return aligned(byCell(olds, timeline), byCell(news, timeline), timeline, shape);
};

/** For passages that were transposed where they stand. */
export const liftsByContour: Guess = (olds, news, timeline) => {
  const shape: Shape = (note, last) => `${cellOf(note, timeline)} ${note.pitch - last.pitch}`;
  return aligned(byCell(olds, timeline), byCell(news, timeline), timeline, shape);
};

/** For sections that changed places. */
export const slidesByBars: Guess = (olds, news, timeline) => {
  const barsOf = (notes: readonly Note[]) => groupBy(notes, ({ start }) => timeline.barStart(start));
  const printsOf = (bars: Map<number, Note[]>) =>
    new Map([...bars].map(([bar, notes]) => [bar, notes.map((note) => wordFor(note, bar)).join()]));
  const oldBars = barsOf(olds);
  const [was, now] = [printsOf(oldBars), printsOf(barsOf(news))];
  const arrivals = groupBy(
    [...now.keys()].filter((bar) => was.get(bar) !== now.get(bar)),
    (bar) => now.get(bar),
  );
  const pairs: SpotPair[] = [];
  let by = 0;
  for (const [bar, notes] of oldBars) {
    const places = arrivals.get(was.get(bar)) ?? [];
    const stayed = was.get(bar) === now.get(bar);
    const [place] = stayed ? [bar] : places.splice(Math.max(0, places.indexOf(bar + by)), 1);
    if (place === undefined) continue;
    if (!stayed) by = place - bar;
    for (const note of notes) pairs.push([note, { ...note, start: note.start + place - bar }]);
  }
  return movesIn(pairs, timeline, 1);
};

/** For music that was written out at another speed, such as half time. */
export const slidesByStretch: Guess = (olds, news, timeline) => {
  const ends = (notes: readonly Note[]) => [notes[0]?.start ?? 0, notes.at(-1)?.start ?? 0] as const;
  const [[oldFirst, oldLast], [newFirst, newLast]] = [ends(olds), ends(news)];
  if (oldFirst === oldLast) return [];
  const ratio = (newLast - newFirst) / (oldLast - oldFirst);
  const stretched = (note: Note) => ({ ...note, start: Math.round(newFirst + (note.start - oldFirst) * ratio) });
  return movesIn(
    olds.map((note) => [note, stretched(note)]),
    timeline,
    1,
  );
};

/**
 * A quick test that skips unrelated music, which is by far the slowest to align. Such music has few runs of three
 * shapes in common.
 */
function areRelated(a: readonly string[], b: readonly string[]): boolean {
  const runsIn = (shapes: readonly string[]) =>
    shapes.map((shape, at) => `${shapes[at - 2]},${shapes[at - 1]},${shape}`);
  const known = new Set(runsIn(a));
  return runsIn(b).filter((run) => known.has(run)).length >= Math.min(a.length, b.length) / 4;
}

function aligned(olds: readonly Note[], news: readonly Note[], timeline: Timeline, shapeOf: Shape): Move[] {
  const shapes = (notes: readonly Note[]) => notes.map((note, at) => shapeOf(note, notes[at - 1] ?? note));
  const pairAt = (i: number, j: number): SpotPair | undefined => olds[i] && news[j] && [olds[i], news[j]];
  const [before, after] = [shapes(olds), shapes(news)];
  if (!areRelated(before, after)) return [];
  const regions = diffSequences(before, after);
  const pairs: SpotPair[] = [];
  let [i, j] = [0, 0];
  for (const region of [...regions, { aStart: olds.length, aEnd: 0, bStart: 0, bEnd: 0 }]) {
    for (; i < region.aStart; i++, j++) {
      const pair = pairAt(i, j);
      if (pair !== undefined) pairs.push(pair);
    }
    [i, j] = [region.aEnd, region.bEnd];
    // A shape depends on the note before, so the first note of a moved passage has a new shape although it belongs to
    // the passage.
    for (const next = pairAt(i, j); next && i > region.aStart && j > region.bStart; i--, j--) {
      const earlier = pairAt(i - 1, j - 1);
      if (earlier === undefined || !wentAlike(earlier, next, timeline.beat)) break;
    }
  }
  return movesIn(pairs, timeline);
}
