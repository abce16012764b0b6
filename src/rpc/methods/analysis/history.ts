import * as z from "zod";
import { checkParams, checkReport } from "../../invariants.ts";
import { defineMethod, EVERYWHERE, LOCAL_ONLY } from "../../method.ts";
import { credit, positive, rows, scope, selection } from "../../music.ts";
import { id, required, text } from "../../shapes.ts";

const depth = () => positive("How many commits to go back; 50 by default");
const emotion = () => z.object({ energy: z.number(), valence: z.number(), tension: z.number(), darkness: z.number() });
const dimension = () => z.enum(["melodic", "harmonic", "rhythmic", "structural", "dynamic"]);

export const historyAnalysisMethods = {
  "groove-check": defineMethod({
    summary: "Flags commits that change how tightly the notes keep to the grid.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      range: text("A range A..B, or a revision for the 10 commits up to it; HEAD by default"),
      threshold: z.number().min(0).optional().describe("In beats; 0.002 by default"),
      ...scope(),
    }),
    result: () =>
      z.object({
        commit_range: z.string(),
        threshold: z.number(),
        total_commits: z.int(),
        flagged_commits: z.int(),
        worst_commit: id.nullable().describe("Null where none is flagged"),
        entries: rows({
          ...credit(),
          notes: z.int(),
          groove_score: z.number(),
          drift_delta: z.number(),
          onset_shift: z.number(),
          track: z.string().nullable().describe("The file whose notes moved most"),
          status: z.enum(["OK", "WARN", "FAIL"]),
        }).describe("Oldest first"),
      }),
  }),

  "emotion-diff": defineMethod({
    summary: "Compares the energy, valence, tension and darkness of two commits, by a heuristic.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ a: text("HEAD~1 by default"), b: text("HEAD by default"), ...scope() }),
    result: () =>
      z.object({
        commit_a: id,
        commit_b: id,
        vector_a: emotion(),
        vector_b: emotion(),
        dimensions: rows({ dimension: z.string(), value_a: z.number(), value_b: z.number(), delta: z.number() }),
        drift: z.number(),
        level: z.enum(["minimal", "subtle", "moderate", "significant", "major"]),
      }),
  }),

  divergence: defineMethod({
    summary: "Measures how far the music of two branches has grown apart.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      a: required("One branch or revision"),
      b: text("The other; HEAD by default"),
      since: text("Compare the files changed since this commit; the merge base by default"),
      dimensions: z.array(dimension()).optional().describe("All five by default"),
      ...scope(),
    }),
    result: () =>
      z.object({
        branch_a: z.string(),
        branch_b: z.string(),
        common_ancestor: id.nullable(),
        dimensions: rows({ dimension: dimension(), score: z.number(), level: z.enum(["none", "low", "med", "high"]) }),
        overall_score: z.number(),
        files: rows({ track: z.string(), scores: z.record(z.string(), z.number()) }),
      }),
  }),

  "midi.find-phrase": defineMethod({
    summary: "Searches files and commits for a phrase, in any key and at any tempo.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      query: required("The file that holds the phrase"),
      query_base64: z
        .base64()
        .max(1_400_000)
        .optional()
        .describe("That file's bytes, where it is not in the working tree"),
      commit: text("Where to start; HEAD by default"),
      depth: depth(),
      min_score: z.number().min(0).max(1).optional().describe("0.5 by default"),
      top: positive("How many matches; 20 by default"),
      ...scope(),
    }),
    result: () =>
      z.object({
        track: z.string().nullable(),
        query: z.string(),
        matches: rows({
          score: z.number(),
          track: z.string(),
          part: z.string(),
          bar: z.int(),
          transposition: z.int().describe("Semitones from the phrase to the match"),
          ...credit(),
        }),
      }),
  }),

  "midi.query": defineMethod({
    summary: "Finds the bars in history that fit an expression.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      expression: required("Such as: note.pitch >= C5 and harmony.quality == min"),
      from: text("Where to start going back; HEAD by default"),
      to: text("Stop before this commit"),
      max_results: z.int().min(1).max(100_000).optional().describe("100 by default"),
      ...scope(),
    }),
    result: () =>
      rows({
        commit_id: id,
        commit_short: z.string(),
        commit_message: z.string(),
        author: z.string(),
        agent_id: z.string(),
        committed_at: z.string(),
        track: z.string(),
        bar: z.int(),
        notes: rows({
          pitch: z.int(),
          pitch_class: z.int(),
          velocity: z.int(),
          channel: z.int(),
          beat: z.number(),
          duration_beats: z.number(),
        }).describe("Those that fit"),
        chord: z.string(),
        matched_on: z.string(),
      }),
  }),

  "midi.agent-map": defineMethod({
    summary: "Names who last changed the notes of each bar.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({ path: required("The file"), commit: text("HEAD by default"), depth: depth(), ...selection() }),
    result: () =>
      z.object({
        track: z.string(),
        start_ref: z.string(),
        attributions: rows({
          bar: z.int(),
          ...credit(),
          or_earlier: z.boolean().describe("The search ended here, with the bar still unchanged"),
        }),
      }),
  }),

  "midi.check": defineMethod({
    summary: "Runs the MIDI invariant rules on a commit, in a repository of any domain.",
    access: "read",
    transports: LOCAL_ONLY,
    params: () => ({ ...checkParams(), ...scope() }),
    result: () =>
      checkReport().extend({
        violations: z.array(
          checkReport()
            .shape.violations.element.omit({ address: true })
            .extend({ track: z.string(), bar: z.int(), addresses: z.array(z.string()) }),
        ),
      }),
  }),

  check: defineMethod({
    summary: "Runs the invariant rules of the repository's domain on a commit.",
    access: "read",
    transports: LOCAL_ONLY,
    params: checkParams,
    result: checkReport,
  }),
};
