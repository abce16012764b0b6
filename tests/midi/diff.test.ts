import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { DIMENSIONS } from "../../src/plugins/midi/dimensions.ts";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { atDivision } from "../../src/plugins/midi/model/resolution.ts";
import { needCorpus } from "../support/needs.ts";
import { controller, message, meta, note, resaved, song, tempo, timeSignature, track } from "./songs.ts";

const tune = [60, 62, 64, 65, 67, 69].map((pitch, beat) => note(pitch, beat));
const walk = Array.from({ length: 64 }, (_, beat) => note(36 + ((beat * beat) % 11), beat, 1, { channel: 1 }));
const lines = (before, after) => diffMidi(before, after).lines;

test("each kind of note edit is worded by track, bar and beat of the real meter", () => {
  const waltz = (notes) => song(track("", timeSignature(3, 4)), track("Flute", notes));
  const after = [note(61, 0), note(62, 1, 0.5, { velocity: 99 }), note(64, 2.5), tune[3], tune[5], note(72, 7, 2)];
  const delta = diffMidi(waltz(tune), waltz(after));
  expect(delta.lines).toEqual([
    "~ Flute, bar 1 beat 1: C4 pitch to C#4",
    "~ Flute, bar 1 beat 2: D4 length quarter note to eighth note, louder (velocity 80 to 99)",
    "~ Flute, bar 1 beat 3: E4 moved to bar 1 beat 3.5",
    "- Flute, bar 2 beat 2: G4 removed (quarter note, velocity 80)",
    "+ Flute, bar 3 beat 2: C5 added (half note, velocity 80)",
  ]);
  expect(delta).toMatchObject({ summary: "1 note added, 3 notes changed, 1 note removed", bump: "patch" });
  expect(delta.edits[0]).toMatchObject({
    changes: ["pitch"],
    before: { pitch: 60, bar: 1 },
    after: { pitch_name: "C#4" },
  });
});

test("wholesale edits are summed up, and listed in the detail", () => {
  const before = song(track("Tempo", tempo(120)), track("Bass", walk));
  const withBass = (change, ...more) =>
    song(
      track("Tempo", tempo(120)),
      track(
        "Bass",
        walk.map((one, at) => ({ ...one, ...change(one, at) })),
        more,
      ),
    );
  const raised = diffMidi(
    before,
    withBass(({ pitch }, at) => at >= 32 && { pitch: pitch + 2 }),
  );
  expect(raised.lines).toEqual(["~ bars 9-16 of Bass transposed +2 (32 notes)"]);
  expect(raised.detail).toHaveLength(32);
  expect(
    lines(
      before,
      withBass(({ start }, at) => at >= 16 && { start: start + 1920 }),
    ),
  ).toEqual(["+ 1 bar inserted at bar 5 (silent)"]);
  expect(
    lines(
      before,
      withBass(({ start }, at) => ({ start: start + 1 + (at % 7), velocity: 90 + (at % 5) })),
    ),
  ).toEqual(["~ 64 notes in bars 1-16 of Bass changed: timing, velocity"]);
  expect(
    lines(
      before,
      withBass(() => ({}), ...[0, 2, 4, 6].map((beat) => controller(7, beat, beat, 1))),
    ),
  ).toEqual(["+ bars 1-2 of Bass: volume events, 4 added, rising from 0 to 6"]);
  expect(lines(before, song(track("Tempo", tempo(128)), track("Bass", walk)))).toEqual([
    "~ Tempo, bar 1 beat 1: tempo 120 to 128",
  ]);
});

test("all 21 dimensions are compared", () => {
  const events = [
    note(72, 0),
    ...["pitch_bend", "channel_pressure", "poly_pressure"].map((type) => message(type, 0, 1)),
    ...[1, 7, 10, 11, 64, 65, 66, 67, 91, 93, 74].map((number) => controller(number, 0, 1)),
    message("program", 0, 5),
    ...[tempo(90), timeSignature(3, 4), meta(0x59, 0, [253, 0]), meta(6, 0, "Verse"), meta(0x7f, 0, [1])],
  ];
  const found = events.flatMap((event) => diffMidi(song(track("A", tune)), song(track("A", tune, event))).edits);
  expect(found.map(({ dimension }) => dimension)).toEqual(DIMENSIONS.map(({ name }) => name));
  expect(found).toHaveLength(21);
  expect(found[18].after.value).toBe("Eb major");
});

test("bumps follow the meaning", () => {
  const [lead, bass] = [track("Lead", tune), track("Bass", walk)];
  const bump = (...tracks) => diffMidi(song(lead, bass), song(...tracks)).bump;
  expect(bump(bass, lead)).toBe("none");
  expect(bump(track("Renamed", tune), bass)).toBe("patch");
  expect(bump(track("Lead", tune, timeSignature(4, 4)), bass)).toBe("patch");
  expect(bump(lead, bass, track("Pad", note(50, 0, 8, { channel: 2 })))).toBe("minor");
  expect(bump(lead)).toBe("major");
  expect(bump(track("Lead", tune, timeSignature(3, 4)), bass)).toBe("major");
});

test("a new layout or resolution is no musical change, but ticks kept at a new resolution are", () => {
  const split = song(track("", tempo(90)), track("", tune), track("", walk));
  const joined = resaved({ ...song(track("", tempo(90), tune, walk)), format: 0 });
  for (const [before, after] of [
    [split, joined],
    [joined, split],
    [split, resaved(atDivision(joined, 96))],
  ]) {
    expect(diffMidi(before, after)).toMatchObject({
      summary: "no musical change",
      bump: "none",
      edits: [],
      stored: { ops: [] },
    });
  }
  expect(lines(joined, split)).toContain("  format 0 to 1");
  expect(diffMidi(split, { ...split, division: 960 })).toMatchObject({
    bump: "patch",
    lines: expect.arrayContaining([expect.stringContaining("with the ticks kept")]),
  });
});

test("order within a tick counts only where it changes the sound", () => {
  const [bank, program, pan] = [controller(0, 0, 1), message("program", 0, 5), controller(10, 0, 1)];
  const changes = (...events) =>
    diffMidi(song(track("", bank, program, pan)), song(track("", events))).edits.map((edit) => edit.changes);
  expect(changes(pan, bank, program)).toEqual([]);
  expect(changes(program, bank, pan)).toEqual([["order"], ["order"]]);
});

test("joining tracks that hold equal events reorders nothing", () => {
  const [a, b] = [meta(0x7f, 0, [1]), meta(0x7f, 0, [2])];
  const joined = resaved({ ...song(track("", b, a, b, tune, walk)), format: 0 });
  expect(diffMidi(song(track("", b, tune), track("", a, b, walk)), joined).edits).toEqual([]);
});

test("stored ops have the shape that Python Muse reads", () => {
  const { stored } = diffMidi(song(track("", tune)), song(track("", tune.with(2, note(63, 2)))));
  const id = (text) => createHash("sha256").update(text).digest("hex");
  const place = { address: "note:2", position: 2 };
  expect(stored).toEqual({
    domain: "midi_notes",
    ops: [
      { op: "insert", ...place, content_id: id("63:80:960:480:0"), content_summary: "D#4 vel=80 @beat=2.00 dur=1.00" },
      { op: "delete", ...place, content_id: id("64:80:960:480:0"), content_summary: "E4 vel=80 @beat=2.00 dur=1.00" },
    ],
  });
});

test("real re-saves are no musical change", (context) => {
  const folder = needCorpus(context, "midi");
  const read = (path) => readMidi(readFileSync(`${folder}/${path}`));
  const bumpTo = (name) => diffMidi(read("music/cc0-midis/game-over.mid"), read(`spec/derived/${name}`)).bump;
  const resaves = readdirSync(`${folder}/spec/derived`).filter((name) => name.startsWith("same-"));
  expect(resaves.map(bumpTo)).toEqual(Array(6).fill("none"));
  expect(["smpte-25fps-40.mid", "pressure-and-split-sysex.mid", "names-latin1-sjis-utf8.mid"].map(bumpTo)).toEqual(
    Array(3).fill("patch"),
  );
});
