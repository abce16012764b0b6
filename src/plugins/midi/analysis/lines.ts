// Extracts melodies from notes that may include chords.
import { groupBy } from "../../../common/group-by.ts";
import type { Note } from "../model/notes.ts";
import { endOfNote, type Piece, voiceOf } from "./piece.ts";

/** Notes this many beats apart are struck together. It is less than a 64th note. */
const TOGETHER = 1 / 20;

export type Strike = [Note, ...Note[]];

/** Groups notes that are struck together. The notes must be in order of their starts. */
export function strikesOf(notes: readonly Note[], beat: number, within = TOGETHER): Strike[] {
  const strikes: Strike[] = [];
  for (const note of notes) {
    const last = strikes.at(-1);
    if (last !== undefined && note.start - last[0].start <= beat * within) last.push(note);
    else strikes.push([note]);
  }
  return strikes;
}

export const highestOf = (strike: Strike) => strike.reduce((top, note) => (note.pitch > top.pitch ? note : top));

export const lowestOf = (strike: Strike) => strike.reduce((low, note) => (note.pitch < low.pitch ? note : low));

/** The top note of each strike, without those played under a higher note that is still held. */
export function melodyOf(notes: readonly Note[], beat: number): Note[] {
  const melody: Note[] = [];
  for (const note of strikesOf(notes, beat).map(highestOf)) {
    const held = melody.at(-1);
    const covered = held !== undefined && held.pitch > note.pitch && endOfNote(held) > note.start + note.duration / 2;
    if (!covered) melody.push(note);
  }
  return melody;
}

export const voicesOf = (notes: readonly Note[]) => [...groupBy(notes, voiceOf).values()];

export const melodiesOf = ({ pitched, beat }: Piece) => voicesOf(pitched).map((notes) => melodyOf(notes, beat));

export function intervalsOf(line: readonly Note[]): number[] {
  return line.slice(1).map(({ pitch }, at) => pitch - (line[at]?.pitch ?? pitch));
}
