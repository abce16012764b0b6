import { Note as Notes } from "tonal";
import { pitchName } from "../../../common/pitch-name.ts";
import { refusal } from "../../../core/errors.ts";
import { voicesOf } from "../analysis/lines.ts";
import { isPitched } from "../analysis/piece.ts";
import type { Selects } from "../analysis/selection.ts";
import { clamp } from "../analysis/statistics.ts";
import type { MidiFile } from "../model/file.ts";
import { Meter } from "../model/meter.ts";
import { isNoteOn, notesOf } from "../model/notes.ts";
import { retouchNotes, rewriteNotes } from "./edit.ts";

export const withoutDrums =
  (selects: Selects): Selects =>
  (place) =>
    isPitched(place) && selects(place);

function mapPitches(file: MidiFile, selects: Selects, clamped: boolean | undefined, map: (pitch: number) => number) {
  return retouchNotes(file, withoutDrums(selects), (event, track) => {
    const pitch = map(event.data1);
    if (pitch >= 0 && pitch <= 127) return { ...event, data1: pitch };
    if (clamped) return { ...event, data1: clamp(pitch, 0, 127) };
    // An event that strikes no note is no reason to refuse. Its pitch wraps around, so the opposite change restores it.
    if (!isNoteOn(event)) return { ...event, data1: pitch & 127 };
    throw refusal(
      "pitch-out-of-range",
      `${pitchName(event.data1)} at ${new Meter(file, track).describe(event.tick)} would become ${pitch}, outside MIDI's 0 to 127.`,
      "Nothing was changed. Move less far, or add --clamp to stop such notes at the limit.",
    );
  });
}

export function transpose(file: MidiFile, selects: Selects, options: { semitones: number; clamp?: boolean }) {
  return mapPitches(file, selects, options.clamp, (pitch) => pitch + options.semitones);
}

function parsePitch(typed: string): number {
  const pitch = /^\d{1,3}$/.test(typed)
    ? Number(typed)
    : /^[a-g](##?|bb?)?-?\d$/i.test(typed)
      ? Notes.midi(typed)
      : null;
  if (pitch !== null && pitch <= 127) return pitch;
  throw refusal("bad-pitch", `"${typed}" is not a pitch.`, "Give a note such as C4 or Eb3, or a number from 0 to 127.");
}

export function invert(file: MidiFile, selects: Selects, options: { pivot?: string; clamp?: boolean }) {
  const pivot =
    options.pivot === undefined ? (notesOf(file).find(withoutDrums(selects))?.pitch ?? 60) : parsePitch(options.pivot);
  return { ...mapPitches(file, selects, options.clamp, (pitch) => 2 * pivot - pitch), pivot: pitchName(pivot) };
}

/** Each voice gets its own pitches backwards, so that the bass does not take the tune's. */
export function retrograde(file: MidiFile, selects: Selects) {
  return rewriteNotes(file, withoutDrums(selects), (chosen) =>
    voicesOf(chosen).flatMap((notes) =>
      notes.map((note, at) => ({ ...note, pitch: notes.at(-1 - at)?.pitch ?? note.pitch })),
    ),
  );
}
