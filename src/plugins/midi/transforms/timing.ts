import { randomInt } from "node:crypto";
import { groupBy } from "../../../common/group-by.ts";
import { strikesOf, voicesOf } from "../analysis/lines.ts";
import { NOTE_VALUES, type NoteValue } from "../analysis/note-values.ts";
import { endOfNote } from "../analysis/piece.ts";
import type { Selects } from "../analysis/selection.ts";
import { clamp } from "../analysis/statistics.ts";
import { type MidiFile, ticksPerBeat } from "../model/file.ts";
import { metersOf } from "../model/meter.ts";
import type { NewNote, Note } from "../model/notes.ts";
import { rewriteNotes } from "./edit.ts";
import { withoutDrums } from "./pitch.ts";

/** Whole numbers from `least` to `most`, the same ones for the same seed (a Weyl sequence through an integer hash). */
function dice(seed: number): (least: number, most: number) => number {
  let state = seed;
  return (least, most) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return least + Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * (most - least + 1));
  };
}

const freshSeed = () => randomInt(1_000_000);

/** The grid starts again at each bar line. */
export function quantize(file: MidiFile, selects: Selects, options: { grid?: NoteValue; strength?: number }) {
  const { grid = "16th", strength = 1 } = options;
  const step = NOTE_VALUES[grid] * ticksPerBeat(file);
  const meterOf = metersOf(file);
  return rewriteNotes(file, selects, (notes, track) =>
    notes.map((note) => {
      const bar = meterOf(track).bar(meterOf(track).locate(note.start).bar);
      const before = bar.start + Math.floor((note.start - bar.start) / step) * step;
      const after = Math.min(before + step, bar.end);
      const target = note.start - before < after - note.start ? before : after;
      return { ...note, start: Math.round(note.start + strength * (target - note.start)) };
    }),
  );
}

export function humanize(
  file: MidiFile,
  selects: Selects,
  { timing = 0.01, velocity = 6, seed = freshSeed() }: { timing?: number; velocity?: number; seed?: number },
  warn: (message: string) => void,
) {
  const ticks = timing * ticksPerBeat(file);
  if (ticks > 0 && ticks < 1)
    warn(`${timing} beats is less than a tick of this file, so notes move by up to one tick.`);
  const reach = ticks > 0 ? Math.max(1, Math.floor(ticks)) : 0;
  const roll = dice(seed);
  const programs = file.tracks.flatMap(({ events }) =>
    events.flatMap((event) => (event.type === "program" ? event : [])),
  );
  const changesOn = groupBy(
    programs.sort((a, b) => a.tick - b.tick),
    ({ channel }) => channel,
  );
  const edited = rewriteNotes(file, selects, (notes) => {
    const latest = new Map<number, { was: Note; now: { start: number; duration: number } }>();
    return notes.map((note) => {
      const key = note.channel * 128 + note.pitch;
      const previous = latest.get(key);
      // A note must not come before its instrument is chosen, nor overtake the last one of its pitch.
      const earliest = Math.max(
        changesOn.get(note.channel)?.findLast(({ tick }) => tick <= note.start)?.tick ?? 0,
        previous === undefined ? 0 : previous.now.start + Number(previous.was.start < note.start),
      );
      const start = Math.max(earliest, note.start + roll(-reach, reach));
      const now = { ...note, start, velocity: clamp(note.velocity + roll(-velocity, velocity), 1, 127) };
      // If the previous note ran into this one, its note-off would cut this one short.
      if (previous !== undefined && endOfNote(previous.was) <= note.start) {
        previous.now.duration = Math.min(previous.now.duration, start - previous.now.start);
      }
      latest.set(key, { was: note, now });
      return now;
    });
  });
  return { ...edited, seed };
}

type Order = "up" | "down" | "up-down" | "random";

export function arpeggiate(
  file: MidiFile,
  selects: Selects,
  options: { rate?: NoteValue; order?: Order; seed?: number },
) {
  const { rate = "16th", order = "up", seed = freshSeed() } = options;
  const beat = ticksPerBeat(file);
  const step = Math.max(1, NOTE_VALUES[rate] * beat);
  const roll = dice(seed);
  const inOrder = (rising: Note[]): NewNote[] => {
    if (order === "up") return rising;
    if (order === "down") return rising.toReversed();
    if (order === "random") return [...rising].flatMap(() => rising.splice(roll(0, rising.length - 1), 1));
    const falling = rising.slice(1, -1).reverse();
    return [...rising, ...falling.map((note) => ({ ...note, on: undefined }))];
  };
  const edited = rewriteNotes(file, withoutDrums(selects), (notes) =>
    voicesOf(notes)
      // Notes in a run of 32nds are exactly an eighth of a beat apart, and must not count as a chord.
      .flatMap((voice) => strikesOf(voice, beat, 1 / 8 - 1 / beat))
      .flatMap((chord): NewNote[] => {
        if (chord.length === 1) return chord;
        const tickOf = (at: number) => Math.round(chord[0].start + at * step);
        return inOrder(chord.toSorted((a, b) => a.pitch - b.pitch)).map((note, at) => ({
          ...note,
          start: tickOf(at),
          duration: tickOf(at + 1) - tickOf(at),
          off: undefined,
        }));
      }),
  );
  return { ...edited, seed: order === "random" ? seed : null };
}
