import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { flag, required, text, texts } from "../shapes.ts";

const beat = () => z.number().describe("Quarter notes from the start");

const tone = () => ({
  beat: beat(),
  beats: z.number().describe("Its length in quarter notes"),
  pitch: z.int(),
  velocity: z.int(),
  channel: z.int(),
});

const tempos = () => z.array(z.object({ beat: beat(), bpm: z.number(), seconds: z.number() }));

const roll = () =>
  z.object({
    beats: z.number().describe("Where the last note of either side ends"),
    meters: z.array(z.object({ beat: beat(), bar: z.int(), numerator: z.int(), denominator: z.int() })),
    tempos: z.object({ before: tempos(), after: tempos() }),
    marks: z
      .array(
        z.object({
          kind: z.enum(["inserted", "cut", "moved", "settings"]),
          description: z.string(),
          beat: beat(),
          beats: z.number().describe("0 for a cut"),
        }),
      )
      .describe("Changes of form, and in a conflict the disputed settings, on the newer version's timeline"),
    tracks: z.array(
      z.object({
        name: z.string(),
        program: z.int().describe("Its first General MIDI program"),
        notes: z.array(
          z.object({
            change: z.enum(["kept", "added", "removed", "changed"]),
            ...tone(),
            was: z.object(tone()).optional().describe("What it was before, if it changed or slid along with its bar"),
            slid: z.number().optional().describe("How many beats later its old bar now is, if that bar moved"),
            cut: z.literal(true).optional().describe("It was removed together with its bar"),
          }),
        ),
      }),
    ),
  });

const rolledFile = () =>
  z.object({
    path: z.string(),
    summary: z.string().describe("The change in words, or why there is no roll"),
    roll: roll().nullable(),
  });

export type RolledFile = z.output<ReturnType<typeof rolledFile>>;
export type Roll = z.output<ReturnType<typeof roll>>;
export type RollTrack = Roll["tracks"][number];
export type RollNote = RollTrack["notes"][number];
export type Tone = NonNullable<RollNote["was"]>;

export const uiMethods = {
  "roll.diff": defineMethod({
    summary: "Gives every note of each changed MIDI file, marked as kept, added, removed or changed.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      from: text("HEAD by default"),
      to: text("The working tree by default"),
      operands: texts("As for `diff`"),
      paths: texts("Only these files, folders or globs"),
      staged: flag("Compare with the stage"),
      unstaged: flag("Compare the stage with the working tree"),
      commit: text("Compare this commit with its first parent instead"),
    }),
    result: () => z.object({ files: z.array(rolledFile()) }),
  }),

  "roll.conflict": defineMethod({
    summary: "Compares what `resolve` would write for our side, as before, with what it would for theirs, as after.",
    access: "read",
    transports: EVERYWHERE,
    params: () => ({
      path: required("A conflicted MIDI file"),
      conflict: text("The id of one clash inside the file, or `all`; each side's whole file by default"),
    }),
    result: rolledFile,
  }),
};
