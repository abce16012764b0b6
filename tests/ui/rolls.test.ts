import { XMLValidator } from "fast-xml-parser";
import { expect, test } from "vitest";
import { LIGHT } from "../../src/cli/roll/palette.ts";
import { controller, note, songBytes, tempo, timeSignature, track } from "../midi/songs.ts";
import { startScenario } from "../support/scenario.ts";
import { nightDrive, secondTake } from "./night-drive.ts";

const marks = ({ tracks }) => tracks.map(({ name, notes }) => `${name}: ${notes.map((n) => `${n.change} ${n.pitch}`)}`);

test("a roll has both versions by track, each with its own tempo", async () => {
  const repo = await startScenario();
  const meters = [timeSignature(3, 4), timeSignature(6, 8, 6)];
  const lead = track("Lead", note(60, 0), note(62, 1), note(64, 2));
  await repo.commit({ "a.mid": songBytes(track("", meters), lead, track("Bass", note(36, 0, 12, { channel: 1 }))) });
  const edited = track("Lead", note(60, 0), note(63, 1), note(64, 2), note(72, 7, 0.5));
  repo.write({ "a.mid": songBytes(track("", meters, tempo(60, 4)), edited), "words.txt": "la\n" });
  const { files } = await repo.call("roll.diff");
  expect(files.map(({ path }) => path)).toEqual(["a.mid"]);
  const [{ roll }] = files;
  expect(marks(roll)).toEqual(["Lead: kept 60,changed 63,kept 64,added 72", "Bass: removed 36"]);
  expect(roll.tracks[0].notes[1]).toMatchObject({ beat: 1, beats: 1, was: { pitch: 62 } });
  expect(roll).toMatchObject({
    beats: 12,
    meters: [
      { beat: 0, bar: 1, numerator: 3 },
      { beat: 6, bar: 3, denominator: 8 },
    ],
    tempos: { before: [{ bpm: 120 }], after: [{ bpm: 120 }, { beat: 4, bpm: 60, seconds: 2 }] },
  });
  const [first] = (await repo.call("roll.diff", { commit: "HEAD" })).files;
  expect(marks(first.roll)).toEqual(["Lead: added 60,added 62,added 64", "Bass: added 36"]);
  expect(first.roll.beats).toBe(12);
});

test("a roll marks a cut, and says where the notes after it were", async () => {
  const repo = await startScenario();
  const bars = (...roots) =>
    roots.flatMap((root, bar) => [0, 1, 2, 3].map((beat) => note(root + beat, 4 * bar + beat)));
  await repo.commit({ "a.mid": songBytes(track("Lead", bars(60, 70, 50, 40))) });
  repo.write({ "a.mid": songBytes(track("Lead", bars(60, 50, 40))) });
  const [{ roll }] = (await repo.call("roll.diff")).files;
  expect(roll.marks).toEqual([{ kind: "cut", description: "bar 2 cut", beat: 4, beats: 0 }]);
  const noteOf = (pitch) => roll.tracks[0].notes.find((one) => one.pitch === pitch);
  expect(noteOf(50)).toMatchObject({ change: "kept", beat: 4, slid: -4, was: { beat: 8 } });
  expect(noteOf(70)).toMatchObject({ change: "removed", cut: true });

  await repo.commit({}, "Cut a bar");
  const { notes } = await repo.call("midi.note-blame", { path: "a.mid" });
  expect(new Set(notes.map(({ message }) => message))).toEqual(new Set(["Change a.mid"]));
});

test("a clash of controllers is marked on the roll, and names the branches even after a pick", async () => {
  const repo = await startScenario();
  const version = (level, pitch) => ({ "a.mid": songBytes(track("Lead", note(pitch, 0), controller(7, 2, level))) });
  await repo.diverge(version(10, 60), version(20, 61), version(30, 62));
  const [{ clashes, names }] = (await repo.call("merge", { branch: "side" })).conflict_details;
  const [volume, pitch] = clashes;
  const { roll } = await repo.call("roll.conflict", { path: "a.mid", conflict: volume.id });
  expect([names, roll.marks]).toEqual([
    { ours: "main", theirs: "side" },
    [{ kind: "settings", description: "Lead: volume", beat: 2, beats: 0 }],
  ]);
  const left = await repo.call("resolve", { paths: ["a.mid"], take: "ours", conflict: pitch.id });
  expect(left.conflict_details[0].clashes).toMatchObject([{ description: "main (ours): 20; side (theirs): 30" }]);
});

test("a side that deleted the file is an empty side of the conflict", async () => {
  const repo = await startScenario();
  const version = (pitch) => ({ "a.mid": songBytes(track("Lead", note(pitch, 0))) });
  await repo.diverge(version(60), { "a.mid": null }, version(62));
  await repo.call("merge", { branch: "side" });
  expect(marks((await repo.call("roll.conflict", { path: "a.mid" })).roll)).toEqual(["Lead: added 62"]);
  expect(await repo.refusal("roll.conflict", { path: "b.mid" })).toBe("unknown-path");
});

test("diff --svg draws each note in its change's colour, and keeps names as text", async () => {
  const repo = await startScenario();
  const name = "<script>&\x01.mid";
  await repo.commit({ [name]: nightDrive() });
  repo.write({ [name]: secondTake(), "torn.mid": "MThd" });
  const { stdout, stderr } = await repo.muse("diff", "--svg", "../out.svg");
  expect(stdout).toContain("Wrote ../out.svg");
  expect(stderr).toContain("torn.mid: Cannot be read as MIDI");
  const picture = repo.read("../out.svg");
  expect(XMLValidator.validate(picture)).toBe(true);
  expect(picture).toContain("&#60;script&#62;&#38;\ufffd.mid");
  const drawn = (change) => picture.split("<g ")[1].split(`rx="2" fill="${LIGHT[change]}"`).length - 1;
  // A changed note is drawn where it was, too.
  expect(["added", "removed", "changed"].map(drawn)).toEqual([7, 6, 10]);
  await repo.commit({});
  expect(await repo.ok("diff", "--svg", "-", "HEAD~1", "HEAD")).toBe(picture);
});

test("diff --svg replaces no song, and writes nothing when there is nothing to draw", async () => {
  const repo = await startScenario();
  await repo.commit({ "a.mid": nightDrive() });
  expect(await repo.muse("diff", "--svg", "a.svg")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("no change to a MIDI file"),
  });
  expect(repo.read("a.svg")).toBeNull();
  repo.write({ "a.mid": secondTake() });
  expect((await repo.muse("diff", "--svg", "a.mid")).stderr).toContain("a.mid exists and is not an .svg file");
  expect(repo.bytes("a.mid").equals(secondTake())).toBe(true);
  expect((await repo.muse("diff", "--svg", "no/a.svg")).stderr).toContain("no/a.svg cannot be written");
});
