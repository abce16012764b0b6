import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { sameEvents } from "../../src/plugins/midi/model/file.ts";
import { Meter } from "../../src/plugins/midi/model/meter.ts";
import { trackLabels } from "../../src/plugins/midi/model/names.ts";
import { notesOf, notesOfTrack, withNotes } from "../../src/plugins/midi/model/notes.ts";
import { instrumentsOf, TempoMap } from "../../src/plugins/midi/model/playback.ts";
import { MAX_EVENTS, readMidi, UnreadableMidi } from "../../src/plugins/midi/model/read.ts";
import { writeChecked, writeMidi } from "../../src/plugins/midi/model/write.ts";
import { needCorpus } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { BEAT, controller, message, meta, note, song, tempo, timeSignature, track } from "./songs.ts";

/** A copy has no bytes to fall back on, so it goes through the encoder. */
const encoded = (file) => writeMidi({ ...file, tracks: file.tracks.map((one) => ({ ...one })) });

const rich = song(
  track("Tempo", tempo(90), timeSignature(3, 4), meta(0x60, 1, [1, 2, 255])),
  track(
    Buffer.from("Fl\xfbte", "latin1"),
    { type: "system", tick: 0, code: 0xf0, data: Buffer.of(0x7e, 0x7f, 9, 1, 0xf7) },
    [controller(0, 0, 1), message("program", 0, 73), message("pitch_bend", 1, 5, 70)],
    [message("channel_pressure", 1, 9), message("poly_pressure", 2, 60, 9)],
    [note(60, 0), note(60, 1, 0), note(64, 200, 2, { release: null })],
  ),
);
const bytes = (text) => Buffer.from(text, "latin1");
const wrapped = {
  ...rich,
  container: {
    headerTail: bytes("\0\x01"),
    chunks: [{ before: 1, bytes: bytes("XFIH\0\0\0\x01x") }],
    trailing: bytes("end"),
    riff: { before: bytes("DISP\x02\0\0\0ab"), after: bytes("LIST\x02\0\0\0cd"), outside: bytes("!") },
  },
};

test("the fixtures round-trip and match their expected counts", (context) => {
  const folder = needCorpus(context, "midi");
  const expected = Object.entries(JSON.parse(readFileSync(`${folder}/expected.json`, "utf8")));
  expect(expected.length).toBeGreaterThan(100);
  for (const [path, { status, format, division, tracks, note_ons, events }] of expected) {
    const original = readFileSync(`${folder}/${path}`);
    if (status === "invalid") {
      expect(() => readMidi(original), path).toThrow(/is empty|MIDI header|ends inside track 5 of 8/);
      continue;
    }
    const file = readMidi(original);
    expect([file.format, file.division, file.tracks.length, notesOf(file).length], path).toEqual([
      format,
      division,
      tracks,
      note_ons,
    ]);
    if (status === "valid")
      expect(
        file.tracks.reduce((sum, one) => sum + one.events.length + 1, 0),
        path,
      ).toBe(events);
    if (status === "valid") expect(original.equals(writeMidi({ ...file })), path).toBe(true);
    const rebuilt = { ...file, tracks: file.tracks.map((one, at) => withNotes(one, notesOfTrack(one, at))) };
    expect(sameEvents(readMidi(writeMidi(rebuilt)), file), path).toBe(true);
  }
});

test("wrappers, unknown chunks and text bytes survive the encoder", () => {
  const file = readMidi(encoded(wrapped));
  expect(file.container).toEqual(wrapped.container);
  expect(sameEvents(file, rich)).toBe(true);
  expect(trackLabels(file)).toEqual(["Tempo", "Flûte"]);
});

test("a mutated file is read whole or refused with a reason", () => {
  const random = seeded(4);
  const seeds = [encoded(rich), encoded(wrapped)];
  let read = 0;
  for (let round = 0; round < 10_000; round++) {
    const mutant = [...random.pick(seeds)];
    for (let edits = 1 + random.below(3); edits > 0; edits--) {
      const byte = random.pick([0, 0x7f, 0x80, 0xff, random.below(256)]);
      mutant.splice(random.below(mutant.length), random.pick([1, 1, 1, 0, 2, 500]), byte);
    }
    let file: ReturnType<typeof readMidi>;
    try {
      file = readMidi(Uint8Array.from(mutant));
    } catch (error) {
      if (error instanceof UnreadableMidi) continue;
      throw error;
    }
    read++;
    expect(file.tracks.flatMap(({ events }) => events).length).toBeLessThan(mutant.length / 2);
    expect(sameEvents(readMidi(encoded(file)), file)).toBe(true);
  }
  expect(read).toBeGreaterThan(500);
});

test("lengths are not trusted, and there is a limit on events", () => {
  const head = "MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
  expect(() => readMidi(bytes(`${head}\xff\xff\xff\xff`))).toThrow("ends inside track 1 of 1");
  expect(() => readMidi(bytes(`${head}\0\0\0\x07\0\xff\x01\xff\xff\xff\x7f`))).toThrow("cut short");
  const flood = bytes(`${head}....\0\xc0\0${"\0\0".repeat(MAX_EVENTS + 1)}`);
  flood.writeUInt32BE(flood.length - 22, 18);
  expect(() => readMidi(flood)).toThrow("more than the limit");
});

test("the checked writer refuses what would not read back", () => {
  const holding = (event) => ({ ...rich, tracks: [{ events: [event], end: 0 }] });
  expect(() => writeChecked(holding(message("note_on", 0, 128, 1)))).toThrow("outside 0 to 127");
  expect(() => writeChecked(holding(meta(0x2f, 0, [])))).toThrow("other events");
});

test("the first note-on pairs with the first note-off", () => {
  const events = [message("note_off", 0, 60), ...[0, 1, 4].map((beat) => message("note_on", beat, 60, 90))];
  events.splice(3, 0, message("note_on", 2, 60, 0), message("note_off", 3, 60, 33));
  expect(notesOfTrack({ events, end: 9 * BEAT }, 0)).toMatchObject([
    { start: 0, duration: 2 * BEAT, release: null },
    { start: BEAT, duration: 2 * BEAT, release: 33 },
    { start: 4 * BEAT, duration: 5 * BEAT, off: null },
  ]);
});

test("bars follow the time signatures, and seconds the tempos of every track", () => {
  const file = song(
    track("", timeSignature(3, 4), timeSignature(6, 8, 7)),
    track("", tempo(60, 2), message("program", 1, 40)),
  );
  const meter = new Meter(file);
  expect([0, 4, 7, 10.5].map((beat) => meter.describe(beat * BEAT))).toEqual([
    "bar 1 beat 1",
    "bar 2 beat 2",
    "bar 4 beat 1",
    "bar 5 beat 2",
  ]);
  expect(meter.bar(3)).toMatchObject({ start: 6 * BEAT, end: 7 * BEAT, numerator: 3 });
  expect(new TempoMap(file).secondsAt(4 * BEAT)).toBe(3);
  expect([0, BEAT].map((start) => instrumentsOf(file)({ track: 1, channel: 0, start }))).toEqual([
    "acoustic grand piano",
    "violin",
  ]);
});

test("irregular files that players accept are read whole, with a note", () => {
  const plain = song(track("A", note(60, 0, 1, { velocity: 127 })), track("B", note(64, 0)));
  const altered = (change) => {
    const copy = Buffer.from(encoded(plain));
    change(copy, copy.lastIndexOf("MTrk"));
    return copy;
  };
  for (const [change, clause] of [
    [(copy) => copy.writeUInt8(200, copy.indexOf(Buffer.of(0x90, 60, 127)) + 2), "data bytes above 127"],
    [(copy, last) => copy.writeUInt32BE(500, last + 4), "shorter than its stated length"],
    [(copy) => copy.writeUInt16BE(3, 10), "gives 3 as the number of tracks, but it holds 2"],
    [(copy) => copy.writeUInt16BE(1, 10), "gives 1 as the number of tracks, but it holds 2"],
  ]) {
    const file = readMidi(altered(change));
    expect([sameEvents(file, plain), file.irregularities]).toEqual([true, [expect.stringContaining(clause)]]);
    expect(diffMidi(plain, file).lines).toEqual([expect.stringContaining(clause)]);
  }
  const swallowing = altered((copy) => copy.writeUInt32BE(copy.length - 22, 18));
  expect(() => readMidi(swallowing)).toThrow("reaches into the next track");
});
