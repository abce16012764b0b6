import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cadencesOf } from "../../src/plugins/midi/analysis/cadence.ts";
import { contourOf } from "../../src/plugins/midi/analysis/contour.ts";
import { findKey } from "../../src/plugins/midi/analysis/key.ts";
import { motifsOf } from "../../src/plugins/midi/analysis/motif.ts";
import { Piece } from "../../src/plugins/midi/analysis/piece.ts";
import { rhythmOf } from "../../src/plugins/midi/analysis/rhythm.ts";
import { tempoOf } from "../../src/plugins/midi/analysis/tempo.ts";
import { nearestPassage, phraseOf } from "../../src/plugins/midi/evolution/find-phrase.ts";
import { sameEvents } from "../../src/plugins/midi/model/file.ts";
import { readMidi } from "../../src/plugins/midi/model/read.ts";
import { transpose } from "../../src/plugins/midi/transforms/pitch.ts";
import { resaved } from "../midi/songs.ts";
import { needCorpus } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { piece } from "./pieces.ts";

const all = () => true;

function piecesIn(context, folder: string): Piece[] {
  const root = needCorpus(context, `midi/${folder}`);
  const names = readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".mid"));
  return names.sort().map((name) => new Piece(readMidi(readFileSync(join(root, name))), name));
}

test("the key is right for at least 58 of 61 pieces, and moves with a transposition", (context) => {
  const keys = JSON.parse(readFileSync(needCorpus(context, "midi/keys/keys.json"), "utf8"));
  const pieces = piecesIn(context, "keys");
  const wrong = pieces.filter((one, at) => {
    const { tonic, mode } = findKey(one);
    const semitones = 1 + (at % 11);
    const moved = new Piece(transpose(one.file, all, { semitones }).file, one.path);
    expect(findKey(moved), one.path).toEqual({ tonic: (tonic + semitones) % 12, mode });
    return tonic !== keys[one.path].tonic_pc || mode !== keys[one.path].mode;
  });
  expect(pieces).toHaveLength(61);
  expect(wrong.length, wrong.map(({ path }) => path).join()).toBeLessThanOrEqual(3);
});

test("transposing up and then down gives the original events", (context) => {
  for (const { file, path } of [...piecesIn(context, "keys"), ...piecesIn(context, "music")]) {
    const up = transpose(file, all, { semitones: 3 });
    expect(sameEvents(up.file, file), path).toBe(up.selected === 0);
    expect(sameEvents(resaved(transpose(resaved(up.file), all, { semitones: -3 }).file), file), path).toBe(true);
  }
}, 60_000);

test("a transposed, re-timed phrase ranks its source first", (context) => {
  const pieces = [...piecesIn(context, "keys"), ...piecesIn(context, "music")];
  const random = seeded(9);
  for (const source of pieces.filter((_, at) => at % 12 === 0)) {
    const { track, channel } = random.pick(source.pitched);
    const tune = phraseOf(new Piece(source.file, "", { part: String(track + 1), channel }));
    const excerpt = tune.slice(random.below(Math.max(1, tune.length - 16))).slice(0, 16);
    const tickOf = (ticks: number) => Math.round((ticks * 720) / source.beat);
    const notes = excerpt.map(({ pitch, start }) => ({
      channel: 0,
      velocity: 80,
      pitch: pitch + 5,
      start: tickOf(start - excerpt[0].start),
      duration: 30,
    }));
    const phrase = phraseOf(piece(notes));
    const scoreOf = (one) => nearestPassage(one, phrase)?.score ?? 0;
    const rivals = pieces.filter((one) => one !== source).map(scoreOf);
    expect(scoreOf(source), source.path).toBeGreaterThan(Math.max(0.99, ...rivals));
  }
}, 60_000);

test("real pieces get varied answers, all of them numbers", (context) => {
  const answers = piecesIn(context, "music/cc0-midis").map((one) =>
    [rhythmOf, contourOf, tempoOf, cadencesOf, motifsOf].map((measure) =>
      JSON.stringify(measure(one, {}), (_, value) => (Number.isNaN(value) ? expect.unreachable(one.path) : value)),
    ),
  );
  for (const at of answers[0].keys()) expect(new Set(answers.map((row) => row[at])).size).toBeGreaterThan(5);
});
