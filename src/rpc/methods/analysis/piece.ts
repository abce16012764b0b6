import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../../method.ts";
import { credit, origin, positive, rows, selection, subject } from "../../music.ts";
import { flag, id, required, text } from "../../shapes.ts";

/** A measure of one MIDI or MusicXML file. */
function measure<Params extends z.ZodRawShape, Result extends z.ZodRawShape>(
  summary: string,
  params: () => Params,
  result: () => Result,
) {
  return defineMethod({
    summary,
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ ...subject(), ...params() }),
    result: () => z.object({ ...origin(), ...result() }),
  });
}

const none = () => ({});
const givenKey = () => ({ key: text('The key, such as "Eb major"; found from the notes by default') });
const key = () => z.string().nullable().describe("Null without pitched notes");

const rhythm = () => ({
  total_notes: z.int(),
  bars: z.int().describe("Those in which a note starts"),
  time_signature: z.string().describe("That of most bars"),
  notes_per_bar_avg: z.number(),
  syncopation_score: z.number(),
  quantization_score: z.number(),
  swing_ratio: z.number(),
  dominant_subdivision: z.string().nullable(),
  onsets_by_sixteenth: z.array(z.int()),
});

const side = () =>
  z.object({
    ref: z.string(),
    sha: id.nullable().describe("Null for the working tree"),
    rhythm: z.object(rhythm()),
    key: key(),
    density_avg: z.number(),
    bpm: z.number(),
    mean_velocity: z.number(),
  });

export const pieceAnalysisMethods = {
  "midi.harmony": measure("Finds the key, and a chord for each bar.", givenKey, () => ({
    key: key(),
    tonic_pc: z.int().nullable().describe("0 is C"),
    mode: z.enum(["major", "minor"]).nullable(),
    total_notes: z.int(),
    bars: rows({
      bar: z.int(),
      chord: z.string(),
      numeral: z.string().nullable(),
      note_count: z.int(),
      pitch_classes: z.array(z.string()),
    }),
    pitch_class_distribution: z.record(z.string(), z.int()),
  })),

  "midi.scale": measure(
    "Ranks the scales that the notes fit.",
    () => ({ top: positive("How many; 3 by default") }),
    () => ({
      matches: rows({ root: z.string(), name: z.string(), confidence: z.number(), out_of_scale_notes: z.int() }),
    }),
  ),

  "midi.rhythm": measure("Measures syncopation, tightness and swing.", none, rhythm),

  "midi.contour": measure("Describes the shape of the melody.", none, () => ({
    shape: z.enum(["ascending", "descending", "arch", "valley", "wave", "flat"]),
    intervals: z.array(z.int()).describe("The first 32"),
    range_semitones: z.int(),
    direction_changes: z.int(),
    avg_interval_size: z.number(),
    highest_pitch: z.string().nullable(),
    lowest_pitch: z.string().nullable(),
    outline: z.array(z.number()).describe("The melody's pitches, averaged down to at most 64"),
  })),

  "midi.density": measure("Counts the notes that start in each bar.", none, () => ({
    bars: rows({ bar: z.int(), note_count: z.int(), notes_per_beat: z.number() }),
  })),

  "midi.tension": measure("Rates the dissonance of each bar.", none, () => ({
    bars: rows({ bar: z.int(), tension: z.number(), label: z.enum(["consonant", "mild", "tense"]) }),
  })),

  "midi.cadence": measure("Finds cadences, by the roots of chords in the key.", givenKey, () => ({
    key: key(),
    cadences: rows({
      bar: z.int(),
      cadence_type: z.enum(["authentic", "deceptive", "plagal", "half"]),
      from_chord: z.string(),
      to_chord: z.string(),
      numerals: z.string(),
    }),
  })),

  "midi.motif": measure(
    "Finds repeated runs of intervals, and can follow them through history.",
    () => ({
      min_length: z.int().min(1).max(256).optional().describe("The fewest intervals; 3 by default"),
      min_occurrences: z.int().min(2).optional().describe("2 by default"),
      history: flag("Count each motif in every version of the file"),
      depth: positive("How many commits `history` goes back; 50 by default"),
    }),
    () => ({
      motifs: rows({
        id: z.int(),
        interval_pattern: z.array(z.int()),
        occurrences: z.int().describe("0 for one that only earlier versions have"),
        bars: z.array(z.int()),
        first_pitch: z.string(),
      }),
      history: rows({
        ...credit(),
        motifs: rows({ id: z.int(), occurrences: z.int(), inverted: z.int(), retrograde: z.int() }),
      })
        .optional()
        .describe("Oldest first"),
    }),
  ),

  "midi.voice-leading": measure("Finds parallel fifths and octaves, and large leaps.", none, () => ({
    issues: rows({
      bar: z.int(),
      issue_type: z.enum(["parallel_fifths", "parallel_octaves", "large_leap"]),
      description: z.string(),
    }),
  })),

  "midi.instrumentation": measure("Gives the instruments and range of each channel.", none, () => ({
    channels: rows({
      channel: z.int(),
      note_count: z.int(),
      pitch_min: z.int(),
      pitch_max: z.int(),
      pitch_min_name: z.string(),
      pitch_max_name: z.string(),
      register: z.string().describe("bass, mid, treble or drums"),
      mean_velocity: z.number(),
      instruments: z.array(z.string()),
      parts: z.array(z.string()),
    }),
  })),

  "midi.tempo": measure("Reads the tempo map.", none, () => ({
    estimated_bpm: z.number().describe("The tempo that lasts longest"),
    mean_bpm: z.number(),
    ticks_per_beat: z.number(),
    confidence: z.string().describe("high where the file states a tempo, else none"),
    method: z.string().describe("tempo_map, default or smpte"),
    duration_seconds: z.number(),
    tempos: rows({ bar: z.int(), beat: z.number(), bpm: z.number() }),
  })),

  "midi.velocity-profile": measure(
    "Sums up how hard the notes are struck.",
    () => ({ by_bar: flag("Add the mean of each bar") }),
    () => ({
      notes: z.int(),
      min: z.int(),
      max: z.int(),
      mean: z.number(),
      rms: z.number(),
      histogram: z.record(z.string(), z.int()),
      by_bar: rows({ bar: z.int(), mean_velocity: z.number(), note_count: z.int() }).optional(),
    }),
  ),

  "midi.compare": defineMethod({
    summary: "Sets the key, tempo, rhythm and density of two versions of a file side by side.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      path: required("The file"),
      ref_a: required("One revision"),
      ref_b: text("The other; the working tree by default"),
      ...selection(),
    }),
    result: () => z.object({ track: z.string(), a: side(), b: side() }),
  }),
};
