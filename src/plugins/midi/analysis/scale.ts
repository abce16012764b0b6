import { ScaleType } from "tonal";
import { rounded } from "../model/meter.ts";
import { findKey, pitchClass, spellingIn, stepsOf } from "./key.ts";
import type { Piece } from "./piece.ts";
import { sum, tally } from "./statistics.ts";

const SCALES = [
  "major",
  "natural minor",
  "harmonic minor",
  "melodic minor",
  "dorian",
  "phrygian",
  "lydian",
  "mixolydian",
  "locrian",
  "major pentatonic",
  "minor pentatonic",
  "blues",
  "whole tone",
  "diminished",
  "chromatic",
].map((name) => ({ name, steps: stepsOf(ScaleType.get(name.replace("natural ", "")).chroma) }));

/** The share of notes that a piece is expected to take from outside its scale. */
const STRAY_SHARE = 0.05;

/**
 * Ranks scales by how likely each makes the notes, so a larger scale is penalised for notes that are not played. Scales
 * with the same notes are ranked by their root: the key's tonic first, then the most played.
 */
export function scalesOf(piece: Piece, { top = 3 }: { top?: number }) {
  const key = findKey(piece);
  if (key === null) return { matches: [] };
  const spell = spellingIn(key);
  const total = piece.pitched.length;
  const counts = tally(piece.pitched.map(({ pitch }) => pitchClass(pitch - key.tonic)));
  const fits = SCALES.flatMap(({ name, steps }) =>
    Array.from({ length: steps.length === 12 ? 1 : 12 }, (_, root) => {
      const inside = sum(steps, (step) => counts.get((root + step) % 12) ?? 0);
      const likelihood =
        steps.length === 12
          ? total * Math.log(1 / 12)
          : inside * Math.log((1 - STRAY_SHARE) / steps.length) +
            (total - inside) * Math.log(STRAY_SHARE / (12 - steps.length));
      return { name, root, inside, likelihood, salience: root === 0 ? total + 1 : (counts.get(root) ?? 0) };
    }),
  );
  fits.sort((a, b) => b.likelihood - a.likelihood || b.salience - a.salience);
  return {
    matches: fits.slice(0, top).map(({ name, root, inside }) => ({
      root: spell(key.tonic + root),
      name,
      confidence: rounded(inside / total),
      out_of_scale_notes: total - inside,
    })),
  };
}
