import { expect, test } from "vitest";
import { atDivision } from "../../src/plugins/midi/model/resolution.ts";
import { writeMidi } from "../../src/plugins/midi/model/write.ts";
import { startScenario } from "../support/scenario.ts";
import { message, note, song, songBytes, tempo, timeSignature, track } from "./songs.ts";

const tracksOf = (pitches, bpm = 60) => [
  track("Tempo", tempo(bpm), timeSignature(3, 4)),
  track(
    "Lead",
    message("program", 0, 73),
    pitches.map((pitch, beat) => note(pitch, beat)),
  ),
];
const tune = (pitches, bpm) => songBytes(...tracksOf(pitches, bpm));

test("a conflicted song stays playable, can be heard either way, and is settled clash by clash", async () => {
  const repo = await startScenario();
  await repo.diverge(
    { "Song.KAR": tune([60, 62, 64, 65]) },
    { "Song.KAR": tune([59, 62, 64, 66], 70) },
    { "Song.KAR": tune([58, 63, 64, 65], 80) },
  );
  const merged = await repo.call("merge", { branch: "side" });
  const [pace, pitch] = merged.conflict_details[0].clashes;
  expect([pace.address, pitch.address]).toEqual(["Tempo, bar 1 beat 1, tempo", "Lead, bar 1 beat 1, C4"]);
  expect(repo.bytes("Song.KAR")).toEqual(tune([59, 63, 64, 66], 70));

  await repo.ok("resolve", "Song.KAR", "--theirs", "--conflict", "all", "--output", "../heard.mid");
  expect(repo.bytes("../heard.mid")).toEqual(tune([58, 63, 64, 66], 80));
  expect((await repo.muse("resolve", "Song.KAR", "--theirs", "-o", "../heard.mid")).stderr).toContain("already exists");
  await repo.ok("resolve", "Song.KAR", "--theirs", "-o", "../heard.mid", "--force");
  expect(repo.bytes("../heard.mid")).toEqual(tune([58, 63, 64, 65], 80));
  expect(await repo.refusal("resolve.export", { path: "other.mid", take: "ours" })).toBe("unknown-path");

  const settle = (take, { id }) => repo.call("resolve", { paths: ["Song.KAR"], take, conflict: id });
  expect((await settle("theirs", pitch)).conflicts).toEqual(["Song.KAR"]);
  expect((await settle("ours", pace)).conflicts).toEqual([]);
  await repo.call("merge", { continue: true });
  expect(repo.bytes("Song.KAR")).toEqual(tune([58, 63, 64, 66], 70));
});

test("a rule settles a dimension by its alias", async () => {
  const repo = await startScenario();
  const rule = '[[rules]]\npath = "*.mid"\ndimension = "tempo"\nstrategy = "theirs"\n';
  await repo.diverge(
    { "a.mid": tune([60, 62]), ".museattributes": rule },
    { "a.mid": tune([59, 62], 70) },
    { "a.mid": tune([60, 62], 80) },
  );
  expect((await repo.call("merge", { branch: "side" })).conflicts).toEqual([]);
  expect(repo.bytes("a.mid")).toEqual(tune([59, 62], 80));
});

test("an unreadable file is versioned as bytes, with the reason, and never merged in part", async () => {
  const repo = await startScenario();
  await repo.diverge(
    { "a.mid": tune([60, 62]) },
    { "a.mid": tune([59, 62]).subarray(0, -9) },
    { "a.mid": tune([60, 63]) },
  );
  expect(await repo.ok("show")).toContain("not read as midi: it ends inside track 2 of 2");
  expect(await repo.refusal("midi.notes", { path: "a.mid" })).toBe("unreadable-midi");
  expect(await repo.refusal("midi.notes", { path: "b.mid" })).toBe("unknown-path");
  expect((await repo.call("merge", { branch: "side" })).conflicts).toEqual(["a.mid"]);
});

test("notes and the piano roll follow the meter and tempo", async () => {
  const repo = await startScenario();
  await repo.commit({ "a.mid": tune([60, 62, 64, 65]) });
  repo.write({ "a.mid": songBytes(track("", timeSignature(3, 4), note(60, 0), note(64, 2, 2))) });
  expect(await repo.ok("midi", "notes", "a.mid", "-c", "HEAD", "-b", "2", "-C", "0")).toBe(
    [
      "Bar  Beat  Note  Length  Velocity  Track  Channel  Seconds  Instrument",
      "2    1     F4    1       80        Lead   0        3.00     flute",
      "1 note\n",
    ].join("\n"),
  );
  expect(await repo.ok("midi", "piano-roll", "a.mid")).toBe(
    "Bar   1      2\nE4   |....#=|==....|\nC4   |#=....|......|\n",
  );
  expect((await repo.call("midi.piano-roll", { path: "a.mid", bars: "2" })).rows).toMatchObject([{ bars: ["==...."] }]);
  expect(await repo.refusal("midi.piano-roll", { path: "a.mid", bars: "9-2" })).toBe("usage");
  expect((await repo.muse("midi", "notes", "a.mid", "-b", "0")).stderr).toContain("--bar must be at least 1");

  await repo.commit({ "a.mid": songBytes(track("Lead", note(72, 0), note(74, 40)), track("Bass", note(36, 0))) });
  for (const method of ["midi.notes", "midi.note-blame"]) {
    expect((await repo.call(method, { path: "a.mid", part: "bass" })).notes).toMatchObject([{ pitch: 36 }]);
    expect(await repo.refusal(method, { path: "a.mid", part: "Tuba" })).toBe("unknown-track");
  }
  expect(await repo.ok("midi", "piano-roll", "a.mid", "--track", "Lead", "--section", "11")).toBe(
    "Bar   11\nD5   |#=......|\n",
  );
});

test("log, blame and hotspots see through merges, renames and re-saves", async () => {
  const repo = await startScenario();
  const ids = await repo.diverge(
    { "a.mid": tune([60, 62, 64, 65]) },
    { "a.mid": tune([59, 62, 64, 65]) },
    { "a.mid": tune([60, 63, 64, 67]) },
  );
  await repo.call("merge", { branch: "side", message: "merge" });
  await repo.commit({ "a.mid": null, "b.mid": repo.bytes("a.mid") });
  await repo.commit({ "b.mid": writeMidi(atDivision(song(...tracksOf([59, 63, 64, 67])), 96)) });

  const { notes } = await repo.call("midi.note-blame", { path: "b.mid" });
  expect(notes.map(({ introduced_by }) => introduced_by)).toEqual([ids.ours, ids.theirs, ids.base, ids.theirs]);
  expect(await repo.ok("midi", "note-blame", "b.mid", "--bar", "2")).toMatch(
    /\n\w{12} +tester +\S+ +2 +1 +G4 +1 +80 +Lead +theirs\n$/,
  );

  const { attributions } = await repo.call("midi.agent-map", { path: "b.mid" });
  expect(attributions.map(({ message }) => message)).toEqual(["merge", "theirs"]);

  const { events } = await repo.call("midi.note-log", { path: "b.mid" });
  expect(events.map(({ message }) => message)).toEqual(["merge", "ours", "base"]);
  expect(events[1].changes).toEqual([
    { op: "-", note: "C4 vel=80 @beat=0.00 dur=1.00" },
    { op: "+", note: "B3 vel=80 @beat=0.00 dur=1.00" },
  ]);
  expect(await repo.ok("midi", "note-log", "b.mid", "-n", "1")).toContain("~ Lead, bar 2 beat 1: F4 pitch to G4");
  expect(await repo.ok("midi", "note-hotspots")).toBe(
    "Changes  Bar  File\n2        1    a.mid\n1        2    a.mid\n5 commits analysed\n",
  );
  expect((await repo.call("midi.note-hotspots", { from: ids.ours, top: 1 })).hotspots).toEqual([
    { track: "a.mid", bar: 1, changes: 1 },
  ]);
});
