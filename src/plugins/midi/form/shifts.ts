import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { mix } from "../compare/likeness.ts";
import type { Grid, Layer } from "./grid.ts";

/** A figure that occurs more often than this says little about where it came from, and is slow to count. */
const MAX_OCCURRENCES = 16;

const MAX_ELECTED = 20;

/** The distances, in cells, by which passages may have shifted. The likeliest come first, and 0 before all. */
export function likelyShifts({ old, now }: Grid): number[] {
  const byFigures = elected(
    old.lines.map((line, index) => [[...figuresIn(line)], [...figuresIn(defined(now.lines[index]))]]),
  );

  // In very repetitive music every figure is too common to vote, but the bars that differ where they stand are few.
  const unlike = (layer: Layer, other: Layer) => {
    const there = new Map(other.bars.map(({ from, music }) => [from, music]));
    return layer.bars.flatMap(({ from, music }) => (there.get(from) === music ? [] : { cell: from, hash: music }));
  };
  const byBars = elected([[unlike(old, now), unlike(now, old)]]);
  const byEnds = old.lines.flatMap((line, index) =>
    [0, -1].map((end) => cellOf(defined(now.lines[index]?.at(end))) - cellOf(defined(line.at(end)))),
  );

  // Where the meter changed, each bar has shifted by a distance of its own.
  const byMeter = old.bars.map(({ from }, bar) => (now.bars[bar]?.from ?? from) - from);
  return [...new Set([0, now.end - old.end, ...byFigures, ...byBars, ...byEnds, ...byMeter])];
}

interface Landmark {
  readonly hash: number;
  readonly cell: number;
}

/** Each new landmark shares one vote among the distances to its old occurrences. Returns those with the most. */
function elected(lists: readonly (readonly [olds: readonly Landmark[], news: readonly Landmark[]])[]): number[] {
  const votes = new Map<number, number>();
  for (const [olds, news] of lists) {
    const known = groupBy(olds, ({ hash }) => hash);
    for (const { hash, cell } of news) {
      const occurrences = known.get(hash) ?? [];
      if (occurrences.length > MAX_OCCURRENCES) continue;
      for (const { cell: was } of occurrences)
        votes.set(cell - was, (votes.get(cell - was) ?? 0) + 1 / occurrences.length);
    }
  }
  const ranked = [...votes].sort(([a, aVotes], [b, bVotes]) => bVotes - aVotes || Math.abs(a) - Math.abs(b));
  return ranked.slice(0, MAX_ELECTED).map(([by]) => by);
}

const cellOf = (note: number) => Math.floor(note / 128);

/** Each run of three notes, by its pitches and its rhythm. */
function* figuresIn(line: Float64Array): Iterable<Landmark> {
  for (let at = 2; at < line.length; at++) {
    const [first, second, third] = [defined(line[at - 2]), defined(line[at - 1]), defined(line[at])];
    yield { hash: mix(mix(mix(1, first % 128), second - first), third - second), cell: cellOf(first) };
  }
}
