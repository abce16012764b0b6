import * as z from "zod";
import { defineMethod, EVERYWHERE } from "../method.ts";
import { channel, origin, positive, rows, subject } from "../music.ts";
import { flag, required, text } from "../shapes.ts";

const writing = () => ({
  dry_run: flag("Report without writing"),
  force: flag("Overwrite other work that is not committed; `undo` brings it back"),
});

/** A change to the notes of one MIDI file. */
function rewrite<Params extends z.ZodRawShape, Result extends z.ZodRawShape>(
  summary: string,
  params: () => Params,
  result: () => Result,
) {
  return defineMethod({
    summary,
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({ ...subject(), ...params(), ...writing() }),
    result: () =>
      z.object({
        ...origin(),
        notes: z.int().describe("How many were selected"),
        changed: z.int().describe("How many were altered or added"),
        dry_run: z.boolean(),
        ...result(),
      }),
  });
}

const none = () => ({});
const clamp = () => flag("Stop a pitch at 0 or 127 instead of refusing");
const seed = () => z.int().min(0).max(0xffffffff).optional().describe("Makes the result repeatable");
const velocity = (about: string) => z.int().min(1).max(127).optional().describe(about);
const noteValue = () =>
  z
    .enum(["whole", "half", "quarter", "8th", "16th", "32nd", "triplet-8th", "triplet-16th"])
    .optional()
    .describe("16th by default");

export const transformsMethods = {
  "midi.transpose": rewrite(
    "Shifts pitches, leaving drums alone.",
    () => ({ semitones: z.int().min(-127).max(127).describe("Negative goes down"), clamp: clamp() }),
    none,
  ),

  "midi.invert": rewrite(
    "Mirrors pitches about a pivot.",
    () => ({ pivot: text("Such as C4 or 60; the first note by default"), clamp: clamp() }),
    () => ({ pivot: z.string() }),
  ),

  "midi.retrograde": rewrite("Reverses the order of each voice's pitches, and leaves the rhythm.", none, none),

  "midi.quantize": rewrite(
    "Moves the starts of notes toward a grid.",
    () => ({
      grid: noteValue(),
      strength: z.number().min(0).max(1).optional().describe("How much of the way; 1 by default"),
    }),
    none,
  ),

  "midi.humanize": rewrite(
    "Varies timing and velocity at random.",
    () => ({
      timing: z.number().min(0).max(1).optional().describe("The most that a note moves, in beats; 0.01 by default"),
      velocity: z.int().min(0).max(127).optional().describe("The most that a velocity changes; 6 by default"),
      seed: seed(),
    }),
    () => ({ seed: z.int() }),
  ),

  "midi.arpeggiate": rewrite(
    "Spreads chords into single notes.",
    () => ({
      rate: noteValue(),
      order: z.enum(["up", "down", "up-down", "random"]).optional().describe("up by default"),
      seed: seed(),
    }),
    () => ({ seed: z.int().nullable().describe("Null unless the order is random") }),
  ),

  "midi.normalize": rewrite(
    "Maps velocities onto a range.",
    () => ({ min: velocity("40 by default"), max: velocity("110 by default") }),
    none,
  ),

  "midi.mix": defineMethod({
    summary: "Writes a file that plays two files together.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      a: required("The file whose tempo and meter are kept"),
      b: required("The other file"),
      output: required("Where to write, in the working tree"),
      commit: text("A revision to read both from; the working tree by default"),
      part_a: text("Only this track of `a`"),
      part_b: text("Only this track of `b`"),
      channel_a: channel("Move all of `a` but its drums to this channel"),
      channel_b: channel("The same for `b`"),
      ...writing(),
    }),
    result: () =>
      z.object({ output: z.string(), tracks: z.int(), notes: z.int(), ticks_per_beat: z.int(), dry_run: z.boolean() }),
  }),

  "midi.shard": defineMethod({
    summary: "Splits a file at bar lines into files that each play alone.",
    access: "destructive",
    transports: EVERYWHERE,
    params: () => ({
      ...subject(),
      shards: positive("How many; 4 by default"),
      bars_per_shard: positive("Instead of `shards`"),
      output_dir: text("A folder in the working tree; shards by default"),
      ...writing(),
    }),
    result: () =>
      z.object({
        ...origin(),
        shards: rows({ path: z.string(), first_bar: z.int(), last_bar: z.int(), notes: z.int() }),
        dry_run: z.boolean(),
      }),
  }),
};
