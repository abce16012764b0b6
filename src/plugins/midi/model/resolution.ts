import type { MidiFile, Track } from "./file.ts";

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

export const lcm = (a: number, b: number) => (a / gcd(a, b)) * b;

/** With every tick multiplied by a fraction. */
export function scaledTrack(track: Track, numerator: number, denominator: number): Track {
  if (numerator === denominator) return track;
  const shared = gcd(numerator, denominator);
  const scale = (tick: number) => (tick * (numerator / shared)) / (denominator / shared);
  const events = track.events.map((event) => ({ ...event, tick: scale(event.tick) }));
  return { ...track, events, end: Math.ceil(scale(track.end)) };
}

/** The same music at another resolution. Ticks are whole only if that resolution can hold them. */
export function atDivision(file: MidiFile, division: number): MidiFile {
  if (division === file.division) return file;
  return { ...file, division, tracks: file.tracks.map((track) => scaledTrack(track, division, file.division)) };
}

/** The coarsest resolution that holds every event of tracks that are written at `division`. */
export function coarsestDivision(tracks: readonly Track[], division: number): number {
  let step = division;
  for (const { events } of tracks) for (const { tick } of events) step = gcd(tick, step);
  return division / step;
}
