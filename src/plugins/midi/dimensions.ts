import type { Dimension } from "../../core/plugin-api/contract.ts";
import { isChannelEvent, META, type MidiEvent } from "./model/file.ts";

/** The controllers that have a dimension of their own. */
export const CONTROLLERS = new Map([
  [1, "modulation"],
  [7, "volume"],
  [10, "pan"],
  [11, "expression"],
  [64, "sustain"],
  [65, "portamento"],
  [66, "sostenuto"],
  [67, "soft_pedal"],
  [91, "reverb"],
  [93, "chorus"],
]);

export const DIMENSIONS: readonly Dimension[] = [
  { name: "notes", description: "Note-on and note-off" },
  { name: "pitch_bend", description: "Pitch bend" },
  { name: "channel_pressure", aliases: ["aftertouch"], description: "Channel pressure" },
  { name: "poly_pressure", aliases: ["poly_aftertouch"], description: "Polyphonic key pressure" },
  ...[...CONTROLLERS].map(([number, name]) => ({ name: `cc_${name}`, aliases: [name], description: `CC ${number}` })),
  { name: "cc_other", aliases: ["automation"], description: "Every other CC, with bank select, RPN and NRPN" },
  { name: "program_change", aliases: ["program"], description: "Program change" },
  { name: "tempo_map", aliases: ["tempo"], description: "Tempo", independent: false },
  { name: "time_signatures", aliases: ["time_sig"], description: "Time signature", independent: false },
  { name: "key_signatures", aliases: ["key_sig"], description: "Key signature" },
  { name: "markers", description: "Text, copyright, lyric, marker and cue point" },
  { name: "track_structure", description: "Tracks, their names, sysex and every other meta event", independent: false },
];

const OF_META = new Map<number, string>([
  [META.tempo, "tempo_map"],
  [META.timeSignature, "time_signatures"],
  [META.keySignature, "key_signatures"],
  ...[META.text, META.copyright, META.lyric, META.marker, META.cuePoint].map((code) => [code, "markers"] as const),
]);

export function dimensionOf(event: MidiEvent): string {
  if (!isChannelEvent(event)) return (event.type === "meta" && OF_META.get(event.code)) || "track_structure";
  if (event.type === "controller") return `cc_${CONTROLLERS.get(event.data1) ?? "other"}`;
  if (event.type === "note_on" || event.type === "note_off") return "notes";
  return event.type === "program" ? "program_change" : event.type;
}

/** Names the one setting that an event gives a value to, such as one controller on one channel. */
export function settingOf(event: MidiEvent): string {
  if (!isChannelEvent(event)) return `${event.type} ${event.code}`;
  if (dimensionOf(event) === "notes") return `note ${event.channel} ${event.data1}`;
  const numbered = event.type === "controller" || event.type === "poly_pressure";
  return `${event.type} ${event.channel} ${numbered ? event.data1 : ""}`;
}

/** Parameter numbers and data entry, which mean something only as a sequence. */
export function isParameterStep(event: MidiEvent): boolean {
  if (event.type !== "controller") return false;
  return event.data1 === 6 || event.data1 === 38 || (event.data1 >= 96 && event.data1 <= 101);
}
