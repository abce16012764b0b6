// Finds what one side added to a passage that the other slid in time without changing the form: one part moved against
// the rest, or the music was stretched.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { channelOf, type Item, isInitialSetting, relocated, tickOf } from "../compare/items.ts";
import { MIN_PASSAGE, type Move, moveAt, movesIn, NEAR, type SpotPair } from "../compare/moves.ts";
import { changedBy, type Lineage, type Trio } from "./lineage.ts";
import { otherSide, type Settler, SIDES } from "./settler.ts";
import { type Stranded, settleStranded } from "./stranded.ts";

/**
 * If a part's notes moved by more different distances than this, it was stretched, and each note counts as its own
 * passage.
 */
const STRETCHED = 12;

/** How the merge slides one side's notes in one part. */
interface Sliding {
  readonly from: number;
  readonly to: number;
  readonly slides: readonly Move[];
}

export function settleSlides(lineage: Lineage, settler: Settler): void {
  // Both sides are examined before either is settled, because settling moves notes.
  const found = SIDES.map((side) => ({ side, all: strandedOf(lineage, side) }));
  for (const { side, all } of found) settleStranded(lineage, settler, side, all);
}

function strandedOf(lineage: Lineage, side: Side): Stranded[] {
  const { beat, file } = lineage.scores.base;
  const placed = [...lineage.notes, ...lineage.events].flatMap((trio: Trio) => {
    const { base, [side]: item } = trio;
    if (item === null || (base !== null && Math.abs(tickOf(item) - tickOf(base)) < beat)) return [];
    return trio.merged !== undefined || isInitialSetting(item, beat) || changedBy(trio, otherSide(side))
      ? []
      : { trio, item };
  });
  const parts = placed.length === 0 ? new Map<string, Sliding>() : slidingsOf(lineage, side);
  if ([...parts.values()].every(({ slides }) => slides.length === 0)) return [];
  const band = file.format === 2 ? [] : [...parts.values()];

  return placed.flatMap(({ trio, item }) => {
    const [tick, own] = [tickOf(item), parts.get(laneOf(trio, item))];
    const slideOf = ({ slides }: Sliding) => {
      const move = moveAt(slides, tick);
      return move && (Math.abs(move.by) > NEAR * beat ? move.by : 0);
    };
    const slide = own === undefined ? 0 : slideOf(own);
    const by = slide === 0 ? sharedBy(band, tick, slideOf) : slide;
    const goAlong = () => {
      trio[side] = relocated(item, Math.max(0, tick + (by ?? 0)));
    };
    return by === 0 ? [] : { trio, item, by, interval: 0, goAlong };
  });
}

const laneOf = ({ slot }: Trio, item: Item) => `${slot.serial} ${channelOf(item)}`;

function slidingsOf(lineage: Lineage, side: Side): Map<string, Sliding> {
  const kept = lineage.notes.flatMap((trio) => {
    const { base, [side]: own, [otherSide(side)]: other } = trio;
    return base && own && other
      ? { lane: laneOf(trio, own), own, start: own.start === base.start ? other.start : own.start }
      : [];
  });
  kept.sort((a, b) => a.own.start - b.own.start || a.own.pitch - b.own.pitch);
  const parts = new Map<string, Sliding>();
  for (const [lane, all] of groupBy(kept, ({ lane }) => lane)) {
    const [first, last] = [defined(all[0]).own, defined(all.at(-1)).own];
    const timeline = lineage.rulerOf(side).timelineOf(first.track);
    const least = Math.max(2, Math.min(MIN_PASSAGE, all.length));
    const distances = new Set(all.map(({ own, start }) => Math.round((start - own.start) / timeline.beat)));
    const inTime = all.map(({ own, start }): SpotPair => [own, { start, pitch: own.pitch }]);
    parts.set(lane, {
      from: timeline.barStart(first.start),
      to: last.start + last.duration,
      slides: movesIn(inTime, timeline, distances.size > STRETCHED ? 1 : least),
    });
  }
  return parts;
}

/**
 * What most of the parts that play at a tick did, or 0. One part out of several does not decide for the whole piece.
 */
function sharedBy<Amount>(band: readonly Sliding[], tick: number, amountOf: (part: Sliding) => Amount): Amount | 0 {
  const playing = band.filter(({ from, to }) => from <= tick && tick < to);
  const unfinished = band.filter(({ to }) => tick < to);
  const voters = [playing, unfinished].find(({ length }) => length > 1) ?? band;
  const needed = voters === band && playing.length === 1 ? 2 : Math.floor(voters.length / 2) + 1;
  for (const [amount, { length }] of groupBy(voters, amountOf)) {
    if (amount !== 0 && length >= Math.min(needed, band.length)) return amount;
  }
  return 0;
}
