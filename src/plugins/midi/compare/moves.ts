// Wholesale edits: passages that slid in time or were transposed as one.
import { defined } from "../../../common/defined.ts";
import type { Note } from "../model/notes.ts";
import { runsOf } from "./pairing.ts";

type Spot = Pick<Note, "start" | "pitch">;

export type SpotPair = readonly [old: Spot, now: Spot];

/** What became of a passage. It holds from the old tick `from` until the next move. */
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

/** In beats. A note that is no further than this from its place was played differently, and not moved. */
export const NEAR = 1 / 8;

/** Fewer notes than this are no passage. */
export const MIN_PASSAGE = 4;

export const STILL: Move = { from: 0, last: -1, by: 0, interval: 0 };

const shiftOf = ([old, now]: SpotPair) => now.start - old.start;
const intervalOf = ([old, now]: SpotPair) => now.pitch - old.pitch;

export const wentAlike = (a: SpotPair, b: SpotPair, beat: number) =>
  intervalOf(a) === intervalOf(b) && Math.abs(shiftOf(a) - shiftOf(b)) <= NEAR * beat;

/** The moves that pairs in time order show, or none if all passages stayed. Single notes that differ are passed over. */
export function movesIn(pairs: readonly SpotPair[], { beat, barStart }: Timeline, least = MIN_PASSAGE): Move[] {
  const passages = (some: readonly SpotPair[]) => runsOf(some, (a, b) => wentAlike(a, b, beat));
  const moves: Move[] = [];
  for (const run of passages(passages(pairs).flatMap((one) => (one.length < least ? [] : one)))) {
    const shifts = run.map(shiftOf).sort((a, b) => a - b);
    const median = defined(shifts[shifts.length >> 1]);
    // Notes that were loosened as well scatter around the distance, which is then taken to be whole 16ths.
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

/** The move that holds at an old tick. Null where that time was cut, and the next passage has taken its place. */
export function moveAt(moves: readonly Move[], tick: number): Move | null {
  let [low, high] = [0, moves.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((moves[middle]?.from ?? Infinity) <= tick) low = middle + 1;
    else high = middle;
  }
  const [move = STILL, next] = [moves[low - 1], moves[low]];
  if (next === undefined || tick <= move.last) return move;
  const swapped = move.last + move.by > next.last + next.by;
  return !swapped && tick + move.by >= next.from + next.by ? null : move;
}
