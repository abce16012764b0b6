import { defined } from "../../../common/defined.ts";
import { rounded } from "../model/meter.ts";
import type { Note } from "../model/notes.ts";
import type { Piece } from "./piece.ts";
import { bandOf, tally } from "./statistics.ts";

/** How harsh each interval is, by semitones within the octave. */
const DISSONANCE = [0, 1, 0.5, 0.3, 0.2, 0.1, 0.8, 0, 0.2, 0.3, 0.5, 0.8];

const LABELS = [
  [0.2, "consonant"],
  [0.5, "mild"],
] as const;

/**
 * The mean dissonance over all pairs of notes. It is computed per pitch, so a crowded bar costs no more than a full
 * keyboard.
 */
function dissonanceOf(notes: readonly Note[]): number {
  const counts = [...tally(notes.map(({ pitch }) => pitch))];
  let total = 0;
  for (const low of counts) {
    for (const high of counts)
      if (high[0] > low[0]) total += low[1] * high[1] * defined(DISSONANCE[(high[0] - low[0]) % 12]);
  }
  return notes.length < 2 ? 0 : total / ((notes.length * (notes.length - 1)) / 2);
}

export function tensionOf(piece: Piece) {
  const bars = piece.bars.filter(({ heard }) => heard.length > 0);
  return {
    bars: bars.map(({ bar, heard }) => {
      const tension = rounded(dissonanceOf(heard));
      return { bar, tension, label: bandOf(tension, LABELS, "tense") };
    }),
  };
}
