import { refusal } from "../../../core/errors.ts";
import { DRUM_CHANNEL, endOf, type MidiFile } from "../model/file.ts";
import { type Bar, Meter } from "../model/meter.ts";
import { type Note, notesOf } from "../model/notes.ts";
import { type Selection, selector, tracksNamed } from "./selection.ts";
import { extent, sum } from "./statistics.ts";

export const MAX_BARS = 20_000;
/** Each note counts once for every bar that it is held through. */
const MAX_NOTE_BARS = 5_000_000;

export interface FilledBar extends Bar {
  /** The notes that start in it, drums included. */
  readonly struck: Note[];
  /** The pitched notes that are heard in it, in the order that they start. */
  readonly heard: Note[];
}

export const isPitched = ({ channel }: { readonly channel: number }) => channel !== DRUM_CHANNEL;

export const endOfNote = ({ start, duration }: Pick<Note, "start" | "duration">) => start + duration;

/** One channel of one track, which is the closest that MIDI has to one player. */
export const voiceOf = ({ track, channel }: Note) => track * 16 + channel;

/** The beat that is felt, in ticks: a dotted one in 6/8, 9/8 and 12/8. */
export function pulseOf({ numerator, denominator }: Bar, ticksPerBeat: number): number {
  const compound = numerator > 3 && numerator % 3 === 0 && denominator >= 8;
  return ((ticksPerBeat * 4) / denominator) * (compound ? 3 : 1);
}

/** The selected notes of a file, on one timeline. */
export class Piece {
  readonly file: MidiFile;
  readonly meter: Meter;
  /** Ticks per quarter note. */
  readonly beat: number;
  /** By start, then pitch. */
  readonly notes: readonly Note[];
  /** The same without drums. */
  readonly pitched: readonly Note[];
  #bars: FilledBar[] | undefined;

  constructor(
    file: MidiFile,
    readonly path: string,
    selection: Selection = {},
  ) {
    this.file = file.format === 2 ? inSequence(file, tracksNamed(file, selection.part)) : file;
    this.meter = new Meter(this.file);
    this.beat = this.meter.ticksPerBeat;
    this.notes = notesOf(this.file).filter(selector(this.file, selection));
    this.pitched = this.notes.filter(isPitched);
    const [, end] = extent(this.notes, endOfNote);
    const heldBars = (note: Note) =>
      note.duration > this.beat ? this.barOf(endOfNote(note)) - this.barOf(note.start) : 0;
    if (this.barOf(end - 1) > MAX_BARS || sum(this.pitched, heldBars) > MAX_NOTE_BARS) {
      const limit = `the limits are ${MAX_BARS} bars, and ${MAX_NOTE_BARS} bars of held notes`;
      throw refusal(
        "piece-too-long",
        `${path} is too long to analyse: ${limit}.`,
        "Look at a part of it with --section.",
      );
    }
  }

  barOf(tick: number): number {
    return this.meter.locate(Math.max(0, tick)).bar;
  }

  /** The bars in which anything is struck or heard, in order. */
  get bars(): readonly FilledBar[] {
    this.#bars ??= this.#fillBars();
    return this.#bars;
  }

  #fillBars(): FilledBar[] {
    const bars = new Map<number, FilledBar>();
    const filled = (number: number) => {
      const bar = bars.get(number) ?? { ...this.meter.bar(number), struck: [], heard: [] };
      bars.set(number, bar);
      return bar;
    };
    for (const note of this.notes) {
      filled(this.barOf(note.start)).struck.push(note);
      if (!isPitched(note)) continue;
      // A played note often runs a little over the bar line. It does not count towards the harmony of the next bar.
      const spill = Math.min(this.beat / 8, note.duration / 3);
      const last = this.barOf(endOfNote(note) - spill);
      for (let bar = this.barOf(note.start + spill); bar <= last; bar++) filled(bar).heard.push(note);
    }
    return [...bars.values()].sort((a, b) => a.bar - b.bar);
  }
}

/** The tracks of format 2 are separate patterns, so those chosen are played one after another. */
function inSequence(file: MidiFile, chosen: readonly number[]): MidiFile {
  let offset = 0;
  const tracks = file.tracks.map((track, at) => {
    if (!chosen.includes(at)) return { events: [], end: 0 };
    const events = track.events.map((event) => ({ ...event, tick: event.tick + offset }));
    offset += endOf(track);
    return { events, end: offset };
  });
  return { ...file, format: 1, tracks };
}
