// Two versions of a piece on a grid of sixteenths, and how well they agree when one is shifted against the other.

import { countWhile } from "../../../common/count-while.ts";
import { defined } from "../../../common/defined.ts";
import { channelOf, isInitialSetting, SLACK } from "../compare/items.ts";
import { mix } from "../compare/likeness.ts";
import { isDrums, type Part } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import { isChannelEvent } from "../model/file.ts";
import type { Note } from "../model/notes.ts";

export const CELLS_PER_BEAT = 4;

/**
 * A note is three features, so that one that was edited still counts for something: its pitch in its part, the fact
 * that the part plays there, and its exact timing and velocity. Another event is one small feature.
 */
const WEIGHTS = { pitch: 6, onset: 1, touch: 1, event: 1 };

/** What a note is worth when all of it agrees. */
export const NOTE_WEIGHT = WEIGHTS.pitch + WEIGHTS.onset + WEIGHTS.touch;

/** A feature is one number: its cell times this, plus a hash whose low three bits are its weight. */
const CELL = 2 ** 32;

const featureOf = (cell: number, hash: number, weight: number) => cell * CELL + (((hash & ~7) | weight) >>> 0);

/** Running totals by cell, so that the sum over any range takes one subtraction. */
export class Totals {
  readonly #sums: Int32Array;

  constructor(cells: number, features: Iterable<number>) {
    const sums = new Int32Array(cells + 1);
    for (const feature of features) {
      const next = Math.floor(feature / CELL) + 1;
      if (next <= cells) sums[next] = defined(sums[next]) + (feature & 7);
    }
    for (let cell = 1; cell <= cells; cell++) sums[cell] = defined(sums[cell]) + defined(sums[cell - 1]);
    this.#sums = sums;
  }

  over(from: number, to: number): number {
    const clamped = (cell: number) => defined(this.#sums[Math.max(0, Math.min(cell, this.#sums.length - 1))]);
    return clamped(to) - clamped(from);
  }
}

export interface LayerBar {
  readonly from: number;
  readonly to: number;
  readonly music: number;
}

/** One version, with only the parts that both versions have. */
export class Layer {
  /** Each part's notes as cell times 128 plus pitch, sorted. */
  readonly lines: readonly Float64Array[];
  readonly features: Float64Array;
  /** The cell of the last note, and the end of that note's bar. */
  readonly last: number;
  readonly end: number;
  /** The cell by which every note has ended. */
  readonly quiet: number;
  readonly weight: Totals;
  /** The cells at which a bar starts, in order, up to and including `end`. Each has the length of the bar before it. */
  readonly barLines: ReadonlyMap<number, number>;
  #bars: LayerBar[] | undefined;

  /** `intervals` is added to each part's pitches. */
  constructor(score: Score, parts: readonly Part[], intervals: readonly number[]) {
    const size = score.beat / CELLS_PER_BEAT;
    const features: number[] = [];
    this.lines = parts.map(({ notes }, index) => {
      const line = Float64Array.from(notes, ({ start, pitch, duration, velocity }) => {
        const cell = Math.round(start / size);
        const own = Math.max(0, Math.min(127, pitch + defined(intervals[index])));
        const pitched = mix(mix(1, index), own + 1);
        const touch = mix(mix(mix(pitched, Math.round(start - cell * size)), duration), velocity);
        features.push(
          featureOf(cell, pitched, WEIGHTS.pitch),
          featureOf(cell, mix(2, index), WEIGHTS.onset),
          featureOf(cell, touch, WEIGHTS.touch),
        );
        return cell * 128 + own;
      });
      return line.sort();
    });
    for (const feature of eventFeatures(score, parts)) features.push(feature);
    this.features = Float64Array.from(features).sort();
    this.last = Math.max(0, ...this.lines.map((line) => Math.floor((line.at(-1) ?? 0) / 128)));
    this.end = Math.max(this.last + 1, Math.round(score.barAt(0, this.last * size).end / size));
    const lastRelease = parts
      .flatMap(({ notes }) => notes)
      .reduce((latest, note) => Math.max(latest, note.start + note.duration), 0);
    // Exporters release notes early, so this rounds up to an eighth.
    this.quiet = Math.max(this.last + 1, 2 * Math.ceil(lastRelease / size / 2 - SLACK));
    this.weight = new Totals(this.end, this.features);
    const barLines = new Map([[0, 0]]);
    for (let cell = 0; cell < this.end; ) {
      const next = Math.max(cell + 1, Math.round(score.barAt(0, (cell + 0.5) * size).end / size));
      barLines.set(next, next - cell);
      cell = next;
    }
    this.barLines = barLines;
  }

  /** The bar that holds a cell, or the nearest one. */
  barAt(cell: number): LayerBar {
    return defined(this.bars[Math.max(0, countWhile(this.bars, ({ from }) => from <= cell) - 1)]);
  }

  /** Each bar's cells, with a hash that is equal for bars that have the same notes. */
  get bars(): readonly LayerBar[] {
    this.#bars ??= [...this.barLines].slice(1).map(([to, length]) => {
      const from = to - length;
      const hashOf = (line: Float64Array) =>
        notesIn(line, { from, to }).reduce((hash, note) => mix(hash, note - from * 128 + 1), 1);
      return { from, to, music: this.lines.map(hashOf).reduce(mix, length) };
    });
    return this.#bars;
  }
}

/** Only a setting's first event in each cell counts, so that a dense curve does not outweigh the notes. */
function* eventFeatures(score: Score, parts: readonly Part[]): Iterable<number> {
  const indexes = new Map(parts.map((part, index) => [part, index]));
  const seen = new Set<number>();
  for (const placed of score.tracks.flatMap(({ others }) => others)) {
    const { event, track } = placed;
    const part = score.partAt(track, channelOf(placed));
    const index = part === undefined ? -1 : indexes.get(part);
    if (index === undefined || isInitialSetting(placed, score.beat)) continue;
    const cell = Math.round((CELLS_PER_BEAT * event.tick) / score.beat);
    const [setting, value] = isChannelEvent(event)
      ? [event.type === "controller" ? event.data1 : 128 + event.type.length, event.data1 * 128 + event.data2]
      : [256 + event.code, event.data.reduce(mix, 0)];
    const hash = mix(mix(3, index), setting);
    const key = featureOf(cell, hash, 0);
    if (seen.has(key)) continue;
    seen.add(key);
    yield featureOf(cell, mix(hash, value), WEIGHTS.event);
  }
}

/** In cells. The old cells `from` to `to` are `by` cells later in the new version. */
export interface Run {
  readonly from: number;
  readonly to: number;
  readonly by: number;
}

export class Grid {
  readonly old: Layer;
  readonly now: Layer;
  readonly #agreements = new Map<number, Totals>();

  constructor(before: Score, after: Score, pairs: readonly (readonly [Part, Part])[]) {
    const intervals = pairs.map(([old, now]) => (isDrums(old) ? 0 : likeliestInterval(old.notes, now.notes)));
    this.old = new Layer(
      before,
      pairs.map(([old]) => old),
      intervals,
    );
    this.now = new Layer(
      after,
      pairs.map(([, now]) => now),
      pairs.map(() => 0),
    );
  }

  /** By old cell, the weight of the features that the new version has `by` cells later. */
  agreement(by: number): Totals {
    const totals =
      this.#agreements.get(by) ?? new Totals(this.old.end, common(this.old.features, this.now.features, by * CELL));
    this.#agreements.set(by, totals);
    return totals;
  }

  agreed({ from, to, by }: Run): number {
    return this.agreement(by).over(from, to);
  }

  /** The weight of the fuller of a run's two versions. */
  weightOf({ from, to, by }: Run): number {
    return Math.max(this.old.weight.over(from, to), this.now.weight.over(from + by, to + by));
  }

  /** Whether a run has the same pitches at the same times in both versions. */
  hasSameNotes({ from, to, by }: Run): boolean {
    return this.old.lines.every((line, index) => {
      const [olds, news] = [
        notesIn(line, { from, to }),
        notesIn(defined(this.now.lines[index]), { from: from + by, to: to + by }),
      ];
      return olds.length === news.length && common(olds, news, by * 128).length === olds.length;
    });
  }

  /** From 0 to 1. Silence fits silence. */
  fit(run: Run): number {
    const weight = this.weightOf(run);
    return weight === 0 ? 1 : this.agreed(run) / weight;
  }
}

/** Of two sorted lists, the values of the first that the second has too, greater by `by`. */
export function common(olds: Float64Array, news: Float64Array, by: number): number[] {
  const found: number[] = [];
  for (let i = 0, j = 0; i < olds.length && j < news.length; ) {
    const old = defined(olds[i]);
    const order = old + by - defined(news[j]);
    if (order === 0) found.push(old);
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return found;
}

/** The transposition under which a part's two versions use the same pitches most nearly equally often. */
function likeliestInterval(olds: readonly Note[], news: readonly Note[]): number {
  const countsOf = (notes: readonly Note[]) => {
    const counts = new Int32Array(128);
    for (const { pitch } of notes) counts[pitch] = defined(counts[pitch]) + 1;
    return counts;
  };
  const [old, now] = [countsOf(olds), countsOf(news)];
  const overlapAt = (by: number) =>
    old.reduce((total, count, pitch) => total + Math.min(count, now[pitch + by] ?? 0), 0);
  // After a cut, what is left may fit other keys just as well, so staying in the key wins all near ties.
  let best = { by: 0, overlap: 1.1 * overlapAt(0) + 1 };
  if (best.overlap >= Math.min(olds.length, news.length)) return 0;
  for (let distance = 1; distance <= 36; distance++) {
    for (const by of [distance, -distance]) {
      const overlap = overlapAt(by);
      if (overlap > best.overlap) best = { by, overlap };
    }
  }
  return best.by;
}

/** The notes of a line that start in a range of cells. */
export function notesIn(line: Float64Array, { from, to }: { from: number; to: number }): Float64Array {
  const countBefore = (cell: number) => countWhile(line, (note) => note < cell * 128);
  return line.subarray(countBefore(from), countBefore(to));
}
