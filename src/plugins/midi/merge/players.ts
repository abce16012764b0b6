// Works out which notes are played by one instrument. There, the end of one note can cut short another of the same
// pitch.
import { groupBy } from "../../../common/group-by.ts";
import type { Part } from "../compare/score.ts";
import { isMeta, META } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import type { Lineage, Slot } from "./lineage.ts";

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
  const voices = parts.flatMap((part) => {
    const port = part.events.find((event) => isMeta(event, META.port))?.data[0] ?? 0;
    return [...groupBy(part.notes, ({ channel }) => channel)].map(([channel, notes]) => ({
      part,
      port,
      channel,
      notes,
    }));
  });
  const players = new Map<number, number>();
  for (const shared of groupBy(file.format === 2 ? [] : voices, ({ port, channel }) => port * 16 + channel).values()) {
    if (shared.length === 1 || playApart(shared)) continue;
    const serials = shared.map(({ part }) => lineage.slotOf("base", part.index).serial);
    for (const serial of serials) players.set(serial * 16 + (shared[0]?.channel ?? 0), serials[0] ?? serial);
  }
  return ({ serial }, channel) => players.get(serial * 16 + channel) ?? serial;
}

/** Many DAWs export all instruments on one channel. That shows in their programs, or in tracks that double a pitch. */
function playApart(voices: readonly { part: Part; channel: number; notes: readonly Note[] }[]): boolean {
  const programs = voices.flatMap(({ part, channel }) =>
    part.others
      .flatMap(({ event }) => (event.type === "program" && event.channel === channel ? event.data1 : []))
      .slice(0, 1),
  );
  if (new Set(programs).size > 1) return true;
  const notes = voices.flatMap((voice) => voice.notes).sort((a, b) => a.pitch - b.pitch || a.start - b.start);
  return notes.some((note, at) => note.track !== notes[at - 1]?.track && overlap(notes[at - 1], note));
}
