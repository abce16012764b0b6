import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { origin, positive, selection, subject } from "../music.ts";
import { count, id, required, text } from "../shapes.ts";

const path = () => required("A MIDI file");
const from = () => text("The revision to start at; HEAD by default");
const bar = () => positive("Only this bar, counted from 1");

const track = () => z.string().describe("The file's path");
const credit = () => ({ author: z.string(), date: z.string(), message: z.string() });

const note = () => ({
  pitch: z.int(),
  pitch_name: z.string(),
  velocity: z.int(),
  start_tick: z.int(),
  duration_ticks: z.int(),
  beat: z.number().describe("Quarter notes from the start"),
  beat_duration: z.number().describe("In quarter notes"),
  bar: z.int().nullable().describe("Null under SMPTE timing"),
  beat_in_bar: z.number().nullable().describe("From 1, in the meter's own unit"),
  channel: z.int(),
  track_index: z.int(),
  track_name: z.string(),
});

export const midiMethods = {
  "midi.notes": defineMethod({
    summary: "Lists the notes of a MIDI or MusicXML file.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ ...subject(), bar: bar() }),
    result: () =>
      z.object({
        ...origin(),
        notes: z.array(
          z.object({ ...note(), instrument: z.string(), seconds: z.number(), duration_seconds: z.number() }),
        ),
      }),
  }),

  "midi.piano-roll": defineMethod({
    summary: "Draws some bars of a MIDI or MusicXML file as a grid of pitch against time.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      ...subject(),
      bars: text("One bar or a range; the first 8 of the file or section by default"),
      resolution: z.int().min(1).max(96).optional().describe("Cells a quarter note; 2 by default"),
    }),
    result: () =>
      z.object({
        ...origin(),
        resolution: z.int(),
        bars: z.array(z.object({ bar: z.int(), meter: z.string(), cells: z.int() })),
        rows: z.array(
          z.object({
            pitch: z.int(),
            pitch_name: z.string(),
            bars: z.array(z.string()).describe("A character a cell: `#` starts a note, `=` holds it, `.` is silence"),
          }),
        ),
      }),
  }),

  "midi.note-log": defineMethod({
    summary: "Lists the commits that changed a MIDI file's music, along first parents.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ path: path(), from: from(), max: count("At most this many commits; 50 by default") }),
    result: () =>
      z.object({
        track: track(),
        events: z.array(
          z.object({
            commit_id: id,
            ...credit(),
            summary: z.string(),
            lines: z.array(z.string()),
            changes: z.array(z.object({ op: z.enum(["+", "-"]), note: z.string() })),
          }),
        ),
      }),
  }),

  "midi.note-blame": defineMethod({
    summary: "Credits each note to the commit that last added or changed it.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ path: path(), from: from(), bar: bar(), ...selection() }),
    result: () =>
      z.object({
        track: track(),
        bar: z.int().nullable(),
        notes: z.array(z.object({ ...note(), introduced_by: id, ...credit() })),
      }),
  }),

  "midi.note-hotspots": defineMethod({
    summary: "Ranks bars by how many of their notes were added, removed or changed.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      top: positive("How many bars; 20 by default"),
      track: text("Only this file or folder"),
      from: text("Leave out this revision and what came before it"),
      to: text("The newest revision; HEAD by default"),
    }),
    result: () =>
      z.object({
        commits_analysed: z.int(),
        hotspots: z.array(z.object({ track: track(), bar: z.int(), changes: z.int() })),
      }),
  }),
};
