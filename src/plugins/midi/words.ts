// Notes and events in a musician's words, for diffs and conflicts.

import { pitchName } from "../../common/pitch-name.ts";
import type { Item } from "./compare/items.ts";
import { tickOf } from "./compare/items.ts";
import { fieldsChanged, type NoteField } from "./compare/match-notes.ts";
import type { Ruler } from "./compare/score.ts";
import { CONTROLLERS } from "./dimensions.ts";
import { drumName } from "./model/drums.ts";
import { type DataEvent, DRUM_CHANNEL, isChannelEvent, isSmpte, isSysex, META, type MidiEvent } from "./model/file.ts";
import { rounded, timeSignatureOf } from "./model/meter.ts";
import { bpmOf, displayText, keyName } from "./model/names.ts";
import type { Note } from "./model/notes.ts";
import { instrumentName } from "./model/playback.ts";

const META_NAMES = new Map<number, string>([
  [0, "sequence number"],
  [META.text, "text"],
  [META.copyright, "copyright"],
  [META.trackName, "track name"],
  [META.instrumentName, "instrument name"],
  [META.lyric, "lyric"],
  [META.marker, "marker"],
  [META.cuePoint, "cue point"],
  [0x20, "channel prefix"],
  [META.port, "port"],
  [META.tempo, "tempo"],
  [0x54, "SMPTE offset"],
  [META.timeSignature, "time signature"],
  [META.keySignature, "key"],
  [META.sequencerSpecific, "sequencer data"],
]);

const LONGEST_VALUE = 60;

export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const signed = (value: number) => (value > 0 ? `+${value}` : `${value}`);

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");

const shortened = (text: string) => (text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}...` : text);

/** What an event sets, such as "tempo" or "sustain". */
export function eventName(event: MidiEvent): string {
  if (!isChannelEvent(event)) {
    if (event.type === "meta") return META_NAMES.get(event.code) ?? `meta event ${event.code}`;
    return isSysex(event.code) ? "sysex" : `system message ${event.code.toString(16)}`;
  }
  if (event.type === "controller") return CONTROLLERS.get(event.data1)?.replace("_", " ") ?? `CC ${event.data1}`;
  if (event.type === "poly_pressure") return `pressure on ${pitchName(event.data1)}`;
  if (event.type === "note_on" || event.type === "note_off") return "stray note-off";
  return event.type.replace("_", " ");
}

/** Such as "F#2", or on the drums "closed hi-hat". */
export function noteName({ pitch, channel }: Pick<Note, "pitch" | "channel">): string {
  return (channel === DRUM_CHANNEL ? drumName(pitch) : undefined) ?? pitchName(pitch);
}

export const itemName = (item: Item) => ("event" in item ? eventName(item.event) : noteName(item));

/** Such as "up 2 semitones". */
export const intervalWords = (interval: number) =>
  `${interval > 0 ? "up" : "down"} ${counted(Math.abs(interval), "semitone")}`;

/** The value that an event sets, with a program named by its instrument. */
export function valueWords(event: MidiEvent): string {
  return event.type === "program"
    ? `${event.data1} (${instrumentName(event.data1, event.channel)})`
    : eventValue(event);
}

/** The value that an event sets, such as "128" or "3/4". */
export function eventValue(event: MidiEvent): string {
  if (!isChannelEvent(event)) return (event.type === "meta" && metaValue(event)) || `[${shortened(hex(event.data))}]`;
  if (event.type === "pitch_bend") return signed(event.data2 * 128 + event.data1 - 8192);
  if (event.type === "note_on" || event.type === "note_off") return pitchName(event.data1);
  return String(event.type === "controller" || event.type === "poly_pressure" ? event.data2 : event.data1);
}

function metaValue(event: DataEvent): string | null {
  if (event.code >= META.text && event.code <= 0x0f) return `"${shortened(displayText(event.data))}"`;
  if (event.code === META.keySignature) return keyName(event);
  const bpm = event.code === META.tempo ? bpmOf(event) : null;
  if (bpm !== null) return String(Math.round(bpm * 100) / 100);
  const signature = event.code === META.timeSignature ? timeSignatureOf(event) : null;
  return signature && `${signature.numerator}/${signature.denominator}`;
}

/** A stretch of time, in quarter notes where the file has them. */
export function distanceWords(ruler: Ruler, ticks: number): string {
  return isSmpte(ruler.file) ? counted(ticks, "tick") : counted(rounded(ticks / ruler.beat), "beat");
}

const PLAIN_VALUES = { whole: 4, half: 2, quarter: 1, eighth: 1 / 2, "16th": 1 / 4, "32nd": 1 / 8 };

const NOTE_VALUES = Object.entries(PLAIN_VALUES).flatMap(([name, beats]) => [
  { name: `${name} note`, beats },
  { name: `dotted ${name} note`, beats: beats * 1.5 },
  { name: `triplet ${name} note`, beats: (beats * 2) / 3 },
]);

/** Such as "dotted quarter note". Exporters release a note up to a twentieth early, which does not change its value. */
export function lengthWords(ruler: Ruler, ticks: number): string {
  const fits = (beats: number) => ticks <= 1.01 * beats * ruler.beat && ticks >= 0.94 * beats * ruler.beat;
  const value = isSmpte(ruler.file) ? undefined : NOTE_VALUES.find(({ beats }) => fits(beats));
  if (value !== undefined) return value.name;
  const quarters = Math.round((4 * ticks) / ruler.beat) / 4;
  const isRound = quarters > 0 && Math.abs(ticks / ruler.beat - quarters) < 0.01 && !isSmpte(ruler.file);
  return distanceWords(ruler, isRound ? quarters * ruler.beat : ticks);
}

function lengthChangeWords(ruler: Ruler, before: number, after: number): string {
  const words = lengthWords(ruler, before) === lengthWords(ruler, after) ? distanceWords : lengthWords;
  return `${words(ruler, before)} to ${words(ruler, after)}`;
}

/** Such as "moved to bar 3 beat 2", or for a move too small to show in that, "moved 5 ticks later". */
export function movedWords(ruler: Ruler, before: Item, after: Item): string {
  const [from, to] = [before, after].map((item) => ruler.when(after.track, tickOf(item)));
  const ticks = rounded((tickOf(after) - tickOf(before)) / ruler.scale);
  return from === to
    ? `moved ${counted(Math.abs(ticks), "tick")} ${ticks > 0 ? "later" : "earlier"}`
    : `moved to ${to}`;
}

/** How a note became another, such as "pitch to F2, louder (velocity 80 to 96)". Both are on the ruler's timeline. */
export function noteChangeWords(before: Note, after: Note, ruler: Ruler): string {
  const words: Record<NoteField, () => string> = {
    start: () => movedWords(ruler, before, after),
    pitch: () => `${after.channel === DRUM_CHANNEL ? "changed" : "pitch"} to ${noteName(after)}`,
    duration: () => `length ${lengthChangeWords(ruler, before.duration, after.duration)}`,
    velocity: () =>
      `${after.velocity > before.velocity ? "louder" : "softer"} (velocity ${before.velocity} to ${after.velocity})`,
    channel: () => `channel ${before.channel} to ${after.channel}`,
    release: () => `release velocity ${before.release} to ${after.release}`,
    off: () => (after.off === null ? "no longer released" : "now released"),
  };
  return fieldsChanged(before, after)
    .map((field) => words[field]())
    .join(", ");
}

export const MAX_LISTED = 6;

/** Such as "a, b and 4 more". */
export function listed(words: Iterable<string>): string {
  const all = [...new Set(words)];
  return all.length > MAX_LISTED
    ? `${all.slice(0, MAX_LISTED).join(", ")} and ${all.length - MAX_LISTED} more`
    : all.join(", ");
}
