// Notes and events in a musician's words, for diffs and conflicts.

import { pitchName } from "../../common/pitch-name.ts";
import type { Item } from "./compare/match.ts";
import { fieldsChanged, type NoteField } from "./compare/match-notes.ts";
import type { Score } from "./compare/score.ts";
import { CONTROLLERS } from "./dimensions.ts";
import { type DataEvent, isChannelEvent, isSmpte, isSysex, META, type MidiEvent } from "./model/file.ts";
import { rounded, timeSignatureOf } from "./model/meter.ts";
import { bpmOf, displayText, keyName } from "./model/names.ts";
import type { Note } from "./model/notes.ts";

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

export const itemName = (item: Item) => ("event" in item ? eventName(item.event) : pitchName(item.pitch));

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
export function lengthWords(score: Score, ticks: number): string {
  return isSmpte(score.file) ? counted(ticks, "tick") : counted(rounded(ticks / score.beat), "beat");
}

/** How a note became another, such as "pitch to F2, velocity 80 to 96". `score` holds the newer one. */
export function noteChangeWords(before: Note, after: Note, score: Score): string {
  const words: Record<NoteField, () => string> = {
    start: () => `moved to ${score.when(after.track, after.start)}`,
    pitch: () => `pitch to ${pitchName(after.pitch)}`,
    duration: () => `length ${lengthWords(score, before.duration)} to ${lengthWords(score, after.duration)}`,
    velocity: () => `velocity ${before.velocity} to ${after.velocity}`,
    channel: () => `channel ${before.channel} to ${after.channel}`,
    release: () => `release velocity ${before.release} to ${after.release}`,
    off: () => (after.off === null ? "no longer released" : "now released"),
  };
  return fieldsChanged(before, after)
    .map((field) => words[field]())
    .join(", ");
}
