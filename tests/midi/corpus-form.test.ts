// Bars are inserted into and cut from real pieces, by moving their events as a DAW does.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { Meter } from "../../src/plugins/midi/model/meter.ts";
import { notesOf, notesOfTrack, withNotes } from "../../src/plugins/midi/model/notes.ts";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { needCorpus } from "../support/needs.ts";
import { heard, unlike } from "./heard.ts";
import { merge } from "./merging.ts";
import { resaved } from "./songs.ts";

const EVERY_PIECE = process.env.MUSE_MIDI_PIECES === "all";

function* pieces(context) {
  const folder = needCorpus(context, "midi/music");
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".mid"));
  for (const [index, name] of names.sort().entries()) {
    if (!EVERY_PIECE && index % 10 !== 5) continue;
    const file = readMidi(readFileSync(`${folder}/${name}`));
    const meter = new Meter(file);
    const bars = meter.locate(notesOf(file).at(-1).start).bar;
    yield { name, file, barAt: (share) => meter.bar(1 + Math.floor(bars * share)) };
  }
}

/** Notes that sound across the new bar are held through it, unless `keepsLengths`. */
function withBar(file, { start, end }, keepsLengths = true) {
  const later = (tick) => (tick >= start && tick > 0 ? tick + end - start : tick);
  const tracks = file.tracks.map((track) => {
    const moved = {
      events: track.events.map((event) => ({ ...event, tick: later(event.tick) })),
      end: later(track.end),
    };
    return keepsLengths
      ? withNotes(
          moved,
          notesOfTrack(track, 0).map((note) => ({ ...note, start: later(note.start) })),
        )
      : moved;
  });
  return resaved({ ...file, tracks });
}

function withAccent(file, { start }) {
  const { track, on } = notesOf(file).find((note) => note.start >= start) ?? notesOf(file).at(-1);
  const { events } = file.tracks[track];
  const accented = events.with(on, { ...events[on], data2: 1 + ((events[on].data2 + 20) % 127) });
  return resaved({ ...file, tracks: file.tracks.with(track, { ...file.tracks[track], events: accented }) });
}

test("a bar inserted into a real piece is a diff of at most three lines", { timeout: 900_000 }, (context) => {
  const long = [];
  for (const { name, file, barAt } of pieces(context)) {
    for (const [share, keepsLengths] of [
      [0.1, true],
      [0.3, false],
      [0.5, true],
      [0.8, false],
    ]) {
      const { lines } = diffMidi(file, withBar(file, barAt(share), keepsLengths));
      if (lines.length > 3 || !/^\+ .*inserted/.test(lines[0]))
        long.push(`${name} at ${share}: ${lines.slice(0, 5).join(" | ")}`);
    }
  }
  expect(long).toEqual([]);
});

test("two bars inserted into a real piece, and an edit after them, all survive a merge", {
  timeout: 900_000,
}, (context) => {
  const faults = [];
  for (const { name, file, barAt } of pieces(context)) {
    const [early, late, last] = [0.25, 0.5, 0.75].map(barAt);
    const theirs = withBar(withAccent(file, last), late);
    const { state, clashes } = merge(file, withBar(file, early), theirs);
    const wrong = clashes
      .map(({ description }) => description)
      .concat(unlike(heard(withBar(theirs, early)), heard(state)));
    if (wrong.length > 0) faults.push(`${name}: ${wrong.slice(0, 4)}`);
  }
  expect(faults).toEqual([]);
});
