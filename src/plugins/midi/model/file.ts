// A Standard MIDI File as events. Nothing here is changed in place. An edit makes new objects, and whatever it leaves
// alone is written back with the bytes that it was read from.

/** In the order of their status bytes, from 0x80. */
export const CHANNEL_TYPES = [
  "note_off",
  "note_on",
  "poly_pressure",
  "controller",
  "program",
  "channel_pressure",
  "pitch_bend",
] as const;

export interface ChannelEvent {
  readonly type: (typeof CHANNEL_TYPES)[number];
  /** From the start of the track. */
  readonly tick: number;
  /** From 0. */
  readonly channel: number;
  /** The pitch, controller number, program, pressure, or low half of a bend. */
  readonly data1: number;
  /** The velocity, value, or high half of a bend. 0 where the message has one data byte. */
  readonly data2: number;
}

export interface DataEvent {
  /** `system` is sysex (0xF0, 0xF7), or a system message that has strayed into a file. */
  readonly type: "meta" | "system";
  readonly tick: number;
  /** The meta type, or the status byte. */
  readonly code: number;
  readonly data: Uint8Array;
}

export type MidiEvent = ChannelEvent | DataEvent;

export interface Track {
  /** In the order of the file, without the end-of-track event. */
  readonly events: readonly MidiEvent[];
  /** The tick of the end-of-track event. The writer moves it to cover later events. */
  readonly end: number;
  readonly runningStatus?: boolean;
  /** Bytes in the chunk after the end-of-track event. */
  readonly tail?: Uint8Array;
}

/** All that a file holds besides music. */
export interface Container {
  /** What a header has past its six bytes. */
  readonly headerTail: Uint8Array;
  /** Whole chunks of unknown kinds, each with the index of the track that follows it. */
  readonly chunks: readonly { readonly before: number; readonly bytes: Uint8Array }[];
  readonly trailing: Uint8Array;
  /** For RMID: the RIFF chunks around the `data` chunk, and any bytes past the RIFF's end. */
  readonly riff: { readonly before: Uint8Array; readonly after: Uint8Array; readonly outside: Uint8Array } | null;
}

export interface MidiFile {
  readonly format: number;
  /** The header's division: ticks per quarter note, or SMPTE timing from 0x8000 up. */
  readonly division: number;
  readonly tracks: readonly Track[];
  readonly container: Container;
  /** The rules of the format that the file breaks, and how it was read despite them. Each is a clause. */
  readonly irregularities?: readonly string[];
}

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const PLAIN_CONTAINER: Container = { headerTail: NO_BYTES, chunks: [], trailing: NO_BYTES, riff: null };

export const MAX_DIVISION = 0x7fff;
export const DRUM_CHANNEL = 9;

export const META = {
  text: 0x01,
  copyright: 0x02,
  trackName: 0x03,
  instrumentName: 0x04,
  lyric: 0x05,
  marker: 0x06,
  cuePoint: 0x07,
  port: 0x21,
  endOfTrack: 0x2f,
  tempo: 0x51,
  timeSignature: 0x58,
  keySignature: 0x59,
  sequencerSpecific: 0x7f,
} as const;

/**
 * The bytes that each file and track was read from. An edited copy has no entry here, so its old bytes can never be
 * written by mistake.
 */
export const sourceBytes = new WeakMap<MidiFile | Track, Uint8Array>();

export const isChannelEvent = (event: MidiEvent): event is ChannelEvent => "channel" in event;

export const isMeta = (event: MidiEvent, code: number): event is DataEvent & { readonly type: "meta" } =>
  event.type === "meta" && event.code === code;

export const hasOneDataByte = (type: ChannelEvent["type"]) => type === "program" || type === "channel_pressure";

export const isSysex = (status: number) => status === 0xf0 || status === 0xf7;

export const isSmpte = ({ division }: Pick<MidiFile, "division">) => division > MAX_DIVISION;

/** Ticks per quarter note. SMPTE timing has no beats, so there it is half a second, as at 120 BPM. */
export function ticksPerBeat({ division }: Pick<MidiFile, "division">): number {
  if (division <= MAX_DIVISION) return division;
  const frames = 256 - (division >> 8);
  return ((frames === 29 ? 30_000 / 1001 : frames) * (division & 0xff)) / 2;
}

export const endOf = (track: Track) => Math.max(track.end, track.events.at(-1)?.tick ?? 0);

/** The meta events of one type that govern a track, in time order. Only in format 2 does each track have its own. */
export function governingEvents(file: MidiFile, code: number, track = 0): DataEvent[] {
  const tracks = file.format === 2 ? file.tracks.slice(track, track + 1) : file.tracks;
  return tracks.flatMap(({ events }) => events.filter((event) => isMeta(event, code))).sort((a, b) => a.tick - b.tick);
}

/** Orders events by their content, ignoring their time. Returns 0 for the same message. */
export function compareMessages(a: MidiEvent, b: MidiEvent): number {
  if (a.type !== b.type) return a.type < b.type ? -1 : 1;
  if (isChannelEvent(a)) return isChannelEvent(b) ? a.channel - b.channel || a.data1 - b.data1 || a.data2 - b.data2 : 1;
  return isChannelEvent(b) ? -1 : a.code - b.code || Buffer.compare(a.data, b.data);
}

/** Whether two tracks hold the same events, encoded alike and in the same order. */
export function sameTrack(a: Track, b: Track): boolean {
  const same = (event: MidiEvent, other?: MidiEvent) =>
    other?.tick === event.tick && compareMessages(event, other) === 0;
  return (
    a.events.length === b.events.length &&
    endOf(a) === endOf(b) &&
    a.events.every((event, at) => same(event, b.events[at]))
  );
}

export function sameEvents(a: MidiFile, b: MidiFile): boolean {
  return (
    a.format === b.format &&
    a.division === b.division &&
    a.tracks.length === b.tracks.length &&
    a.tracks.every((track, at) => b.tracks[at] !== undefined && sameTrack(track, b.tracks[at]))
  );
}
