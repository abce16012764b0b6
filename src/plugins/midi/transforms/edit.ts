import type { Selects } from "../analysis/selection.ts";
import type { ChannelEvent, MidiFile } from "../model/file.ts";
import { isNoteOn, type NewNote, type Note, notesOfTrack, withNotes } from "../model/notes.ts";
import type { Edited } from "./save.ts";

/** Replaces the selected notes of each track, which `rewrite` gets in the order that they start. */
export function rewriteNotes(
  file: MidiFile,
  selects: Selects,
  rewrite: (notes: Note[], track: number) => NewNote[],
): Edited {
  let [selected, changed] = [0, 0];
  const tracks = file.tracks.map((track, index) => {
    const notes = notesOfTrack(track, index);
    const chosen = notes.filter(selects);
    const originals = new Map<number | undefined, Note>(chosen.map((note) => [note.on, note]));
    const drafts = rewrite(chosen, index);
    const altered = drafts.filter(({ on, pitch, start, duration, velocity }) => {
      const was = originals.get(on);
      return was?.pitch !== pitch || was.start !== start || was.duration !== duration || was.velocity !== velocity;
    });
    selected += chosen.length;
    changed += altered.length;
    return altered.length === 0
      ? track
      : withNotes(track, [...notes.filter(({ on }) => !originals.has(on)), ...drafts]);
  });
  return { file: { ...file, tracks }, selected, changed };
}

/**
 * Changes the events of the selected notes in place, so that the opposite change gives back exactly the same file. That
 * includes key pressure and stray note-offs, which must follow their pitch.
 */
export function retouchNotes(
  file: MidiFile,
  selects: Selects,
  retouch: (event: ChannelEvent, track: number) => ChannelEvent,
): Edited {
  let [selected, changed] = [0, 0];
  const tracks = file.tracks.map((track, index) => {
    const startsOfOffs = new Map(notesOfTrack(track, index).map(({ off, start }) => [off, start]));
    const lastStruck = new Map<number, number>();
    let touched = false;
    const events = track.events.map((event, at) => {
      if (event.type !== "note_on" && event.type !== "note_off" && event.type !== "poly_pressure") return event;
      const key = event.channel * 128 + event.data1;
      if (isNoteOn(event)) lastStruck.set(key, event.tick);
      const start = startsOfOffs.get(at) ?? lastStruck.get(key) ?? event.tick;
      if (!selects({ track: index, channel: event.channel, start })) return event;
      const after = retouch(event, index);
      const differs = after.data1 !== event.data1 || after.data2 !== event.data2;
      touched ||= differs;
      if (isNoteOn(event)) [selected, changed] = [selected + 1, changed + Number(differs)];
      return after;
    });
    return touched ? { ...track, events } : track;
  });
  return { file: { ...file, tracks }, selected, changed };
}
