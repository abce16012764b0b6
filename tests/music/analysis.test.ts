import { describe, expect, test } from "vitest";
import { cadencesOf } from "../../src/plugins/midi/analysis/cadence.ts";
import { contourOf } from "../../src/plugins/midi/analysis/contour.ts";
import { harmonyOf } from "../../src/plugins/midi/analysis/harmony.ts";
import { instrumentationOf } from "../../src/plugins/midi/analysis/instrumentation.ts";
import { findKey } from "../../src/plugins/midi/analysis/key.ts";
import { motifsOf } from "../../src/plugins/midi/analysis/motif.ts";
import { Piece } from "../../src/plugins/midi/analysis/piece.ts";
import { densityOf, rhythmOf } from "../../src/plugins/midi/analysis/rhythm.ts";
import { scalesOf } from "../../src/plugins/midi/analysis/scale.ts";
import { tempoOf } from "../../src/plugins/midi/analysis/tempo.ts";
import { tensionOf } from "../../src/plugins/midi/analysis/tension.ts";
import { velocityProfileOf } from "../../src/plugins/midi/analysis/velocity.ts";
import { voiceLeadingOf } from "../../src/plugins/midi/analysis/voice-leading.ts";
import { META } from "../../src/plugins/midi/model/file.ts";
import { message, meta, note, song, tempo, timeSignature, track } from "../midi/songs.ts";
import { chords, drums, line, piece, shifted } from "./pieces.ts";

const chordsOf = (one) => harmonyOf(one, {}).bars.map(({ chord }) => chord);

describe("harmony", () => {
  test("a ii-V-I over drums, in spite of a false key signature", () => {
    const result = harmonyOf(piece(chords("Dm7 G7 Cmaj7"), drums(12), meta(META.keySignature, 0, [4, 1])), {});
    expect(result).toMatchObject({ key: "C major", total_notes: 12, pitch_class_distribution: { C: 2, "F#": 0 } });
    expect(result.bars.map(({ chord, numeral }) => `${chord} ${numeral}`)).toEqual([
      "Dmin7 ii7",
      "Gdom7 V7",
      "Cmaj7 Imaj7",
    ]);
  });

  test("chords are spelt as their key spells them", () => {
    const result = harmonyOf(piece(shifted(chords("Cm Ab Fm G7 Cm"), 5)), {});
    expect([result.key, ...result.bars.map(({ chord }) => chord)]).toEqual([
      "F minor",
      "Fmin",
      "Dbmaj",
      "Bbmin",
      "Cdom7",
      "Fmin",
    ]);
  });

  test.each([
    ["B3 D4 F4", "Bdim"],
    ["B3 D4 F4 Ab4", "Bdim7"],
    ["C4 E4 G#4", "Caug"],
    ["C4 D4 G4", "Csus2"],
    ["G3 C4 D4", "Gsus4"],
    ["C3 G3 C4", "C5"],
    ["E3 G3 C4", "Cmaj"],
    ["C3 C4", "??"],
  ])("%s is %s", (names, chord) => {
    expect(chordsOf(piece(line(names, 0, 0, { duration: 1920 })))).toEqual([chord]);
  });

  test("bars follow 3/4, a held chord counts in each, and a spill over the bar line does not", () => {
    expect(chordsOf(piece(timeSignature(3, 4), chords("C F G C", 3, { duration: 1470 })))).toEqual([
      "Cmaj",
      "Fmaj",
      "Gmaj",
      "Cmaj",
    ]);
    expect(chordsOf(piece(chords("Am", 8)))).toEqual(["Amin", "Amin"]);
  });

  test("even a symmetric scale has a key that moves with it", () => {
    const notes = line("C4 D4 E4 F#4 G#4 A#4");
    const { tonic, mode } = findKey(piece(notes));
    for (let by = 1; by < 12; by++)
      expect(findKey(piece(shifted(notes, by)))).toEqual({ tonic: (tonic + by) % 12, mode });
  });
});

test.each([
  ["C4 D4 E4 F4 G4 A4 B4 C5 G4 C4", "C major"],
  ["D4 E4 F4 G4 A4 B4 C5 D5 A4 F4 D4", "D dorian"],
  ["A3 B3 C4 D4 E4 F4 G#4 A4 E4 A3", "A harmonic minor"],
  ["E4 G4 A4 B4 D5 E5 B4 E4", "E minor pentatonic"],
  ["A3 C4 D4 Eb4 E4 G4 A4 E4 A3", "A blues"],
  ["C4 C#4 D4 D#4 E4 F4 F#4 G4 G#4 A4 A#4 B4 C5", "C chromatic"],
])("the scale of %s is %s", (names, scale) => {
  const [{ root, name, confidence }] = scalesOf(piece(line(names), drums(4)), {}).matches;
  expect([`${root} ${name}`, confidence]).toEqual([scale, 1]);
});

describe("cadence", () => {
  const cadences = (notes, key?) =>
    cadencesOf(piece(notes), { key }).cadences.map((one) => `${one.bar} ${one.cadence_type}`);

  test.each([
    ["Dm7 G7 Cmaj7", ["3 authentic"]],
    ["C F G C", ["4 authentic"]],
    ["C Am F C", ["4 plagal"]],
    ["C C G7 Am", ["4 deceptive"]],
    ["C C F G C F G7 C", ["4 half", "8 authentic"]],
    ["Cm Fm G7 Ab Cm Fm G Cm", ["4 deceptive", "8 authentic"]],
    ["C C C C", []],
  ])("%s", (symbols, expected) => expect(cadences(chords(symbols))).toEqual(expected));

  test("two chords a bar", () => expect(cadences(chords("C Am Dm G7 C C", 2))).toEqual(["3 authentic"]));

  test("the roots decide, by the key", () => {
    expect(cadences(chords("C G"), "C major")).toEqual(["2 half"]);
    expect(cadences(chords("C G"), "g")).toEqual(["2 plagal"]);
    expect(() => cadences(chords("C G"), "H")).toThrow("is not a key");
  });
});

describe("rhythm", () => {
  const eighths = (offbeat: number) =>
    Array.from({ length: 8 }, (_, beat) => [note(60, beat, 0.25), note(62, beat + offbeat, 0.25)]).flat();

  test("straight, swung and dotted eighths", () => {
    expect(rhythmOf(piece(eighths(0.5)))).toMatchObject({
      swing_ratio: 1,
      quantization_score: 1,
      syncopation_score: 0.5,
      dominant_subdivision: "8th",
    });
    expect(rhythmOf(piece(eighths(320 / 480).map((one) => ({ ...one, start: Math.round(one.start) }))))).toMatchObject({
      swing_ratio: 2,
      quantization_score: 0.667,
    });
    expect(rhythmOf(piece(eighths(0.75))).swing_ratio).toBe(3);
  });

  test("a waltz has three beats a bar, and a jig is neither swung nor syncopated", () => {
    expect(rhythmOf(piece(timeSignature(3, 4), line("C4 E4 G4 C4 E4 G4 C4 E4 G4 C4 E4 G4")))).toMatchObject({
      bars: 4,
      time_signature: "3/4",
      notes_per_bar_avg: 3,
      syncopation_score: 0,
      dominant_subdivision: "quarter",
      onsets_by_sixteenth: [4, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0],
    });
    expect(rhythmOf(piece(timeSignature(6, 8), line("C4 E4 G4 C4", 1.5)))).toMatchObject({
      syncopation_score: 0,
      swing_ratio: 1,
    });
  });

  test("density through a change of meter", () => {
    expect(densityOf(piece(timeSignature(3, 4, 4), line("C4 D4", 2), line("C4 D4 E4 F4 G4 A4", 0.5, 4))).bars).toEqual([
      { bar: 1, note_count: 2, notes_per_beat: 0.5 },
      { bar: 2, note_count: 6, notes_per_beat: 2 },
    ]);
  });
});

test.each([
  ["C4 D4 E4 D4 F4 G4 A4 C5", "ascending"],
  ["C5 A4 G4 E4 C4", "descending"],
  ["C4 E4 G4 C5 G4 E4 C4", "arch"],
  ["C5 G4 C4 G4 C5", "valley"],
  ["C4 G4 C4 G4 C4 G4", "wave"],
  ["C4 C4 D4 C4", "flat"],
])("the contour of %s is %s", (names, shape) => expect(contourOf(piece(line(names))).shape).toBe(shape));

test("the contour is that of the tune, not of what is played under it", () => {
  expect(contourOf(piece(line("C5 G5 E5", 2), line("C3 G3 C3 G3 C3 G3"), drums(6)))).toMatchObject({
    intervals: [7, -3],
    range_semitones: 7,
    direction_changes: 1,
    avg_interval_size: 5,
    highest_pitch: "G5",
  });
});

test("a fifth is consonant, a third mild and a semitone tense", () => {
  expect(tensionOf(piece(line("C4 C4 C4", 4), line("G4 Eb4 C#4", 4), drums(12))).bars).toEqual([
    { bar: 1, tension: 0, label: "consonant" },
    { bar: 2, tension: 0.3, label: "mild" },
    { bar: 3, tension: 1, label: "tense" },
  ]);
});

describe("motif", () => {
  test("a planted motif is found in three keys, and nothing else is", () => {
    const notes = line("C4 D4 E4 G4 F4 B3 A#4 C#4 G4 A4 B4 D5 C5 C#5 D#4 F#5 D4 E4 F#4 A4 G4");
    expect(motifsOf(piece(notes, drums(21)), {}).motifs).toEqual([
      { id: 0, interval_pattern: [2, 2, 3, -2], occurrences: 3, bars: [1, 3, 5], first_pitch: "C4" },
    ]);
    expect(motifsOf(piece(notes), { min_occurrences: 4 }).motifs).toEqual([]);
    expect(motifsOf(piece(notes), { min_length: 5 }).motifs).toEqual([]);
  });

  test.each([2, 4, 40])("an ostinato played %i times is one motif", (times) => {
    const notes = line(Array(times).fill("C4 E4 G4 A4").join(" "));
    expect(motifsOf(piece(notes), {}).motifs).toMatchObject([{ interval_pattern: [4, 3, 2], occurrences: times }]);
  });
});

test("parallels and leaps are found, and contrary motion is clean", () => {
  const issues = (...lines) =>
    voiceLeadingOf(piece(lines.map((names) => line(names, 4)))).issues.map((one) => `${one.bar} ${one.issue_type}`);
  expect(issues("C3 D3", "G3 A3")).toEqual(["2 parallel_fifths"]);
  expect(issues("C3 C3 D3", "E4 E4 F4", "C5 C5 D5")).toEqual(["3 parallel_octaves"]);
  expect(issues("C3 B2", "E4 D5")).toEqual(["2 large_leap"]);
  expect(issues("C3 B2 C3", "G3 G3 G3", "E4 F4 E4")).toEqual([]);
  const duet = song(track("Low", line("C3 D3")), track("High", line("G4 A4", 1, 0, { channel: 1 })));
  expect(voiceLeadingOf(new Piece(duet, "")).issues).toMatchObject([{ description: "C3 to D3 under G4 to A4" }]);
});

test("instrumentation", () => {
  const band = song(
    track("Bass", message("program", 0, 32), line("E1 E2")),
    track("Lead", message("program", 0, 73, 0, 1), line("C5 C6", 1, 0, { channel: 1, velocity: 100 })),
    track("Kit", drums(1)),
  );
  expect(instrumentationOf(new Piece(band, "")).channels).toMatchObject([
    { channel: 0, register: "bass", pitch_min_name: "E1", instruments: ["acoustic bass"], parts: ["Bass"] },
    { channel: 1, register: "treble", pitch_max: 84, instruments: ["flute"], mean_velocity: 100 },
    { channel: 9, register: "drums", note_count: 2 },
  ]);
});

test("the tempo is read from the map", () => {
  expect(tempoOf(piece(tempo(130), line("C4 D4", 0.75)))).toMatchObject({ estimated_bpm: 130, method: "tempo_map" });
  expect(tempoOf(piece(tempo(120), tempo(60, 4), chords("C G")))).toMatchObject({
    estimated_bpm: 60,
    mean_bpm: 80,
    duration_seconds: 6,
    tempos: [{ bar: 1 }, { bar: 2, bpm: 60 }],
  });
  expect(tempoOf(piece(line("C4")))).toMatchObject({ estimated_bpm: 120, method: "default", confidence: "none" });
});

test("the velocity profile", () => {
  const profile = velocityProfileOf(piece(note(60, 0, 1, { velocity: 20 }), note(60, 4, 1, { velocity: 100 })), {
    by_bar: true,
  });
  expect(profile).toMatchObject({ min: 20, max: 100, mean: 60, rms: 72.111, histogram: { pp: 1, mf: 0, ff: 1 } });
  expect(profile.by_bar.map(({ mean_velocity }) => mean_velocity)).toEqual([20, 100]);
});

test("a part, a channel or a section narrows a piece, and format 2 plays in sequence", () => {
  const marks = [meta(META.marker, 0, "Verse"), meta(META.marker, 4, "Chorus"), meta(META.marker, 8, "Verse")];
  const file = song(track("Keys", marks, chords("C F G")), track("Pad", chords("Am", 4, { channel: 2 })));
  const under = (selection, format = 1) => chordsOf(new Piece({ ...file, format }, "", selection));
  expect(under({ part: "keys", section: "verse" })).toEqual(["Cmaj", "Gmaj"]);
  expect(under({ section: "2-3" })).toEqual(["Fmaj", "Gmaj"]);
  expect([under({ part: "2" }), under({ channel: 2 })]).toEqual([["Amin"], ["Amin"]]);
  expect(under({}, 2)).toEqual(["Cmaj", "Fmaj", "Gmaj", "Amin"]);
});

test("a piece past the limit of bars is refused", () => {
  expect(() => piece(note(60, 0, 100_000))).toThrow("too long to analyse");
});
