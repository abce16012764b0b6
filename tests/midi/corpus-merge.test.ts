// Edits are made to midicsv's rows and results are read back by midicsv, so that Muse is not its own judge.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { writeMidi } from "../../src/plugins/midi/model/write.ts";
import { needCorpus, needPrograms } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { merge } from "./merging.ts";

const EVERY_PIECE = process.env.MUSE_MIDI_PIECES === "all";

const filter = (program, input) => execFileSync(program, { input, maxBuffer: 2 ** 28 });

function decode(bytes) {
  const rows = filter("midicsv", bytes)
    .toString("latin1")
    .trimEnd()
    .split("\n")
    .map((line) => {
      const [track, tick, type, ...args] = line.split(", ");
      return { track: Number(track), tick: Number(tick), type, args };
    });
  const [format, tracks, division] = rows[0].args.map(Number);
  return { format, tracks, division, rows: rows.filter(({ track, type }) => track > 0 && type !== "Start_track") };
}

/** The text that midicsv gives for such a file. */
function linesOf({ format, tracks, division, rows }) {
  const lines = [`0, 0, Header, ${format}, ${tracks}, ${division}`];
  for (let track = 1; track <= tracks; track++) {
    const own = rows.filter((row) => row.track === track).sort((a, b) => a.tick - b.tick);
    const events = own
      .filter(({ type }) => type !== "End_track")
      .map(({ tick, type, args }) => [track, tick, type, ...args].join(", "));
    lines.push(`${track}, 0, Start_track`, ...events, `${track}, ${own.at(-1).tick}, End_track`);
  }
  return [...lines, "0, 0, End_of_file"];
}

const encode = (piece) => readMidi(filter("csvmidi", Buffer.from(`${linesOf(piece).join("\n")}\n`, "latin1")));

/** Notes that no other of their pitch overlaps, so that readers agree on them. */
function plainNotes({ rows }) {
  const sounding = new Map();
  const notes = [];
  for (const row of rows.filter(({ type }) => type.startsWith("Note_o"))) {
    const key = `${row.track} ${row.args[0]} ${row.args[1]}`;
    const state = sounding.get(key) ?? { count: 0, ons: [] };
    sounding.set(key, state);
    if (row.type === "Note_on_c" && row.args[2] !== "0") {
      state.count++;
      state.ons.push(row);
    } else if (state.count > 0 && --state.count === 0) {
      if (state.ons.length === 1 && row.tick > state.ons[0].tick) notes.push({ on: state.ons[0], off: row });
      sounding.delete(key);
    }
  }
  return notes.sort((a, b) => a.on.tick - b.on.tick);
}

/** Pairs of edits to a piece. Each edit takes and gives a piece, and finds its rows by identity. */
function pairsFor(piece, random) {
  const notes = plainNotes(piece);
  const first = notes[random.below(notes.length >> 1)];
  const { track, tick } = first.on;
  const [channel] = first.on.args;
  const later = random.pick(notes.filter(({ on }) => on.track === track && on.tick > tick));
  const elsewhere = random.pick(notes.filter(({ on }) => on.track !== track));
  const used = new Set(piece.rows.filter(({ type }) => type === "Note_on_c").map(({ args }) => Number(args[1])));
  const unused = Array.from({ length: 128 }, (_, pitch) => 127 - pitch).filter((pitch) => !used.has(pitch));

  const mapRows = (change) => (now) => ({ ...now, rows: now.rows.flatMap(change) });
  const set = (rows, at, value) =>
    mapRows((row) =>
      rows.includes(row.was ?? row) ? { ...row, was: row.was ?? row, args: row.args.with(at, value) } : row,
    );
  const add =
    (...rows) =>
    (now) => ({ ...now, rows: [...now.rows, ...rows] });
  const repitch = ({ on, off }, pitch) => set([on, off], 1, pitch);
  const accent = ({ on }, by) => set([on], 2, 1 + ((Number(on.args[2]) + by) % 127));
  const insert = (at, length, into = track) =>
    add(
      { track: into, tick: at, type: "Note_on_c", args: [channel, unused[1], 77] },
      { track: into, tick: at + length, type: "Note_off_c", args: [channel, unused[1], 0] },
    );
  const oldTempo = piece.rows.findLast((row) => row.type === "Tempo" && row.tick === 0);
  const tempo = (value) =>
    oldTempo ? set([oldTempo], 0, value) : add({ track: 1, tick: 0, type: "Tempo", args: [value] });
  const curve = (offset, value) =>
    add(
      ...[0, 4, 8].map((step) => ({
        track,
        tick: tick + offset + step,
        type: "Control_c",
        args: [channel, 74, value + step],
      })),
    );
  const edit = repitch(first, unused[0]);
  const separate = {
    "a note in another track": elsewhere && accent(elsewhere, 9),
    "a later note in the same track": later && accent(later, 9),
    "the same note's velocity": accent(first, 9),
    tempo: tempo(412_345),
    "an inserted note": insert(tick + 1, piece.division),
    "a controller": curve(0, 10),
    "a new track": (now) => ({ ...insert(0, 9, now.tracks + 1)(now), format: 1, tracks: now.tracks + 1 }),
    "a doubled resolution": (now) => ({
      ...mapRows((row) => ({ ...row, tick: row.tick * 2 }))(now),
      division: now.division * 2,
    }),
  };
  const clashing = {
    "one note, two pitches": [edit, repitch(first, unused[1])],
    "edit against delete": [edit, mapRows((row) => (row === first.on || row === first.off ? [] : row))],
    "two tempos": [tempo(412_345), tempo(398_765)],
    "two curves": [curve(0, 10), curve(1, 90)],
    "one pitch overlapping itself": [insert(tick + 1, piece.division), insert(tick + 5, piece.division)],
  };
  return { edit, separate, clashing };
}

test("separate edits to real pieces merge to base plus both, and clashing ones conflict", {
  timeout: 900_000,
}, (context) => {
  needPrograms(context, "midicsv", "csvmidi");
  const folder = needCorpus(context, "midi/music");
  const pieces = readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".mid"))
    .sort();
  const counts = {};
  const count = (kind) => {
    counts[kind] = (counts[kind] ?? 0) + 1;
  };
  for (const [index, name] of pieces.entries()) {
    if (!EVERY_PIECE && index % 16 !== 3) continue;
    const bytes = readFileSync(`${folder}/${name}`);
    const [base, piece] = [readMidi(bytes), decode(bytes)];
    const { edit, separate, clashing } = pairsFor(piece, seeded(index));
    const ours = encode(edit(piece));
    for (const [kind, other] of Object.entries(separate).filter(([, other]) => other)) {
      const sides = [ours, encode(other(piece))];
      const { state, clashes } = merge(base, ...(index % 2 ? sides : sides.reverse()));
      expect(clashes, `${name}: ${kind}`).toEqual([]);
      const found = filter("midicsv", writeMidi(state)).toString("latin1").trimEnd().split("\n");
      const wanted = linesOf(other(edit(piece)));
      const at = wanted.findIndex((line, row) => line !== found[row]);
      expect(at < 0 ? [] : found.slice(at, at + 4), `${name}: ${kind}`).toEqual(at < 0 ? [] : wanted.slice(at, at + 4));
      count(kind);
    }
    for (const [kind, edits] of Object.entries(clashing)) {
      expect(merge(base, ...edits.map((one) => encode(one(piece)))).clashes, `${name}: ${kind}`).toHaveLength(1);
      count(kind);
    }
  }
  expect(Object.keys(counts)).toHaveLength(13);
  if (EVERY_PIECE) console.log(counts);
});
