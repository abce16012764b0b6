import type { DomainPlugin } from "../../../core/plugin-api/contract.ts";
import { diffMidi, NO_FILE } from "../diff/diff.ts";
import type { MidiEdit } from "../diff/edits.ts";
import { type MidiFile, NO_BYTES } from "../model/file.ts";
import { readMusicXml } from "./read.ts";

/**
 * The notes are only a view of the score. Most of a score is notation that they leave out, so the bytes are kept too.
 */
interface Score {
  readonly bytes: Uint8Array;
  readonly notes: MidiFile;
}

/** The one edit that `apply` uses. The others describe it. */
interface Splice {
  readonly kind: "bytes";
  readonly offset: number;
  readonly removed: number;
  readonly inserted_base64: string;
}

function spliceBetween(before: Uint8Array, after: Uint8Array): Splice {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
  const inserted_base64 = Buffer.from(after.subarray(head, after.length - tail)).toString("base64");
  return { kind: "bytes", offset: head, removed: before.length - head - tail, inserted_base64 };
}

const scoreOf = (bytes: Uint8Array): Score => ({ bytes, notes: readMusicXml(bytes) });

const NO_SCORE: Score = { bytes: NO_BYTES, notes: NO_FILE };

export const musicXmlPlugin: DomainPlugin<Score, MidiEdit | Splice> = {
  name: "musicxml",
  schema: {
    description: "MusicXML scores, described by their notes and merged by line",
    version: "1",
    dimensions: [{ name: "score", description: "The whole score" }],
  },
  deserialize: scoreOf,
  serialize: ({ bytes }) => bytes,
  empty: () => NO_SCORE,

  diff(before, after) {
    if (Buffer.compare(before.bytes, after.bytes) === 0)
      return { edits: [], summary: "no changes", lines: [], bump: "none" };
    const splice = () => spliceBetween(before.bytes, after.bytes);
    const delta = diffMidi(before.notes, after.notes);
    if (delta.bump === "none") {
      const lines = ["~ notation or layout changed; the notes are the same"];
      return { edits: [splice()], summary: "no note changes", lines, bump: "patch" };
    }
    return {
      summary: delta.summary,
      bump: delta.bump,
      get edits() {
        return [...delta.edits, splice()];
      },
      get outline() {
        return delta.outline;
      },
      get lines() {
        return delta.lines;
      },
      get detail() {
        return delta.detail;
      },
    };
  },

  apply(score, edits) {
    const splice = edits.find((edit) => edit.kind === "bytes");
    if (splice === undefined) return score;
    const { offset, removed, inserted_base64 } = splice;
    const inserted = Buffer.from(inserted_base64, "base64");
    const bytes = Buffer.concat([score.bytes.subarray(0, offset), inserted, score.bytes.subarray(offset + removed)]);
    return bytes.length === 0 ? NO_SCORE : scoreOf(bytes);
  },

  /** Merged notes could not be written back without losing the notation, so scores are merged by line. */
  merge: () => ({ state: null, clashes: [] }),
};
