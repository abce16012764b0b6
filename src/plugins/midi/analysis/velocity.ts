import { rounded } from "../model/meter.ts";
import type { Note } from "../model/notes.ts";
import type { Piece } from "./piece.ts";
import { extent, mean, tally } from "./statistics.ts";

/** Each is a band of 16 velocities. */
export const DYNAMICS = ["ppp", "pp", "p", "mp", "mf", "f", "ff", "fff"];

export const meanVelocity = (notes: readonly Note[]) => rounded(mean(notes, ({ velocity }) => velocity));

export function velocityByBar({ bars }: Piece) {
  return bars
    .filter(({ struck }) => struck.length > 0)
    .map(({ bar, struck }) => ({ bar, mean_velocity: meanVelocity(struck), note_count: struck.length }));
}

export function velocityProfileOf(piece: Piece, { by_bar }: { by_bar?: boolean }) {
  const { notes } = piece;
  const [min, max] = extent(notes, ({ velocity }) => velocity);
  const bands = tally(notes.map(({ velocity }) => velocity >> 4));
  return {
    notes: notes.length,
    min,
    max,
    mean: meanVelocity(notes),
    rms: rounded(Math.sqrt(mean(notes, ({ velocity }) => velocity ** 2))),
    histogram: Object.fromEntries(DYNAMICS.map((name, band) => [name, bands.get(band) ?? 0])),
    by_bar: by_bar ? velocityByBar(piece) : undefined,
  };
}
