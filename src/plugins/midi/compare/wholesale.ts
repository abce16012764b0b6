// Edits that were made alike to every note of a passage: transpositions, and changes of dynamics.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { DRUM_CHANNEL } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { anchorOf } from "./items.ts";
import type { Match } from "./match.ts";
import { MIN_PASSAGE } from "./moves.ts";
import { runsOf } from "./pairing.ts";
import { isDrums, isSounding, type Part } from "./parts.ts";
import type { Score } from "./score.ts";

type NotePair = readonly [old: Note, now: Note];

/** Old ticks. It is infinite at an end where it reaches the first or last note. */
export interface Passage {
  readonly from: number;
  readonly to: number;
  /** The notes that went along, in time order. */
  readonly pairs: readonly [NotePair, ...NotePair[]];
}

export interface Transposition extends Passage {
  readonly interval: number;
}

export interface Dynamics extends Passage {
  /** What the change makes of a velocity. Undefined where the passage does not show that. */
  velocityFor(old: number): number | undefined;
}

export const covers = ({ from, to }: Passage, tick: number) => from <= tick && tick < to;

export const isWhole = ({ from, to }: Passage) => from === -Infinity && to === Infinity;

/** Whether it is too long to be a correction of single notes. */
export const isBroad = (passage: Passage) => passage.pairs.length >= (isWhole(passage) ? 1 : 2) * MIN_PASSAGE;

const intervalOf = ([old, now]: NotePair) => now.pitch - old.pitch;

export class Wholesale {
  /** The passages in which every pitched part moved by one interval. */
  readonly keyChanges: readonly Transposition[];
  readonly #transpositions = new Map<Part, Transposition[]>();
  readonly #dynamics = new Map<Part, Dynamics[]>();
  readonly #score: Score;

  constructor({ before, notes }: Match) {
    this.#score = before;
    const changed = notes.pairs.filter(([old, now]) => old.pitch !== now.pitch || old.velocity !== now.velocity);
    const pairs =
      changed.length < MIN_PASSAGE ? [] : notes.pairs.toSorted(([a], [b]) => a.start - b.start || a.pitch - b.pitch);
    for (const [part, own] of groupBy(pairs, ([old]) => defined(before.partOf(old)))) {
      if (!isDrums(part)) this.#transpositions.set(part, this.#transpositionsIn(own));
      const louderOrSofter = this.#passagesIn(own, markingsOf(own));
      this.#dynamics.set(part, louderOrSofter.flatMap(asDynamics));
    }
    const pitched = before.file.format === 2 ? [] : pairs.filter(([old]) => old.channel !== DRUM_CHANNEL);
    this.keyChanges = this.#transpositionsIn(pitched).filter(
      (passage) => isBroad(passage) && this.#takesEveryPart(passage, pitched),
    );
  }

  transpositionsOf(part: Part | null | undefined): readonly Transposition[] {
    return (part && this.#transpositions.get(part)) ?? [];
  }

  dynamicsOf(part: Part | null | undefined): readonly Dynamics[] {
    return (part && this.#dynamics.get(part)) ?? [];
  }

  /** The interval by which most pitched parts moved at a tick, or 0. Octaves do not count, since they keep the key. */
  prevailingAt(tick: number): number {
    const pitched = this.#score.parts.filter((part) => isSounding(part) && !isDrums(part));
    const intervals = pitched.map(
      (part) => this.transpositionsOf(part).find((one) => covers(one, tick))?.interval ?? 0,
    );
    const classes = groupBy(intervals, (interval) => ((interval % 12) + 12) % 12);
    const [pitchClass, most] = [...classes].find(([, { length }]) => 2 * length > pitched.length) ?? [0, []];
    return pitchClass === 0 ? 0 : defined(most[0]);
  }

  #transpositionsIn(pairs: readonly NotePair[]): Transposition[] {
    return this.#passagesIn(pairs, intervalOf).map((one) => ({ ...one, interval: intervalOf(one.pairs[0]) }));
  }

  /** The runs of notes with one `amountOf` other than 0. A few notes that differ, such as corrections, do not end one. */
  #passagesIn(pairs: readonly NotePair[], amountOf: (pair: NotePair) => number): Passage[] {
    const alike = (some: readonly NotePair[]) => runsOf(some, (a, b) => amountOf(a) === amountOf(b));
    const runs = alike(pairs);
    const places = new Map(pairs.map((pair, at) => [pair, at]));
    // Untouched notes at either end show where a passage stops, however few they are.
    const counts = (run: readonly NotePair[], at: number) =>
      run.length >= MIN_PASSAGE || ((at === 0 || at === runs.length - 1) && amountOf(defined(run[0])) === 0);
    const joined = alike(runs.filter(counts).flat());
    return joined.flatMap((run, at) => {
      const [first, last] = [run[0], defined(run.at(-1))];
      const length = defined(places.get(last)) - defined(places.get(first)) + 1;
      if (amountOf(first) === 0 || 4 * run.length < 3 * length) return [];
      const [earlier, later] = [joined[at - 1]?.at(-1), joined[at + 1]?.[0]];
      const { beat } = this.#score;
      const [start, end] = [anchorOf(first[0], beat), anchorOf(last[0], beat)];
      const [barStart, barEnd] = [
        this.#score.barAt(first[0].track, start).start,
        this.#score.barAt(last[0].track, end).end,
      ];
      const leadsIn = earlier === undefined && defined(places.get(first)) < MIN_PASSAGE;
      const leadsOut = later === undefined && pairs.length - defined(places.get(last)) <= MIN_PASSAGE;
      const from = leadsIn ? -Infinity : earlier && anchorOf(earlier[0], beat) >= barStart ? start : barStart;
      const to = leadsOut ? Infinity : later && anchorOf(later[0], beat) < barEnd ? end + 1 : barEnd;
      return { from, to, pairs: run };
    });
  }

  #takesEveryPart(passage: Transposition, pairs: readonly NotePair[]): boolean {
    const inside = pairs.filter(([old]) => covers(passage, anchorOf(old, this.#score.beat)));
    return [...groupBy(inside, ([old]) => this.#score.partOf(old)).values()].every(
      (own) => 2 * own.filter((pair) => intervalOf(pair) === passage.interval).length >= own.length,
    );
  }
}

/**
 * Numbers the stretches that got a dynamic marking each, and gives 0 for a note whose velocity stayed. A new stretch
 * begins where an old velocity starts to give another new one than before. A single accent does not begin one.
 */
function markingsOf(pairs: readonly NotePair[]): (pair: NotePair) => number {
  const byVelocity = groupBy(pairs, ([old]) => old.velocity);
  const next = new Map(
    [...byVelocity.values()].flatMap((alike) => alike.map((pair, at) => [pair, alike[at + 1]] as const)),
  );
  const markings = new Map<NotePair, number>();
  const table = new Map<number, number>();
  let marking = 1;
  for (const pair of pairs) {
    const [{ velocity: old }, { velocity: now }] = pair;
    if ((table.get(old) ?? now) !== now && next.get(pair)?.[1].velocity === now) {
      table.clear();
      marking++;
    }
    if (!table.has(old)) table.set(old, now);
    markings.set(pair, marking * Math.sign(now - old));
  }
  return (pair) => defined(markings.get(pair));
}

/** A passage counts only if each new velocity follows from the old one. Otherwise it was played again, or humanised. */
function asDynamics(passage: Passage): Dynamics[] {
  const table = new Map<number, number>();
  let agreeing = 0;
  for (const [velocity, alike] of groupBy(passage.pairs, ([old]) => old.velocity)) {
    const outcomes = [...groupBy(alike, ([, now]) => now.velocity)].sort(([, a], [, b]) => b.length - a.length);
    const [outcome, { length }] = defined(outcomes[0]);
    table.set(velocity, outcome);
    agreeing += length;
  }
  const [step, otherStep] = new Set([...table].map(([old, now]) => now - old));
  const isUniform = step !== undefined && otherStep === undefined;
  const { length } = passage.pairs;
  if (agreeing < 0.9 * length || (!isUniform && 2 * table.size > length)) return [];
  // A velocity that the change produces has probably been changed already.
  const outcomes = new Set(table.values());
  const stepped = (old: number) =>
    isUniform && !outcomes.has(old) ? Math.max(1, Math.min(127, old + step)) : undefined;
  return [{ ...passage, velocityFor: (old) => table.get(old) ?? stepped(old) }];
}
