// The changes as JSON.

import { pitchName } from "../../../common/pitch-name.ts";
import type { Item, Placed } from "../compare/items.ts";
import { channelOf, comparePlaced, relocated, sameItem, tickOf } from "../compare/items.ts";
import type { Match } from "../compare/match.ts";
import { fieldsChanged, type NoteField } from "../compare/match-notes.ts";
import type { ScoreTrack } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import { dimensionOf } from "../dimensions.ts";
import { type ChannelEvent, type DataEvent, isChannelEvent } from "../model/file.ts";
import { rounded } from "../model/meter.ts";
import type { Note } from "../model/notes.ts";
import { eventName, eventValue, hex } from "../words.ts";
import type { Change, Changes } from "./changes.ts";

/** Where something is in its own version of the file, in that version's ticks. */
export interface Place {
  readonly track: number;
  readonly track_name: string;
  /** What the diff calls its part: the track's name, or the instrument. */
  readonly part: string;
  readonly division: number;
  readonly tick: number;
  /** Null under SMPTE timing. */
  readonly bar: number | null;
  readonly beat: number | null;
}

export interface NoteAt extends Place {
  readonly channel: number;
  readonly pitch: number;
  readonly pitch_name: string;
  readonly velocity: number;
  readonly duration_ticks: number;
  readonly release_velocity: number | null;
  readonly released: boolean;
}

export interface EventAt extends Place {
  readonly name: string;
  readonly value: string;
  /** How many events, other than notes, come before it in its tick. */
  readonly order: number;
  readonly message: Omit<ChannelEvent, "tick"> | (Pick<DataEvent, "type" | "code"> & { readonly hex: string });
}

interface ItemEdit<Kind, At> {
  readonly kind: Kind;
  readonly op: "added" | "removed" | "changed";
  readonly dimension: string;
  /** The old file's track that the edit is made in. New tracks are numbered on from its last. */
  readonly track: number;
  readonly changes: readonly string[];
  /** It merely slid along with its bar, or its channel was renumbered. */
  readonly implied: boolean;
  readonly before: At | null;
  readonly after: At | null;
}

export type MidiEdit =
  | ItemEdit<"note", NoteAt>
  | ItemEdit<"event", EventAt>
  | { readonly kind: "track"; readonly op: "added" | "removed"; readonly track: number; readonly track_name: string }
  | { readonly kind: "timing"; readonly format: number; readonly division: number }
  | { readonly kind: "end"; readonly division: number; readonly tick: number };

const CHANGE_NAMES: Record<NoteField, string> = {
  start: "moved",
  pitch: "pitch",
  duration: "length",
  velocity: "velocity",
  channel: "channel",
  release: "release",
  off: "release",
};

type Versions<Kind extends Item> = Pick<Change<Kind>, "before" | "after">;

export const opOf = ({ before, after }: Versions<Item>) =>
  before === null ? "added" : after === null ? "removed" : "changed";

export function noteChanges({ before, after }: Versions<Note>): string[] {
  return before && after ? [...new Set(fieldsChanged(before, after).map((field) => CHANGE_NAMES[field]))] : [];
}

export function eventChanges({ before, after }: Versions<Placed>): string[] {
  if (before === null || after === null) return [];
  if (comparePlaced(before, after) === 0) return ["order"];
  if (tickOf(before) !== tickOf(after)) return ["moved"];
  return [comparePlaced(relocated(before, tickOf(before), channelOf(after)), after) === 0 ? "channel" : "value"];
}

export function editsOf({ match, notes, events, removedTracks, addedTracks, retimed, ending }: Changes): MidiEdit[] {
  const { before: old, after: now } = match;
  const { format, division } = now.file;
  const slots = slotsOf(match);
  const itemEdit = <Kind extends Item, At>(change: Change<Kind>, at: (score: Score, item: Kind) => At) =>
    ({
      op: opOf(change),
      track: change.before?.track ?? slots[change.item.track] ?? 0,
      implied: change.implied,
      before: change.before && at(old, change.before),
      after: change.after && at(now, change.after),
    }) as const;
  const trackEdit = (op: "added" | "removed", score: Score, { index }: ScoreTrack, track = index): MidiEdit => ({
    kind: "track",
    op,
    track,
    track_name: score.trackName(index),
  });
  return [
    ...(retimed ? [{ kind: "timing", format, division } as const] : []),
    ...removedTracks.map((part) => trackEdit("removed", old, part)),
    ...addedTracks.map((part) => trackEdit("added", now, part, slots[part.index])),
    ...events.map((change): MidiEdit => {
      const dimension = dimensionOf(change.item.event);
      return { kind: "event", dimension, changes: eventChanges(change), ...itemEdit(change, eventAt) };
    }),
    ...notes
      .filter(({ before, after }) => !sameItem(before, after))
      .map(
        (change): MidiEdit => ({
          kind: "note",
          dimension: "notes",
          changes: noteChanges(change),
          ...itemEdit(change, noteAt),
        }),
      ),
    ...(ending === null ? [] : [{ kind: "end", division, tick: ending[1] / now.scale } as const]),
  ];
}

function slotsOf({ before, after, tracks }: Match): number[] {
  const olds = new Map([...tracks].map(([old, now]) => [now, old]));
  let next = before.tracks.length;
  return after.tracks.map(({ index }) => olds.get(index) ?? next++);
}

function placeOf(score: Score, item: Item): Place {
  const { track } = item;
  const tick = tickOf(item) / score.scale;
  const meter = score.meterOf(track);
  const { bar, beat } = meter.locate(tick);
  const position = meter.hasBars ? { bar, beat: rounded(beat) } : { bar: null, beat: null };
  return {
    track,
    track_name: score.trackName(track),
    part: score.labelOf(item),
    division: score.file.division,
    tick,
    ...position,
  };
}

function noteAt(score: Score, note: Note): NoteAt {
  const { channel, pitch, velocity, duration, release, off } = note;
  return {
    ...placeOf(score, note),
    channel,
    pitch,
    pitch_name: pitchName(pitch),
    velocity,
    duration_ticks: duration / score.scale,
    release_velocity: release,
    released: off !== null,
  };
}

const orders = new WeakMap<ScoreTrack, Map<Placed, number>>();

function orderOf(part: ScoreTrack, placed: Placed): number {
  let known = orders.get(part);
  if (known === undefined) {
    known = new Map();
    let first = 0;
    for (const [at, other] of part.others.entries()) {
      if (other.event.tick !== part.others[first]?.event.tick) first = at;
      known.set(other, at - first);
    }
    orders.set(part, known);
  }
  return known.get(placed) ?? 0;
}

function eventAt(score: Score, placed: Placed): EventAt {
  const { event } = placed;
  const part = score.tracks[placed.track];
  return {
    ...placeOf(score, placed),
    name: eventName(event),
    value: eventValue(event),
    order: part === undefined ? 0 : orderOf(part, placed),
    message: isChannelEvent(event)
      ? { type: event.type, channel: event.channel, data1: event.data1, data2: event.data2 }
      : { type: event.type, code: event.code, hex: hex(event.data) },
  };
}
