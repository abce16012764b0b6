import { endOf, isSmpte, type MidiEvent, type MidiFile, ticksPerBeat } from "../model/file.ts";
import { type Meter, metersOf } from "../model/meter.ts";
import { trackLabels } from "../model/names.ts";
import { eventsBeside, type Note, notesOfTrack } from "../model/notes.ts";
import { lcm, scaledTrack } from "../model/resolution.ts";
import type { Timeline } from "./moves.ts";

/** An event that is no part of a note, and where it is. */
export interface Placed {
  readonly track: number;
  readonly at: number;
  readonly event: MidiEvent;
}

/** One track, taken apart. */
export interface Part {
  readonly index: number;
  readonly events: readonly MidiEvent[];
  readonly end: number;
  readonly notes: readonly Note[];
  readonly others: readonly Placed[];
}

/** A file prepared for comparison with others. Its ticks are fine enough to hold all of their resolutions exactly. */
export class Score {
  /** How many of these ticks make one of the file's own. */
  readonly scale: number;
  /** How many make a quarter note. */
  readonly beat: number;
  readonly parts: readonly Part[];
  readonly meterOf: (track: number) => Meter;
  #labels: string[] | undefined;

  /** Where any of them has SMPTE timing, ticks are compared as they are. */
  constructor(
    readonly file: MidiFile,
    others: readonly MidiFile[],
  ) {
    const all = [file, ...others];
    this.scale = all.some(isSmpte) ? 1 : all.map(({ division }) => division).reduce(lcm) / file.division;
    this.beat = ticksPerBeat(file) * this.scale;
    this.meterOf = metersOf(file);
    this.parts = file.tracks.map((own, index) => {
      const track = scaledTrack(own, this.scale, 1);
      const notes = notesOfTrack(track, index);
      const others = eventsBeside(track, notes).map(({ event, at }) => ({ track: index, at, event }));
      return { index, events: track.events, end: endOf(track), notes, others };
    });
  }

  label(track: number): string {
    this.#labels ??= trackLabels(this.file);
    return this.#labels[track] ?? "";
  }

  barOf(track: number, tick: number): number {
    return this.meterOf(track).locate(tick / this.scale).bar;
  }

  timelineOf(track: number): Timeline {
    const barStart = (tick: number) => this.meterOf(track).bar(this.barOf(track, tick)).start * this.scale;
    return { beat: this.beat, barStart };
  }

  /** Such as "bar 3 beat 2". */
  when(track: number, tick: number): string {
    return this.meterOf(track).describe(tick / this.scale);
  }

  /** Such as "Bass, bar 3 beat 2". */
  where(track: number, tick: number): string {
    return `${this.label(track)}, ${this.when(track, tick)}`;
  }

  /** Such as "bars 9-16". */
  span(track: number, from: number, to: number): string {
    return this.meterOf(track).describeSpan(from / this.scale, to / this.scale);
  }
}
