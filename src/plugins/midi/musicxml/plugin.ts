import type { DomainPlugin } from "../../../core/plugin-api/contract.ts";
import type { Splice } from "../../kit/splice.ts";
import { isSplice, spliceBetween, spliced } from "../../kit/splice.ts";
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
    const bytes = spliced(score.bytes, edits.find(isSplice));
    return bytes.length === 0 ? NO_SCORE : scoreOf(bytes);
  },

  /** Merged notes could not be written back without losing the notation, so scores are merged by line. */
  merge: () => ({ state: null, clashes: [] }),
};
