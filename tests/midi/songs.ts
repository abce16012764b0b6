// Small MIDI files for tests, built from events.
import { META, PLAIN_CONTAINER } from "../../src/plugins/midi/model/file.ts";
import { withNotes } from "../../src/plugins/midi/model/notes.ts";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { writeMidi } from "../../src/plugins/midi/model/write.ts";

export const BEAT = 480;

/** Times are in quarter notes from 0. */
export const note = (pitch, beat, length = 1, more = {}) => ({
  channel: 0,
  pitch,
  velocity: 80,
  start: beat * BEAT,
  duration: length * BEAT,
  ...more,
});

export const meta = (code, beat, data) => ({ type: "meta", tick: beat * BEAT, code, data: Buffer.from(data) });

export const message = (type, beat, data1, data2 = 0, channel = 0) => ({
  type,
  tick: beat * BEAT,
  channel,
  data1,
  data2,
});

export const controller = (number, beat, value, channel = 0) => message("controller", beat, number, value, channel);

export function tempo(bpm, beat = 0) {
  const microseconds = Math.round(60_000_000 / bpm);
  return meta(META.tempo, beat, [microseconds >> 16, (microseconds >> 8) & 255, microseconds & 255]);
}

export const timeSignature = (numerator, denominator, beat = 0) =>
  meta(META.timeSignature, beat, [numerator, Math.log2(denominator), 24, 8]);

/** A track of notes and events in any order. */
export function track(name, ...items) {
  const all = [name ? [meta(META.trackName, 0, name)] : [], items].flat(3);
  const events = all.filter((item) => "type" in item).sort((a, b) => a.tick - b.tick);
  return withNotes(
    { events, end: 0 },
    all.filter((item) => "pitch" in item),
  );
}

/** The file as the reader gives it. */
export const song = (...tracks) => resaved({ format: 1, division: BEAT, tracks, container: PLAIN_CONTAINER });

export const resaved = (file) => readMidi(writeMidi(file));

export const songBytes = (...tracks) => writeMidi(song(...tracks));
