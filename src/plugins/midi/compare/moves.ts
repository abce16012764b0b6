// Edits to whole passages: those that were moved in time or transposed as one.
import { countWhile } from "../../../common/count-while.ts";
import { defined } from "../../../common/defined.ts";
import type { Note } from "../model/notes.ts";
import { runsOf } from "./pairing.ts";

type Spot = Pick<Note, "start" | "pitch">;

export type SpotPair = readonly [old: Spot, now: Spot];

/** What became of a passage. It applies from the old tick `from` until the next move. */
export interface Move {
  readonly from: number;
  /** The start of the last note that is known to have gone along. */
  readonly last: number;
  /** In ticks. */
  readonly by: number;
  readonly interval: number;
}

/** How the old version counts time. */
export interface Timeline {
  readonly beat: number;
  barStart(tick: number): number;
}

/** In beats. A note that is this close to its old place counts as played differently, and not as moved. */
export const NEAR = 1 / 8;

/** A passage has at least this many notes. */
export const MIN_PASSAGE = 4;

const STILL: Move = { from: 0, last: -1, by: 0, interval: 0 };

const shiftOf = ([old, now]: SpotPair) => now.start - old.start;
const intervalOf = ([old, now]: SpotPair) => now.pitch - old.pitch;

export const wentAlike = (a: SpotPair, b: SpotPair, beat: number) =>
  intervalOf(a) === intervalOf(b) && Math.abs(shiftOf(a) - shiftOf(b)) <= NEAR * beat;

/**
 * Finds the moves in note pairs that are in time order. Empty if all passages stayed. Single notes that differ are
 * ignored.
 */
export function movesIn(pairs: readonly SpotPair[], { beat, barStart }: Timeline, least = MIN_PASSAGE): Move[] {
  const passages = (some: readonly SpotPair[]) => runsOf(some, (a, b) => wentAlike(a, b, beat));
  const moves: Move[] = [];
  for (const run of passages(passages(pairs).flatMap((one) => (one.length < least ? [] : one)))) {
    const shifts = run.map(shiftOf).sort((a, b) => a - b);
    const median = defined(shifts[shifts.length >> 1]);
    // If the notes were also humanised, their shifts scatter around the real distance, which is then rounded to whole
    // 16ths.
    const exact = 2 * shifts.filter((shift) => shift === median).length > shifts.length;
    const [{ start }] = run[0];
    const bar = barStart(start);
    moves.push({
      from: bar > (moves.at(-1) ?? STILL).last ? bar : start,
      last: run.at(-1)?.[0].start ?? start,
      by: exact ? median : Math.round((Math.round((4 * median) / beat) * beat) / 4),
      interval: intervalOf(run[0]),
    });
  }
  return moves.some(({ by, interval }) => by !== 0 || interval !== 0) ? moves : [];
}

/** The move that applies at an old tick. Null if that time was cut out, and the next passage has taken its place. */
export function moveAt(moves: readonly Move[], tick: number): Move | null {
  const started = countWhile(moves, ({ from }) => from <= tick);
  const [move = STILL, next] = [moves[started - 1], moves[started]];
  if (next === undefined || tick <= move.last) return move;
  const swapped = move.last + move.by > next.last + next.by;
  return !swapped && tick + move.by >= next.from + next.by ? null : move;
}
