import type { ChannelEvent, MidiEvent, MidiFile, Track } from "./file.ts";

/** A note-on with the note-off that ends it. Times are in ticks. */
export interface Note {
  /** The index of its track. */
  readonly track: number;
  readonly channel: number;
  readonly pitch: number;
  readonly velocity: number;
  readonly start: number;
  /** May be 0. A note that is never released lasts to the end of its track. */
  readonly duration: number;
  /** The note-off's velocity. Null where the note ends in a note-on of velocity 0, or never. */
  readonly release: number | null;
  /** Where its two events are in the track's `events`. `off` is null for a note that is never released. */
  readonly on: number;
  readonly off: number | null;
}

/** A note to write. If it came from the track, its events keep their order within their ticks. */
export type NewNote = Pick<Note, "channel" | "pitch" | "velocity" | "start" | "duration"> &
  Partial<Pick<Note, "release" | "on" | "off">>;

export const isNoteOn = (event: MidiEvent) => event.type === "note_on" && event.data2 > 0;

/** A track's notes in the order that they start. Of two that sound at one pitch, the first to start ends first. */
export function notesOfTrack({ events, end }: Track, track: number): Note[] {
  type Open = { -readonly [Field in keyof Note]: Note[Field] };
  const notes: Open[] = [];
  const sounding = new Map<number, { queue: Open[]; next: number }>();
  for (let at = 0; at < events.length; at++) {
    const event = events[at];
    if (event?.type !== "note_on" && event?.type !== "note_off") continue;
    const { channel, data1: pitch, data2: velocity, tick } = event;
    const key = sounding.get(channel * 128 + pitch);
    if (isNoteOn(event)) {
      const duration = Math.max(0, end - tick);
      const note = { track, channel, pitch, velocity, start: tick, duration, release: null, on: at, off: null };
      notes.push(note);
      if (key === undefined) sounding.set(channel * 128 + pitch, { queue: [note], next: 0 });
      else key.queue.push(note);
      continue;
    }
    const note = key?.queue[key.next];
    if (key === undefined || note === undefined) continue;
    key.next++;
    note.duration = tick - note.start;
    note.release = event.type === "note_off" ? velocity : null;
    note.off = at;
  }
  return notes;
}

/** Every note of a file, by start, pitch, channel and track. */
export function notesOf(file: MidiFile): Note[] {
  return file.tracks
    .flatMap(notesOfTrack)
    .sort((a, b) => a.start - b.start || a.pitch - b.pitch || a.channel - b.channel);
}

/** The events of a track that are no part of these notes, with their places. A stray note-off is one of them. */
export function eventsBeside(track: Track, notes: readonly Note[]): { event: MidiEvent; at: number }[] {
  const taken = new Uint8Array(track.events.length);
  for (const { on, off } of notes) {
    taken[on] = 1;
    taken[off ?? on] = 1;
  }
  const others: { event: MidiEvent; at: number }[] = [];
  track.events.forEach((event, at) => {
    if (taken[at] === 0) others.push({ event, at });
  });
  return others;
}

export function noteOnOf({ start, channel, pitch, velocity }: NewNote): ChannelEvent {
  return { type: "note_on", tick: start, channel, data1: pitch, data2: velocity };
}

export function noteOffOf({ start, duration, channel, pitch, release = 64 }: NewNote): ChannelEvent {
  const type = release === null ? "note_on" : "note_off";
  return { type, tick: start + duration, channel, data1: pitch, data2: release ?? 0 };
}

/**
 * The track with these notes in place of its own, and every other event unchanged. A new note-off goes first in its
 * tick and a new note-on goes last, so that a note is neither cut off by the one before nor played before its program
 * change.
 */
export function withNotes(track: Track, notes: readonly NewNote[]): Track {
  const placed = eventsBeside(track, notesOfTrack(track, 0));
  const last = track.events.length;
  const placeOf = (event: ChannelEvent, was: number | undefined, otherwise: number) => {
    const old = was === undefined ? undefined : track.events[was];
    const stays = old?.tick === event.tick && "data1" in old && old.data1 === event.data1;
    return { event, at: stays && was !== undefined ? was : otherwise };
  };
  // Readers pair first with first, so of two notes that strike one key at once, the shorter must come first.
  const heldFor = ({ off, duration }: NewNote) => (off === null ? Number.MAX_SAFE_INTEGER : duration);
  const struck = new Map<number, { tick: number; at: number }>();
  for (const note of notes.toSorted((a, b) => a.start - b.start || heldFor(a) - heldFor(b))) {
    const on = placeOf(noteOnOf(note), note.on, last);
    const key = note.channel * 128 + note.pitch;
    const rival = struck.get(key);
    if (rival?.tick === note.start) on.at = Math.max(on.at, rival.at);
    struck.set(key, { tick: note.start, at: on.at });
    placed.push(on);
    if (note.off === null) continue;
    const off = placeOf(noteOffOf(note), note.off, -1);
    placed.push(note.duration === 0 ? { ...off, at: Math.max(off.at, on.at) } : off);
  }
  placed.sort((a, b) => a.event.tick - b.event.tick || a.at - b.at);
  return { ...track, events: placed.map(({ event }) => event) };
}
