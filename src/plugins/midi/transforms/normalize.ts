import { refusal } from "../../../core/errors.ts";
import type { Selects } from "../analysis/selection.ts";
import { extent } from "../analysis/statistics.ts";
import type { MidiFile } from "../model/file.ts";
import { isNoteOn, notesOfTrack } from "../model/notes.ts";
import { retouchNotes } from "./edit.ts";

export function normalize(file: MidiFile, selects: Selects, { min = 40, max = 110 }: { min?: number; max?: number }) {
  if (min > max)
    throw refusal(
      "bad-range",
      `The least velocity, ${min}, is above the greatest, ${max}.`,
      "Give both --min and --max.",
    );
  const [softest, loudest] = extent(file.tracks.flatMap(notesOfTrack).filter(selects), ({ velocity }) => velocity);
  const shareOf = (velocity: number) => (softest === loudest ? 0.5 : (velocity - softest) / (loudest - softest));
  return retouchNotes(file, selects, (event) =>
    isNoteOn(event) ? { ...event, data2: Math.round(min + shareOf(event.data2) * (max - min)) } : event,
  );
}
