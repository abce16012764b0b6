import { sortedPaths } from "../../../core/disk/paths.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { mergeBases } from "../../../core/model/graph.ts";
import { changedPaths } from "../../../core/model/tree.ts";
import { chordOfBar } from "../analysis/harmony.ts";
import { intervalsOf, melodiesOf } from "../analysis/lines.ts";
import type { Piece } from "../analysis/piece.ts";
import { markersOf } from "../analysis/selection.ts";
import { Digests, type Reader } from "../analysis/source.ts";
import { bandOf, clamp, mean, sum, tally } from "../analysis/statistics.ts";
import { velocityByBar } from "../analysis/velocity.ts";
import { type Bar, rounded } from "../model/meter.ts";
import { type Scope, scopeIn } from "./versions.ts";

const DIMENSIONS = ["melodic", "harmonic", "rhythmic", "structural", "dynamic"] as const;

type Dimension = (typeof DIMENSIONS)[number];
type Bag = ReadonlyMap<string | number, number>;

const LEVELS = [
  [0.15, "none"],
  [0.4, "low"],
  [0.7, "med"],
] as const;

/** Velocities this far apart, four dynamic marks, are as different as can be. */
const WIDEST_DYNAMICS = 64;

/** Each trait is as independent of the other dimensions as possible: a transposition is harmonic, and not melodic. */
function traitsOf(piece: Piece) {
  const { bars, beat, notes } = piece;
  const velocities = Uint8Array.from(notes.map(({ velocity }) => velocity)).sort();
  const in24ths = (ticks: number) => Math.round((24 * ticks) / beat);
  // A downbeat played a shade early is still a downbeat.
  const placeIn = ({ start, end }: Bar, tick: number) => in24ths(tick - start) % Math.max(1, in24ths(end - start));
  return {
    notes: notes.length,
    turns: tally(
      melodiesOf(piece).flatMap((line) => intervalsOf(line).map((step, at, all) => step * 256 + (all[at - 1] ?? 0))),
    ),
    classes: tally(piece.pitched.map(({ pitch }) => pitch % 12)),
    chords: tally(bars.flatMap((bar) => chordOfBar(bar) ?? []).map(({ root, quality }) => `${root} ${quality}`)),
    figures: tally(
      bars.flatMap((bar) => bar.struck.map((note) => placeIn(bar, note.start) * 65_536 + in24ths(note.duration))),
    ),
    layout: tally([
      ...bars.flatMap(({ bar, struck, numerator, denominator }) =>
        [...new Set(struck.map(({ channel }) => channel))].map(
          (channel) => `${bar} ${numerator}/${denominator} ${channel}`,
        ),
      ),
      ...markersOf(piece.file).map(({ tick, text }) => `marker ${piece.barOf(tick)} ${text}`),
    ]),
    quantiles: Array.from(
      { length: 32 },
      (_, at) => velocities[Math.floor(((at + 0.5) * velocities.length) / 32)] ?? 0,
    ),
    loudness: new Map(velocityByBar(piece).map(({ bar, mean_velocity }) => [bar, mean_velocity])),
  };
}

type Traits = ReturnType<typeof traitsOf>;

/** The size of the symmetric difference over the size of the union. */
function bagDistance(a: Bag, b: Bag): number {
  const shared = sum(a, ([key, count]) => Math.min(count, b.get(key) ?? 0));
  const union = sum([...a.values(), ...b.values()], (count) => count) - shared;
  return union === 0 ? 0 : 1 - shared / union;
}

const DISTANCES: Readonly<Record<Dimension, (a: Traits, b: Traits) => number>> = {
  melodic: (a, b) => bagDistance(a.turns, b.turns),
  harmonic: (a, b) => (bagDistance(a.classes, b.classes) + bagDistance(a.chords, b.chords)) / 2,
  rhythmic: (a, b) => bagDistance(a.figures, b.figures),
  structural: (a, b) => bagDistance(a.layout, b.layout),
  dynamic(a, b) {
    const overall = mean([...a.quantiles.entries()], ([at, velocity]) => Math.abs(velocity - (b.quantiles[at] ?? 0)));
    const shared = [...a.loudness].filter(([bar]) => b.loudness.has(bar));
    const byBar = mean(shared, ([bar, velocity]) => Math.abs(velocity - (b.loudness.get(bar) ?? 0)));
    return clamp(Math.max(overall, byBar) / WIDEST_DYNAMICS);
  },
};

export async function divergence(
  ctx: Reader,
  params: Scope & { a: string; b?: string; since?: string; dimensions?: Dimension[] },
) {
  const { repo } = ctx;
  const { a, b = "HEAD", since } = params;
  const [tipA, tipB] = [resolveRevision(repo, a), resolveRevision(repo, b)];
  const base = since === undefined ? (mergeBases(repo.commits, [tipA], tipB)[0] ?? null) : resolveRevision(repo, since);
  const [treeA, treeB] = [repo.treeOf(tipA), repo.treeOf(tipB)];
  const { selects, selection, requireNotes } = scopeIn(ctx, params, [treeA, treeB]);
  const changed = [treeA, treeB].flatMap(({ files }) => changedPaths(repo.treeOf(base).files, files).filter(selects));
  const wanted = DIMENSIONS.filter((name) => !params.dimensions?.length || params.dimensions.includes(name));
  const traits = new Digests(ctx, selection, traitsOf);
  const files: { track: string; scores: Record<string, number> }[] = [];
  for (const path of sortedPaths(new Set(changed))) {
    const [one, other] = [await traits.of(treeA.files.get(path), path), await traits.of(treeB.files.get(path), path)];
    if (!one?.notes && !other?.notes) continue;
    const scoreOf = (name: Dimension) => (one?.notes && other?.notes ? rounded(DISTANCES[name](one, other)) : 1);
    files.push({ track: path, scores: Object.fromEntries(wanted.map((name) => [name, scoreOf(name)])) });
  }
  requireNotes(changed.length === 0 || files.length > 0);
  const dimensions = wanted.map((dimension) => {
    const score = rounded(mean(files, ({ scores }) => scores[dimension] ?? 0));
    return { dimension, score, level: bandOf(score, LEVELS, "high") };
  });
  const overall_score = rounded(mean(dimensions, ({ score }) => score));
  return { branch_a: a, branch_b: b, common_ancestor: base, dimensions, overall_score, files };
}
