import type { MidiFile } from "./file.ts";

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

export const lcm = (a: number, b: number) => (a / gcd(a, b)) * b;

/** The same music at another resolution. Ticks are whole only if that resolution can hold them. */
export function atDivision(file: MidiFile, division: number): MidiFile {
  if (division === file.division) return file;
  const shared = gcd(division, file.division);
  const scale = (tick: number) => (tick * (division / shared)) / (file.division / shared);
  const tracks = file.tracks.map((track) => ({
    ...track,
    events: track.events.map((event) => ({ ...event, tick: scale(event.tick) })),
    end: scale(track.end),
  }));
  return { ...file, division, tracks };
}
