import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { pitchName } from "../../src/common/pitch-name.ts";
import { selector } from "../../src/plugins/midi/analysis/selection.ts";
import { META } from "../../src/plugins/midi/model/file.ts";
import { eventsBeside, notesOf, notesOfTrack } from "../../src/plugins/midi/model/notes.ts";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { writeMidi } from "../../src/plugins/midi/model/write.ts";
import { invert, retrograde, transpose } from "../../src/plugins/midi/transforms/pitch.ts";
import { arpeggiate, humanize, quantize } from "../../src/plugins/midi/transforms/timing.ts";
import {
  controller,
  message,
  meta,
  note,
  resaved,
  song,
  songBytes,
  tempo,
  timeSignature,
  track,
} from "../midi/songs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";
import { chords, drums, line, TUNE } from "./pieces.ts";

const all = () => true;
const solo = (...items) => song(track("Piano", ...items));
const notesIn = ({ file }) => notesOf(resaved(file));
const names = (edited) =>
  notesIn(edited)
    .map(({ pitch }) => pitchName(pitch))
    .join(" ");
const starts = (edited) => notesIn(edited).map(({ start }) => start);
const others = ({ tracks }) => tracks.map((one) => eventsBeside(one, notesOfTrack(one, 0)).map(({ event }) => event));

const BAND = song(
  track("", tempo(96), timeSignature(4, 4), tempo(140, 6), meta(META.marker, 8, "Bridge")),
  track("Keys", message("program", 0, 4), controller(64, 1, 127), message("pitch_bend", 2, 0, 80), chords("C F G C")),
  track(
    "Lead",
    { type: "system", tick: 0, code: 0xf0, data: Buffer.from([1, 0xf7]) },
    line(TUNE, 1, 0.0625, { channel: 1 }),
  ),
  track("Kit", drums(16)),
);

test.each([
  ["transpose", { semitones: -2 }, false],
  ["invert", {}, false],
  ["retrograde", {}, false],
  ["arpeggiate", {}, false],
  ["quantize", {}, false],
  ["humanize", { seed: 1 }, true],
  ["normalize", {}, true],
])(
  "%s keeps other events, has a dry run, and is undone even in a file never committed",
  async (name, params, movesDrums) => {
    const repo = await startScenario();
    const original = Buffer.from(writeMidi(BAND));
    repo.write({ "a.mid": original });
    const dry = await repo.call(`midi.${name}`, { path: "a.mid", ...params, dry_run: true });
    expect(repo.bytes("a.mid")).toEqual(original);
    expect(await repo.call(`midi.${name}`, { path: "a.mid", ...params })).toEqual({ ...dry, dry_run: false });
    expect(repo.bytes("a.mid")).not.toEqual(original);
    const after = readMidi(repo.bytes("a.mid"));
    expect(JSON.stringify(others(after))).toEqual(JSON.stringify(others(BAND)));
    expect(notesOf(after)).toHaveLength(notesOf(BAND).length);
    expect(JSON.stringify(after.tracks[3].events) !== JSON.stringify(BAND.tracks[3].events)).toBe(movesDrums);
    await repo.call("undo");
    expect(repo.bytes("a.mid")).toEqual(original);
  },
);

test("pitches", () => {
  const file = solo(line("C4 E4 G4 B4"), message("poly_pressure", 1.5, 64, 30));
  expect(names(transpose(file, selector(file, {}), { semitones: 2 }))).toBe("D4 F#4 A4 C#5");
  expect(
    transpose(file, all, { semitones: 2 }).file.tracks[0].events.find(({ type }) => type === "poly_pressure").data1,
  ).toBe(66);
  expect(() => transpose(file, all, { semitones: 60 })).toThrow("B4 at bar 1 beat 4 would become 131");
  expect(names(transpose(file, all, { semitones: 60, clamp: true }))).toBe("C9 E9 G9 G9");
  expect(names(invert(file, all, {}))).toBe("C4 G#3 F3 C#3");
  expect(names(invert(file, all, { pivot: "E4" }))).toBe("G#4 E4 C#4 A3");
  expect(() => invert(file, all, { pivot: "H4" })).toThrow("is not a pitch");
  const reversed = retrograde(solo(note(60, 0, 2), note(62, 2), note(67, 3)), all);
  expect([names(reversed), starts(reversed)]).toEqual(["G4 D4 C4", [0, 960, 1440]]);
});

test("a note that is held past a section is transposed whole", () => {
  const file = solo(note(60, 3, 2), note(62, 5));
  expect(notesIn(transpose(file, selector(file, { section: "1" }), { semitones: 1 }))).toMatchObject([
    { pitch: 61, duration: 960 },
    { pitch: 62, duration: 480 },
  ]);
});

test("quantize follows its grid, its strength and the bar lines", () => {
  const at = (...ticks) => ticks.map((start, step) => note(60 + step, 0, 0.25, { start }));
  expect(starts(quantize(solo(at(10, 230, 500)), all, {}))).toEqual([0, 240, 480]);
  expect(starts(quantize(solo(at(10, 230, 500)), all, { strength: 0.5 }))).toEqual([5, 235, 490]);
  expect(starts(quantize(solo(at(150, 330)), all, { grid: "triplet-8th" }))).toEqual([160, 320]);
  expect(starts(quantize(solo(timeSignature(3, 8), at(700, 1210)), all, { grid: "quarter" }))).toEqual([720, 1200]);
});

test("humanize is bounded and repeatable, and never cuts a note off or plays it on the last instrument", () => {
  const file = solo(
    line(Array(64).fill("C4").join(" ")),
    Array.from({ length: 8 }, (_, at) => message("program", at * 8, at)),
  );
  const played = (seed) => notesIn(humanize(file, all, { seed, timing: 0.05 }, expect.unreachable));
  expect(played(1)).toEqual(played(1));
  expect(played(1)).not.toEqual(played(2));
  played(1).forEach(({ start, duration, velocity }, at, notes) => {
    expect(Math.abs(start - at * 480)).toBeLessThanOrEqual(24);
    expect(Math.abs(velocity - 80)).toBeLessThanOrEqual(6);
    expect(start + duration).toBeLessThanOrEqual(notes[at + 1]?.start ?? Infinity);
    if (at % 8 === 0) expect(start).toBeGreaterThanOrEqual(at * 480);
  });
});

test("arpeggiate spreads chords and leaves a fast run", () => {
  const file = solo(chords("C"));
  expect(starts(arpeggiate(file, all, { rate: "8th" }))).toEqual([0, 240, 480, 720]);
  expect(names(arpeggiate(file, all, { order: "down" }))).toBe("C5 E4 G3 C3");
  expect(names(arpeggiate(file, all, { order: "up-down" }))).toBe("C3 G3 E4 C5 E4 G3");
  expect(
    names(arpeggiate(file, all, { order: "random", seed: 3 }))
      .split(" ")
      .sort(),
  ).toEqual(["C3", "C5", "E4", "G3"]);
  expect(arpeggiate(solo(line("C4 D4 E4 F4", 1 / 8)), all, {}).changed).toBe(0);
});

test("normalize one track, and transform a committed version without losing unsaved work", async () => {
  const repo = await startScenario();
  const velocities = () => notesOf(readMidi(repo.bytes("a.mid"))).map(({ velocity }) => velocity);
  const lead = [10, 20, 30].map((velocity, at) => note(60, at, 1, { velocity }));
  await repo.commit({ "a.mid": songBytes(track("Lead", lead), track("Pad", note(48, 3))) });
  await repo.ok("midi", "normalize", "a.mid", "--track", "lead");
  expect(velocities()).toEqual([40, 75, 110, 80]);
  const fromHead = { path: "a.mid", commit: "HEAD", part: "Pad" };
  expect(await repo.refusal("midi.normalize", fromHead)).toBe("would-overwrite");
  await repo.call("midi.normalize", { ...fromHead, force: true });
  expect(velocities()).toEqual([10, 20, 30, 75]);
  expect(await repo.refusal("midi.normalize", { path: "a.mid", min: 120 })).toBe("bad-range");
  expect(await repo.refusal("midi.normalize", { path: "a.mid", part: "Tuba" })).toBe("unknown-track");
  expect((await repo.muse("midi", "quantize", "a.mid", "-s", "3")).stderr).toContain("--strength must be from 0 to 1");
  expect(await repo.ok("midi", "transpose", "a.mid", "-s", "-12", "-n")).toBe(
    "a.mid: 4 notes would be transposed -12\n",
  );
});

test("mix rescales ticks, keeps the first tempo, and guards its output", async () => {
  const repo = await startScenario();
  const coarse = { ...solo(tempo(60), controller(7, 0.2, 90), note(48, 0.2, 0.2)), division: 96 };
  await repo.commit({ "a.mid": songBytes(track("Lead", tempo(100), note(72, 1))), "b.mid": writeMidi(coarse) });
  const params = { a: "a.mid", b: "b.mid", output: "out/mix.mid", channel_b: 3 };
  await repo.call("midi.mix", { ...params, dry_run: true });
  expect(existsSync(repo.path("out"))).toBe(false);
  expect((await repo.call("midi.mix", params)).warnings).toEqual([
    "The tempo of b.mid differs, and that of a.mid is kept.",
  ]);
  const mixed = readMidi(repo.bytes("out/mix.mid"));
  expect(notesOf(mixed)).toMatchObject([
    { pitch: 48, start: 480, duration: 480, channel: 3 },
    { pitch: 72, start: 480 },
  ]);
  expect(others(mixed)[1]).toMatchObject([{ code: META.trackName }, { type: "controller", tick: 480, channel: 3 }]);
  for (const dry_run of [true, false]) {
    expect(await repo.refusal("midi.mix", { ...params, channel_b: 4, dry_run })).toBe("would-overwrite");
  }
  expect(await repo.refusal("midi.mix", { ...params, output: "../mix.mid" })).toBe("outside-repository");
  expect(await repo.refusal("midi.mix", { ...params, output: ".muse/mix.mid" })).toBe("unsafe-path");
  await repo.call("undo");
  expect(await repo.dirty()).toEqual(CLEAN);
});

test("shards hold every note, and each starts with the settings in force", async () => {
  const repo = await startScenario();
  await repo.commit({ "a.mid": writeMidi(BAND) });
  await repo.call("midi.shard", { path: "a.mid", dry_run: true });
  expect(await repo.dirty()).toEqual(CLEAN);
  const { shards } = await repo.call("midi.shard", { path: "a.mid", bars_per_shard: 2 });
  expect(shards).toEqual([
    { path: "shards/a_shard_0.mid", first_bar: 1, last_bar: 2, notes: 32 },
    { path: "shards/a_shard_1.mid", first_bar: 3, last_bar: 4, notes: 32 },
  ]);
  const second = readMidi(repo.bytes(shards[1].path));
  const brief = (notes, from) => notes.map(({ pitch, start, duration }) => [pitch, start - from, duration]);
  expect(brief(notesOf(second), 0)).toEqual(brief(notesOf(BAND).slice(32), 3840));
  expect(others(second)[1].map(({ type }) => type)).toEqual(["meta", "program", "controller", "pitch_bend"]);
  expect((await repo.call("midi.tempo", { path: shards[1].path })).tempos).toEqual([{ bar: 1, beat: 1, bpm: 140 }]);
  await repo.call("undo");
  expect(await repo.dirty()).toEqual(CLEAN);
});
