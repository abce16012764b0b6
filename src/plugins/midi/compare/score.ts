import { defined } from "../../../common/defined.ts";
import { endOf, isSmpte, type MidiFile, ticksPerBeat } from "../model/file.ts";
import { type Bar, type Meter, metersOf } from "../model/meter.ts";
import { trackLabels } from "../model/names.ts";
import { eventsBeside, notesOfTrack } from "../model/notes.ts";
import { lcm, scaledTrack } from "../model/resolution.ts";
import { channelOf, type Item, NO_CHANNEL, SLACK } from "./items.ts";
import type { Timeline } from "./moves.ts";
import { partLabels } from "./part-labels.ts";
import { isSounding, type Part, partsOf, type ScoreTrack } from "./parts.ts";

/** Bars and beats, for ticks that are `scale` times finer than a file's own. */
export class Ruler {
  /** How many ticks make a quarter note. */
  readonly beat: number;
  readonly meterOf: (track: number) => Meter;

  constructor(
    readonly file: MidiFile,
    readonly scale: number,
  ) {
    this.beat = ticksPerBeat(file) * scale;
    this.meterOf = metersOf(file);
  }

  barOf(track: number, tick: number): number {
    return this.meterOf(track).locate(tick / this.scale).bar;
  }

  /** The bar that holds a tick, with its start and end in these ticks. */
  barAt(track: number, tick: number): Bar {
    const bar = this.meterOf(track).bar(this.barOf(track, tick));
    return { ...bar, start: bar.start * this.scale, end: bar.end * this.scale };
  }

  timelineOf(track: number): Timeline {
    return { beat: this.beat, barStart: (tick) => this.barAt(track, tick).start };
  }

  /** Such as "bar 3 beat 2". A tick that is only a shade off a sixteenth counts as on it. */
  when(track: number, tick: number): string {
    const sixteenth = (Math.round((4 * tick) / this.beat) * this.beat) / 4;
    const isOnIt = Math.abs(tick - sixteenth) < SLACK * this.beat && !isSmpte(this.file);
    return this.meterOf(track).describe((isOnIt ? sixteenth : tick) / this.scale);
  }

  /** Such as "bars 9-16". */
  span(track: number, from: number, to: number): string {
    return this.meterOf(track).describeSpan(from / this.scale, to / this.scale);
  }
}

const partKey = (track: number, channel: number) => track * (NO_CHANNEL + 1) + channel;

/** A file prepared for comparison with others. Its ticks are fine enough to hold all of their resolutions exactly. */
export class Score extends Ruler {
  readonly tracks: readonly ScoreTrack[];
  readonly parts: readonly Part[];
  readonly #parts: ReadonlyMap<number, Part>;
  #trackLabels: string[] | undefined;
  #partLabels: Map<Part, string> | undefined;

  /** Where any of them has SMPTE timing, ticks are compared as they are. */
  constructor(file: MidiFile, others: readonly MidiFile[]) {
    const all = [file, ...others];
    super(file, all.some(isSmpte) ? 1 : all.map(({ division }) => division).reduce(lcm) / file.division);
    this.tracks = file.tracks.map((own, index) => {
      const track = scaledTrack(own, this.scale, 1);
      const notes = notesOfTrack(track, index);
      const others = eventsBeside(track, notes).map(({ event, at }) => ({ track: index, at, event }));
      return { index, events: track.events, end: endOf(track), notes, others };
    });
    this.parts = partsOf(this.tracks);
    this.#parts = new Map(this.parts.map((part) => [partKey(part.track, part.channel), part]));
  }

  partAt(track: number, channel: number): Part | undefined {
    return this.#parts.get(partKey(track, channel));
  }

  /** Undefined for an event that has no channel. */
  partOf(item: Item): Part | undefined {
    return this.partAt(item.track, channelOf(item));
  }

  /** The name by which `--track` selects a track. */
  trackName(track: number): string {
    this.#trackLabels ??= trackLabels(this.file);
    return defined(this.#trackLabels[track]);
  }

  /** What a musician would call a track: the label of its part, if it has only one. */
  trackLabel(track: number): string {
    const [only, other] = this.parts.filter((part) => part.track === track && isSounding(part));
    return only !== undefined && other === undefined ? this.partLabel(only) : this.trackName(track);
  }

  partLabel(part: Part): string {
    this.#partLabels ??= partLabels(this.tracks, this.parts);
    return this.#partLabels.get(part) ?? this.trackName(part.track);
  }

  /** The label of the part that an item belongs to, or else of its track. */
  labelOf(item: Item): string {
    const part = this.partOf(item);
    return part === undefined ? this.trackLabel(item.track) : this.partLabel(part);
  }
}
