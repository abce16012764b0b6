import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import type { Note } from "../model/notes.ts";
import { intervalsOf, melodiesOf } from "./lines.ts";
import type { Piece } from "./piece.ts";

export interface MotifOptions {
  /** In intervals. */
  readonly min_length?: number;
  readonly min_occurrences?: number;
}

const MAX_MOTIFS = 8;
const MAX_LENGTH = 32;
/** A marker between two melodies. It is not a real interval. */
const BREAK = 128;

/** The melodies end to end. `steps[i]` leads from `notes[i]` to the next note. */
export function stepsIn(piece: Piece): { notes: Note[]; steps: number[] } {
  const melodies = melodiesOf(piece);
  return { notes: melodies.flat(), steps: melodies.flatMap((melody) => [...intervalsOf(melody), BREAK]) };
}

/** From positions in ascending order, keeps those where the pattern does not overlap its previous occurrence. */
function apart(places: readonly number[], length: number): number[] {
  const kept: number[] = [];
  for (const place of places) if (place > (kept.at(-1) ?? -Infinity) + length) kept.push(place);
  return kept;
}

export function occurrencesOf(steps: ArrayLike<number>, pattern: readonly number[]): number {
  const places = [];
  for (let at = 0; at < steps.length; at++) {
    if (steps[at] === pattern[0] && pattern.every((step, offset) => steps[at + offset] === step)) places.push(at);
  }
  return apart(places, pattern.length).length;
}

/** The repeated patterns that cannot be made longer at either end without losing an occurrence. */
function repeatsIn(steps: readonly number[], shortest: number, least: number) {
  const repeats: { places: number[]; length: number }[] = [];
  const longest = Math.max(MAX_LENGTH, shortest);
  const goesOn = (places: readonly number[], offset: number) => {
    const step = steps[(places[0] ?? 0) + offset] ?? BREAK;
    return step !== BREAK && places.every((place) => steps[place + offset] === step);
  };
  const pending = [{ places: [...steps.keys()], length: 0 }];
  for (let group = pending.pop(); group !== undefined; group = pending.pop()) {
    const { places } = group;
    let { length } = group;
    // Skip a repeat that is also found one step earlier. All repeats that extend it are found there too.
    if (length > 0 && goesOn(places, -1)) continue;
    while (length < longest && goesOn(places, length)) length++;
    if (length >= shortest) repeats.push({ places: apart(places, length), length });
    if (length === longest) continue;
    for (const [step, longer] of groupBy(places, (place) => steps[place + length] ?? BREAK)) {
      if (step !== BREAK && longer.length >= least) pending.push({ places: longer, length: length + 1 });
    }
  }
  return repeats.filter(({ places }) => places.length >= least);
}

/**
 * The motifs, starting with those whose repeats cover the most notes. A motif that lies mostly within earlier ones is
 * left out.
 */
export function motifsOf(piece: Piece, options: MotifOptions, { notes, steps } = stepsIn(piece)) {
  const { min_length = 3, min_occurrences = 2 } = options;
  const saving = ({ places, length }: { places: number[]; length: number }) => (places.length - 1) * (length + 1);
  const repeats = repeatsIn(steps, min_length, min_occurrences).sort(
    (a, b) => saving(b) - saving(a) || defined(a.places[0]) - defined(b.places[0]),
  );
  const covered = new Uint8Array(steps.length);
  const motifs = [];
  for (const { places, length } of repeats) {
    if (motifs.length === MAX_MOTIFS) break;
    const [first = 0] = places;
    const pattern = steps.slice(first, first + length);
    const fresh = places.filter((place) => covered[place + (length >> 1)] === 0);
    if (fresh.length * 2 <= places.length || pattern.every((step) => step === 0)) continue;
    for (const place of places) covered.fill(1, place, place + length + 1);
    const starts = places.flatMap((place) => notes[place] ?? []).sort((a, b) => a.start - b.start);
    motifs.push({
      id: motifs.length,
      interval_pattern: pattern,
      occurrences: places.length,
      bars: starts.map(({ start }) => piece.barOf(start)),
      first_pitch: pitchName(starts[0]?.pitch ?? 0),
    });
  }
  return { motifs };
}
