// Works out which notes are played by one instrument. There, the end of one note can cut short another of the same
// pitch.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { isSounding, outputOf, type Part } from "../compare/parts.ts";
import type { Note } from "../model/notes.ts";
import type { Lineage } from "./lineage.ts";
import type { Slot } from "./slots.ts";

/** Returns the same value for all tracks that play a channel on one instrument. */
export type PlayerOf = (slot: Slot, channel: number) => number;

const endOf = ({ start, duration, off }: Note) => (off === null ? Infinity : start + duration);

export function overlap(a: Note | null | undefined, b: Note | null | undefined): boolean {
  if (!a || !b || a.pitch !== b.pitch || a.channel !== b.channel) return false;
  return a.start === b.start || (a.start < endOf(b) && b.start < endOf(a));
}

/** Tracks of the base that share a port and a channel, as a pianist's hands do, have one player. */
export function playersOf(lineage: Lineage): PlayerOf {
  const { file, parts } = lineage.scores.base;
  const players = new Map<number, number>();
  for (const shared of groupBy(file.format === 2 ? [] : parts.filter(isSounding), outputOf).values()) {
    if (shared.length === 1 || playApart(shared)) continue;
    const serialOf = (part: Part) => lineage.slotOf("base", part.track).serial;
    for (const part of shared) {
      players.set(serialOf(part) * 16 + defined(lineage.parts.get(part)).channel, serialOf(defined(shared[0])));
    }
  }
  return ({ serial }, channel) => players.get(serial * 16 + channel) ?? serial;
}

/** Many DAWs export all instruments on one channel. That shows in their programs, or in tracks that double a pitch. */
function playApart(parts: readonly Part[]): boolean {
  if (new Set(parts.filter(({ setsProgram }) => setsProgram).map(({ program }) => program)).size > 1) return true;
  const notes = parts.flatMap((part) => part.notes).sort((a, b) => a.pitch - b.pitch || a.start - b.start);
  return notes.some((note, at) => note.track !== notes[at - 1]?.track && overlap(notes[at - 1], note));
}
