import { expect, test, vi } from "vitest";
import { Repository } from "../../src/core/repository/repository.ts";
import { agentMap } from "../../src/plugins/midi/evolution/agent-map.ts";
import { divergence } from "../../src/plugins/midi/evolution/divergence.ts";
import { emotionDiff } from "../../src/plugins/midi/evolution/emotion.ts";
import { findPhrase } from "../../src/plugins/midi/evolution/find-phrase.ts";
import { grooveCheck } from "../../src/plugins/midi/evolution/groove.ts";
import { motif } from "../../src/plugins/midi/evolution/motif-history.ts";
import { atDivision } from "../../src/plugins/midi/model/resolution.ts";
import { writeMidi } from "../../src/plugins/midi/model/write.ts";
import { searchHistory } from "../../src/plugins/midi/query/search.ts";
import { note, song, songBytes, tempo, track } from "../midi/songs.ts";
import { startScenario } from "../support/scenario.ts";
import { chords, drums, line, shifted, TUNE } from "./pieces.ts";

const solo = (...items) => songBytes(track("Piano", ...items));

test("groove-check flags the commits that humanize, and no other", async () => {
  const repo = await startScenario();
  const band = (...more) => songBytes(track("Lead", line(TUNE), ...more), track("Kit", drums(16)));
  await repo.commit({ "a.mid": band(), "b.mid": solo(drums(800)) }, "write");
  await repo.commit({ "a.mid": band(note(70, 0, 0.25, { start: 160 }), note(71, 0.125)) }, "add a triplet and a 32nd");
  await repo.call("midi.humanize", { path: "a.mid", part: "Lead", seed: 1 });
  const loosened = await repo.commit({}, "humanize");
  await repo.commit({ "notes.txt": "later\n" }, "no music");
  await repo.call("midi.humanize", { path: "a.mid", part: "Lead", seed: 2, timing: 0.008 });
  await repo.commit({}, "again");
  const flagged = async (params) =>
    (await repo.call("groove-check", params)).entries.map(({ status }) => status !== "OK");
  expect(await flagged({})).toEqual([false, false, true, false, true]);
  expect(await flagged({ range: "HEAD~3..HEAD~1" })).toEqual([true, false]);
  for (const params of [{ track: "b.mid" }, { track: "kit" }, { threshold: 0.1 }])
    expect(await flagged(params)).not.toContain(true);
  expect(await repo.call("groove-check", { range: "HEAD~1" })).toMatchObject({
    flagged_commits: 1,
    worst_commit: loosened,
  });
  expect(await repo.refusal("groove-check", { track: "tuba" })).toBe("no-notes");
  expect(await repo.muse("groove-check", "--strict")).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("2 of 5 commits"),
  });
});

test("a fast, loud, high major piece made slow, soft, low and minor", async () => {
  const repo = await startScenario();
  await repo.commit({ "a.mid": solo(tempo(170), shifted(chords("C F G C C F G C", 1, { velocity: 110 }), 12)) });
  await repo.commit({ "a.mid": solo(tempo(60), shifted(chords("Cm Fm G Cm", 4, { velocity: 40 }), -12)) });
  const { dimensions, level } = await repo.call("emotion-diff");
  const deltas = Object.fromEntries(dimensions.map(({ dimension, delta }) => [dimension, Math.sign(delta)]));
  expect([deltas, level]).toMatchObject([{ energy: -1, valence: -1, darkness: 1 }, "major"]);
  expect(await repo.call("emotion-diff", { a: "HEAD" })).toMatchObject({ drift: 0, level: "minimal" });
  expect(await repo.call("midi.compare", { path: "a.mid", ref_a: "HEAD~1" })).toMatchObject({
    a: { key: "C major", bpm: 170, density_avg: 4 },
    b: { key: "C minor", bpm: 60, density_avg: 1, sha: null },
  });
});

test("each kind of edit diverges in its own dimension", async () => {
  const repo = await startScenario();
  const tune = line(TUNE);
  const base = await repo.commit({ "a.mid": solo(tune) });
  const edits = {
    melodic: tune.map((one, at) => ({ ...one, pitch: one.pitch + (at % 2) * 12 })),
    harmonic: shifted(tune, 1),
    rhythmic: tune.map((one, at) => ({ ...one, start: one.start - (at % 2) * 120, duration: 240 })),
    structural: tune.map((one) => ({ ...one, channel: 4 })),
    dynamic: tune.map((one) => ({ ...one, velocity: 30 })),
  };
  for (const [name, notes] of Object.entries(edits)) {
    await repo.commit({ "a.mid": solo(notes) });
    const { dimensions } = await repo.call("divergence", { a: base });
    expect(dimensions.filter(({ score }) => score > 0.4).map(({ dimension }) => dimension)).toEqual([name]);
  }
  expect(await repo.call("divergence", { a: "main" })).toMatchObject({ overall_score: 0, files: [] });
  expect((await repo.json("divergence", base, "main", "--dimensions", "melodic,dynamic")).dimensions).toMatchObject([
    { dimension: "melodic", score: 0, level: "none" },
    { dimension: "dynamic", score: 0.781, level: "high" },
  ]);
});

test("a motif is followed through history, inverted and lost", async () => {
  const repo = await startScenario();
  await repo.commit({ "a.mid": solo(line("C4 D4 E4 G4 C#3 F4 G4 A4 C5")) });
  await repo.commit({ "a.mid": solo(line("C4 D4 E4 G4 C#3 F4 G4 A4 C5 F#5 E5 D5 B4")) });
  await repo.commit({ "a.mid": solo(line("C4 C5")) });
  const { motifs, history } = await repo.call("midi.motif", { path: "a.mid", history: true });
  expect(motifs).toMatchObject([{ interval_pattern: [2, 2, 3], occurrences: 0 }]);
  expect(history.map(({ motifs: [{ occurrences, inverted }] }) => [occurrences, inverted])).toEqual([
    [2, 0],
    [2, 1],
    [0, 0],
  ]);
});

test("find-phrase finds a tune in a file since deleted, from a phrase kept outside", async () => {
  const repo = await startScenario();
  const lead = track("Lead", line(TUNE, 1, 8, { channel: 1 }));
  const source = await repo.commit({
    "old.mid": songBytes(track("Keys", chords("C F G C C F")), lead),
    "near.mid": solo(line("F4 A4 G4 C5 Bb4 G4 E4 F4")),
    "other.mid": solo(line("C4 C#4 C4 C#4 C4 C#4 C4 C#4")),
  });
  await repo.commit({ "old.mid": null, "broken.mid": "MThd" });
  repo.write({
    "../hook.mid": solo(tempo(200), shifted(line("F4 A4 G4 C5 B4 G4 E4 F4", 0.25), 3)),
    "two.mid": solo(line("C4 D4")),
  });
  const { matches, warnings } = await repo.json("midi", "find-phrase", "-q", "../hook.mid");
  expect(matches).toMatchObject([
    { score: 1, track: "old.mid", part: "Lead", bar: 4, transposition: -3, commit_id: source },
    { track: "near.mid", score: 0.829 },
  ]);
  expect(warnings).toEqual([expect.stringContaining("broken.mid cannot be read as MIDI")]);
  expect(await repo.refusal("midi.find-phrase", { query: "two.mid" })).toBe("phrase-too-short");
});

test("agent-map credits each bar's last editor, through a merge and past a re-save", async () => {
  const repo = await startScenario();
  const { base, ours, theirs } = await repo.diverge(
    { "a.mid": solo(line("C4 D4 E4", 4)) },
    { "a.mid": solo(line("C5 D4 E4", 4)) },
    { "a.mid": solo(line("C4 D4 G4", 4)) },
  );
  await repo.call("merge", { branch: "side" });
  await repo.commit({ "a.mid": writeMidi(atDivision(song(track("Piano", line("C5 D4 G4", 4))), 960)) });
  const mapOf = async (params) => (await repo.call("midi.agent-map", { path: "a.mid", ...params })).attributions;
  expect((await mapOf({})).map(({ commit_id }) => commit_id)).toEqual([ours, base, theirs]);
  expect((await mapOf({ commit: ours, depth: 1 })).map(({ or_earlier }) => or_earlier)).toEqual([false, true, true]);
});

test("check runs the default rules, or those of a file", async () => {
  const repo = await startScenario({ init: { domain: "midi" } });
  const cluster = line("C4 C#4 D4 D#4 E4 F4 F#4 G4 G#4", 0, 4, { duration: 480 });
  await repo.commit({ "a.mid": solo(line("C2 D2"), line("G2 A2"), cluster, drums(8)), "b.mid": solo(line(TUNE)) });
  expect(await repo.call("check")).toMatchObject({
    violations: [
      {
        rule_name: "max_polyphony",
        address: "a.mid",
        description: "bar 2: 9 notes sound at once, over the limit of 8",
      },
    ],
    rules_checked: 4,
    has_errors: false,
  });
  const rule = (type, params = "") => `[[rule]]\nrule_type = "${type}"\nseverity = "error"\n[rule.params]\n${params}\n`;
  repo.write({
    ".muse/midi_invariants.toml":
      rule("pitch_range", "min_pitch = 38") + rule("key_consistency") + rule("no_parallel_fifths"),
    "typo.toml": rule("pitch_range", "min = 3"),
  });
  expect((await repo.call("midi.check")).violations).toMatchObject([
    { rule_name: "key_consistency", track: "a.mid" },
    { rule_name: "no_parallel_fifths", bar: 1 },
    { rule_name: "pitch_range", addresses: ["C2 at bar 1 beat 1"] },
  ]);
  expect((await repo.muse("check", "--strict")).exitCode).toBe(1);
  expect(await repo.ok("midi", "check", "--strict", "-t", "b.mid")).toContain("No violations");
  await expect(repo.call("midi.check", { rules: "typo.toml" })).rejects.toThrow("typo.toml");
});

test("history commands read each blob once", async () => {
  const scenario = await startScenario();
  const versions = [0, 1, 0, 2, 1].map((semitones) => solo(shifted(line(TUNE), semitones)));
  for (const bytes of versions) await scenario.commit({ "a.mid": bytes, "copy.mid": bytes });
  const repo = new Repository(scenario.root);
  const ws = {
    repo,
    caller: { cwd: scenario.root },
    task: { throwIfCancelled() {}, progress() {}, warn: expect.unreachable },
  };
  const read = vi.spyOn(repo.objects, "read");
  for (const [run, params, blobs] of [
    [grooveCheck, {}, 3],
    [findPhrase, { query: "a.mid" }, 3],
    [searchHistory, { expression: "bar > 9" }, 3],
    [motif, { path: "a.mid", commit: "HEAD", history: true }, 3],
    [agentMap, { path: "a.mid" }, 2],
    [emotionDiff, {}, 2],
    [divergence, { a: "HEAD~1" }, 2],
  ]) {
    read.mockClear();
    await run(ws, params);
    expect([read.mock.calls.length, new Set(read.mock.calls.flat()).size], run.name).toEqual([blobs, blobs]);
  }
});

test("every analysis answers for a piece, for drums alone and for no notes, and names a bad file", async () => {
  const repo = await startScenario();
  await repo.commit({
    "a.mid": solo(chords("Dm7 G7 Cmaj7")),
    "kit.mid": solo(drums(4)),
    "none.mid": solo(),
    "bad.mid": "text",
  });
  const names =
    "harmony scale rhythm contour density tension cadence motif voice-leading instrumentation tempo velocity-profile";
  for (const name of names.split(" ")) {
    for (const path of ["a.mid", "kit.mid", "none.mid"]) {
      expect(await repo.call(`midi.${name}`, { path })).toMatchObject({ track: path, commit: "working tree" });
    }
    expect(await repo.refusal(`midi.${name}`, { path: "bad.mid" })).toBe("unreadable-midi");
  }
  repo.write({ "a.mid": null });
  expect(await repo.refusal("midi.harmony", { path: "a.mid" })).toBe("unknown-path");
  expect(await repo.refusal("midi.harmony", { path: "kit.mid", section: "Coda" })).toBe("unknown-section");
  expect(await repo.ok("midi", "cadence", "a.mid", "-c", "HEAD")).toMatch(
    /^a.mid \(\w{12}\): 1 cadence in C major\nbar 3 {2}authentic {2}Gdom7 to Cmaj7 {2}V7-Imaj7\n$/,
  );
});

test("check follows the repository's domain", async () => {
  const code = await startScenario({ init: { domain: "code" } });
  await code.commit({ "a.py": "import b\n", "b.py": "import a\n" });
  expect(await code.call("check")).toMatchObject({
    domain: "code",
    violations: [{ rule_name: "no_cycles" }],
    has_errors: true,
  });
  const other = await startScenario({ init: { domain: "scaffold" } });
  await other.commit({ "a.txt": "a\n" });
  expect(await other.call("check")).toMatchObject({ domain: "scaffold", violations: [], rules_checked: 0 });
});
