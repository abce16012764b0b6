import { groupBy } from "../../../common/group-by.ts";
import type { Placed } from "../compare/items.ts";
import { comparePlaced } from "../compare/items.ts";
import { compareNotes } from "../compare/match-notes.ts";
import { Pairing } from "../compare/pairing.ts";
import { endOf, isSmpte, type MidiEvent, type MidiFile, type Track } from "../model/file.ts";
import { eventsBeside, isNoteOn, type Note, notesOfTrack, withNotes } from "../model/notes.ts";
import { coarsestDivision, lcm, scaledTrack } from "../model/resolution.ts";
import type { EventAt, MidiEdit, NoteAt, Place } from "./edits.ts";

type ToTicks = (ticks: number, place: Pick<Place, "division">) => number;

/** Makes a diff's edits in a file, which keeps its own layout. Throws if something to be changed is not there. */
export function applyEdits(file: MidiFile, edits: readonly MidiEdit[]): MidiFile {
  if (edits.length === 0) return file;
  const timing = edits.find((edit) => edit.kind === "timing");
  const end = edits.find((edit) => edit.kind === "end");
  const items = edits.filter((edit) => edit.kind === "note" || edit.kind === "event");
  const divisions = new Set(
    [end, ...items.flatMap(({ before, after }) => [before, after])].flatMap((at) => at?.division ?? []),
  );
  const own = file.tracks.length > 0 ? file.division : ([...divisions][0] ?? file.division);
  const byTick = timing !== undefined || isSmpte({ division: own });
  const fine = byTick ? own : [...divisions].reduce(lcm, own);
  const toTicks: ToTicks = (ticks, { division }) => (byTick ? ticks : ticks * (fine / division));

  const byTrack = groupBy(items, ({ track }) => track);
  const gone = new Set(edits.flatMap((edit) => (edit.kind === "track" && edit.op === "removed" ? edit.track : [])));
  const slots = [...new Set([...file.tracks.keys(), ...byTrack.keys()])].sort((a, b) => a - b);
  let tracks = slots
    .filter((slot) => !gone.has(slot))
    .map((slot) =>
      editTrack(scaledTrack(file.tracks[slot] ?? { events: [], end: 0 }, fine, own), byTrack.get(slot), toTicks),
    );

  // The silence after the last event stays as long as it was, unless an edit says where it ends.
  const lastOf = (all: readonly Track[]) => Math.max(0, ...all.map(({ events }) => events.at(-1)?.tick ?? 0));
  const rest = (Math.max(0, ...file.tracks.map(endOf)) - lastOf(file.tracks)) * (fine / own);
  const last = end === undefined ? lastOf(tracks) + rest : toTicks(end.tick, end);
  tracks = tracks.map((track, at) => ({ ...track, end: at === 0 ? last : Math.min(track.end, last) }));

  const needed = coarsestDivision(tracks, fine);
  const division = byTick ? own : ([own, ...divisions].find((one) => one % needed === 0) ?? needed);
  return {
    ...file,
    format: timing?.format ?? (file.format === 0 && tracks.length > 1 ? 1 : file.format),
    division: timing?.division ?? division,
    tracks: tracks.map((track) => scaledTrack(track, division, fine)),
  };
}

function editTrack(track: Track, edits: readonly MidiEdit[] | undefined, toTicks: ToTicks): Track {
  if (edits === undefined) return track;
  const noteOf = (at: NoteAt): Note => ({
    ...at,
    start: toTicks(at.tick, at),
    duration: toTicks(at.duration_ticks, at),
    release: at.release_velocity,
    on: -1,
    off: at.released ? -1 : null,
  });
  const placedOf = (at: EventAt): Placed => {
    const { message } = at;
    const tick = toTicks(at.tick, at);
    const event: MidiEvent =
      "hex" in message
        ? { type: message.type, code: message.code, data: Buffer.from(message.hex, "hex"), tick }
        : { ...message, tick };
    return { track: at.track, at: at.order, event };
  };
  const remaining = <Kind>(pairing: Pairing<Kind>) => {
    if (pairing.added.length > 0) throw new Error("The edits change something that this file does not have.");
    return pairing.removed;
  };
  // Old events go before any note moves, since a moved note could take a stray note-off for its own.
  const eventEdits = edits.filter((edit) => edit.kind === "event");
  const oldEvents = eventEdits.flatMap(({ before }) => (before ? placedOf(before) : []));
  const others = eventsBeside(track, notesOfTrack(track, 0)).map((placed) => ({ ...placed, track: 0 }));
  const gone = new Set(others.map(({ at }) => at));
  for (const { at } of remaining(new Pairing(others, oldEvents).equal(comparePlaced))) gone.delete(at);
  const thinned = { ...track, events: track.events.filter((_, at) => !gone.has(at)) };

  const noteEdits = edits.filter((edit) => edit.kind === "note");
  const oldNotes = noteEdits.flatMap(({ before }) => (before ? noteOf(before) : []));
  const { events } = withNotes(thinned, [
    ...remaining(new Pairing(notesOfTrack(thinned, 0), oldNotes).equal(compareNotes)),
    ...noteEdits.flatMap(({ after }) => (after ? noteOf(after) : [])),
  ]);

  const ofNotes = new Set(
    notesOfTrack({ events, end: 0 }, 0).flatMap(({ on, off }) => [events[on], events[off ?? on]]),
  );
  const ticks = groupBy(events, ({ tick }) => tick);
  const additions = eventEdits.flatMap(({ after }) => (after ? placedOf(after) : []));
  for (const { event, at } of additions.sort((a, b) => a.at - b.at)) {
    const group = ticks.get(event.tick) ?? [];
    const previous = group
      .filter((other) => !ofNotes.has(other))
      .slice(0, at)
      .at(-1);
    const firstOther = group.findIndex((other) => !ofNotes.has(other) || isNoteOn(other));
    group.splice(previous ? group.indexOf(previous) + 1 : firstOther < 0 ? group.length : firstOther, 0, event);
    ticks.set(event.tick, group);
  }
  return { ...track, events: [...ticks.values()].flat().sort((a, b) => a.tick - b.tick) };
}
