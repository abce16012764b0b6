// One song, edited in its source and exported by abc2midi and by MuseScore. Each merge must sound like the export that
// has both edits.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { needCorpus } from "../support/needs.ts";
import { heard, unlike } from "./heard.ts";
import { merge } from "./merging.ts";

const EXPORTERS = ["abc2midi", "musescore"];

/** No merge can know what the new violin plays in bars 5 and 6, which the other side inserted. */
const withoutUnknowable = (note) =>
  note.instrument === 40 && note.start >= 16 * 480 && note.start < 24 * 480 ? null : note;

test.for(EXPORTERS)("edits exported by %s merge to the export that has both", (exporter, context) => {
  const folder = needCorpus(context, "exports");
  const read = (name) => readMidi(readFileSync(`${folder}/${exporter}/${name}.mid`));
  const [, ...cases] = readFileSync(`${folder}/cases.tsv`, "utf8").trim().split("\n");
  const faults = cases.flatMap((row) => {
    const [ours, theirs, expected] = row.split("\t");
    const mask = expected === "add-violin+insert-two-bars" ? withoutUnknowable : undefined;
    return [
      [ours, theirs],
      [theirs, ours],
    ].flatMap((sides) => {
      const { state, clashes } = merge(read("base"), ...sides.map(read));
      if (expected === "conflict") return clashes.length === 1 ? [] : `${sides}: ${clashes.length} clashes`;
      if (clashes.length > 0) return `${sides}: ${clashes[0].address}: ${clashes[0].description}`;
      const wrong = unlike(heard(read(expected), mask), heard(state, mask));
      return wrong.length === 0 ? [] : `${sides}: wrong: ${wrong.slice(0, 4)}`;
    });
  });
  expect(cases.length).toBeGreaterThan(100);
  expect(faults).toEqual([]);
});

test.for(EXPORTERS)("the diff of an edit exported by %s is one line in a musician's words", (exporter, context) => {
  const folder = needCorpus(context, "exports");
  const read = (name) => readMidi(readFileSync(`${folder}/${exporter}/${name}.mid`));
  const wanted = {
    "insert-two-bars": /^\+ 2 bars inserted at bar 5 /,
    "insert-rest": /^\+ 1 bar inserted at bar 5 \(silent\)/,
    "count-in": /^\+ 1 bar inserted at bar 1 /,
    "repeat-chorus": /^\+ bars 5-8 repeated/,
    "cut-chorus": /^- bars 5-8 cut /,
    "swap-sections": /^~ bars 13-16 moved to bar 9/,
    "shorten-bar": /^~ bar 4 changed from 4\/4 to 2\/4/,
    pickup: /^\+ pickup of 1 beat added/,
    "other-ending": /^\+ 2 bars added at the end/,
    "key-up": /^~ whole piece up 2 semitones \(C major to D major\)/,
    "add-violin": /^\+ Violin added/,
    "remove-piano": /^- Acoustic grand piano removed/,
    crash: /^. Drums, bar 17 beat 1.*crash cymbal/,
  };
  for (const [name, line] of Object.entries(wanted)) {
    expect(diffMidi(read("base"), read(name)).lines, name).toEqual([expect.stringMatching(line)]);
  }
  expect(diffMidi(read("base"), read("bass-dynamics")).lines).toEqual([
    expect.stringContaining("bars 13-16 of Electric bass (finger) softer"),
    expect.stringContaining("bars 17-21 of Electric bass (finger) louder"),
  ]);
});
