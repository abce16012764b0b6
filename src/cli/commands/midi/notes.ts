import type { Result } from "../../../rpc/methods/index.ts";
import { defineCommand } from "../../command.ts";
import { subjectInputs } from "../../render/music.ts";
import { dim, plural, table } from "../../style.ts";
import { bar } from "./inputs.ts";

type Note = Omit<Result<"midi.notes">["notes"][number], "instrument" | "seconds" | "duration_seconds">;

export const NOTE_HEADINGS = ["Bar", "Beat", "Note", "Length", "Velocity", "Track"];

export function noteCells(note: Note): string[] {
  const { bar, beat_in_bar, start_tick, pitch_name, beat_duration, velocity, track_name } = note;
  return [bar ?? "-", beat_in_bar ?? `tick ${start_tick}`, pitch_name, beat_duration, velocity, track_name].map(String);
}

export const notes = defineCommand({
  summary: "List the notes of a MIDI or MusicXML file",
  inputs: { ...subjectInputs, bar },
  async run(params, cli) {
    cli.show(await cli.call("midi.notes", params), ({ notes }) => [
      notes.length > 0 &&
        table([
          [...NOTE_HEADINGS, "Channel", "Seconds", "Instrument"].map(dim),
          ...notes.map((note) => [...noteCells(note), String(note.channel), note.seconds.toFixed(2), note.instrument]),
        ]),
      plural(notes.length, "note"),
    ]);
  },
});
