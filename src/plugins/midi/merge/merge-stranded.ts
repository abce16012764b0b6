// Handles notes that one side added to a passage which the other side transposed or moved. Left as written, such a note
// may sound wrong, and moved along, it is a note that nobody wrote. So it is a clash.

import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { channelOf, dimensionOfItem, type Item, tickOf } from "../compare/match.ts";
import { MIN_PASSAGE, type Move, moveAt, movesIn, NEAR, type SpotPair, STILL } from "../compare/moves.ts";
import { DRUM_CHANNEL } from "../model/file.ts";
import { counted, itemName, lengthWords, signed } from "../words.ts";
import { changedBy, type Lineage, type Trio } from "./lineage.ts";
import { otherSide, type Settler, SIDES } from "./settler.ts";

/**
 * If a part's notes moved by more different distances than this, it was stretched, and each note counts as its own
 * passage.
 */
const STRETCHED = 12;

/** What the merge does to one side's notes in one track and channel, on that side's timeline. */
interface Part {
  readonly size: number;
  readonly from: number;
  readonly to: number;
  readonly pitched: boolean;
  readonly slides: readonly Move[];
  readonly lifts: readonly Move[];
}

/** `by` is null where the time was cut. */
interface Stranded {
  readonly trio: Trio;
  readonly item: Item;
  readonly by: number | null;
  readonly interval: number;
}

export function settleStranded(lineage: Lineage, settler: Settler): void {
  // Both sides are examined before either is settled, because settling moves notes.
  for (const { side, all } of SIDES.map((side) => ({ side, all: strandedOf(lineage, side) }))) {
    for (const group of groupBy(all, ({ trio, by, interval }) => `${trio.slot.serial} ${by} ${interval}`).values()) {
      settle(lineage, settler, side, group);
    }
  }
}

function strandedOf(lineage: Lineage, side: Side): Stranded[] {
  const { beat } = lineage.scores.base;
  const placed = [...lineage.notes, ...lineage.events].flatMap((trio: Trio) => {
    const { base, [side]: item } = trio;
    if (item === null || (base !== null && Math.abs(tickOf(item) - tickOf(base)) < beat)) return [];
    // Settings before the first note stay there, even when the music gets a count-in.
    const isSetup = "event" in item && tickOf(item) === 0;
    return trio.merged !== undefined || isSetup || changedBy(trio, otherSide(side)) ? [] : { trio, item };
  });
  const parts = placed.length === 0 ? new Map<string, Part>() : partsOf(lineage, side);
  const all = [...parts.values()];
  if (all.every(({ slides, lifts }) => slides.length + lifts.length === 0)) return [];
  const band = lineage.scores.base.file.format === 2 ? [] : all;
  const tuned = band.filter(({ pitched }) => pitched);

  return placed
    .flatMap(({ trio, item }) => {
      const [tick, own] = [tickOf(item), parts.get(laneOf(trio, item))];
      const slideOf = ({ slides }: Part) => {
        const move = moveAt(slides, tick);
        return move && (Math.abs(move.by) > NEAR * beat ? move.by : 0);
      };
      const liftOf = ({ lifts }: Part) => (moveAt(lifts, tick) ?? STILL).interval;
      const slide = own === undefined ? 0 : slideOf(own);
      const by = slide === 0 ? sharedBy(band, tick, slideOf) : slide;
      let interval = 0;
      if (!("event" in item) && item.channel !== DRUM_CHANNEL) {
        interval = own === undefined ? 0 : liftOf(own);
        // Other parts that move by whole octaves do not change the key.
        const ofBand = interval === 0 && (own?.size ?? 0) < MIN_PASSAGE ? sharedBy(tuned, tick, liftOf) : 0;
        if (ofBand % 12 !== 0) interval = ofBand;
      }
      return by === 0 && interval === 0 ? [] : { trio, item, by, interval };
    })
    .sort((a, b) => tickOf(a.item) - tickOf(b.item));
}

const laneOf = ({ slot }: Trio, item: Item) => `${slot.serial} ${channelOf(item)}`;

function partsOf({ notes, scores }: Lineage, side: Side): Map<string, Part> {
  const kept = notes.flatMap((trio) => {
    const { base, [side]: own, [otherSide(side)]: other } = trio;
    if (!base || !own || !other) return [];
    const merged = (field: "start" | "pitch") => (own[field] === base[field] ? other[field] : own[field]);
    const channel = own.channel === base.channel ? other.channel : own.channel;
    return { lane: laneOf(trio, { ...own, channel }), own, start: merged("start"), pitch: merged("pitch") };
  });
  kept.sort((a, b) => a.own.start - b.own.start || a.own.pitch - b.own.pitch);
  const parts = new Map<string, Part>();
  for (const [lane, all] of groupBy(kept, ({ lane }) => lane)) {
    const [first, last] = [all[0]?.own, all.at(-1)?.own];
    if (first === undefined || last === undefined) continue;
    const timeline = scores[side].timelineOf(first.track);
    const least = Math.max(2, Math.min(MIN_PASSAGE, all.length));
    const from = timeline.barStart(first.start);
    const lifts = movesIn(
      all.map(({ own, pitch }) => [own, { start: own.start, pitch }]),
      timeline,
      least,
    );
    const distances = new Set(all.map(({ own, start }) => Math.round((start - own.start) / timeline.beat)));
    const inTime = all.map(({ own, start }): SpotPair => [own, { start, pitch: own.pitch }]);
    parts.set(lane, {
      size: all.length,
      from,
      to: last.start + last.duration,
      pitched: first.channel !== DRUM_CHANNEL,
      slides: movesIn(inTime, timeline, distances.size > STRETCHED ? 1 : least),
      // A transposition that starts at a part's first note also applies before that note.
      lifts: lifts.map((move) => (move.from === from ? { ...move, from: 0 } : move)),
    });
  }
  return parts;
}

/**
 * What most of the parts that play at a tick did, or 0. One part out of several does not decide for the whole piece.
 */
function sharedBy<Amount>(band: readonly Part[], tick: number, amountOf: (part: Part) => Amount): Amount | 0 {
  const playing = band.filter(({ from, to }) => from <= tick && tick < to);
  const unfinished = band.filter(({ to }) => tick < to);
  const voters = [playing, unfinished].find(({ length }) => length > 1) ?? band;
  const needed = voters === band && playing.length === 1 ? 2 : Math.floor(voters.length / 2) + 1;
  for (const [amount, { length }] of groupBy(voters, amountOf)) {
    if (amount !== 0 && length >= Math.min(needed, band.length)) return amount;
  }
  return 0;
}

function settle({ scores }: Lineage, settler: Settler, side: Side, group: readonly Stranded[]): void {
  const [first, last] = [group[0], group.at(-1)];
  if (first === undefined || last === undefined) return;
  const { item, by, interval } = first;
  const [score, other] = [scores[side], otherSide(side)];
  const notes = group.filter((one) => !("event" in one.item)).length;
  const what =
    group.length === 1
      ? itemName(item)
      : [notes > 0 && counted(notes, "note"), notes < group.length && counted(group.length - notes, "event")]
          .filter(Boolean)
          .join(" and ");
  const slid = by !== null && by !== 0 && `moved ${lengthWords(score, Math.abs(by))} ${by > 0 ? "later" : "earlier"}`;
  const how = [interval !== 0 && `transposed ${signed(interval)}`, slid].filter(Boolean).join(" and ");
  const words = {
    [side]: `${what} ${group.length === 1 ? "stays" : "stay"} as written`,
    [other]: `passage ${by === null ? "cut" : how}, and ${what} with it`,
  };
  const when =
    group.length === 1 ? score.when(item.track, tickOf(item)) : score.span(item.track, tickOf(item), tickOf(last.item));
  const dispute = {
    key: `stranded ${first.trio.serial} ${side}`,
    dimension: notes > 0 ? "notes" : dimensionOfItem(item),
    address: `${score.label(item.track)}, ${when}`,
    description: `ours: ${words.ours}; theirs: ${words.theirs}`,
  };
  const verdict = by === null ? settler.pick(dispute) : settler.pickOrUnite(dispute);
  if (verdict === side) return;
  for (const one of group) {
    if (verdict === "base" || by === null) one.trio.merged = one.trio.base;
    else one.trio[side] = carried(one.item, by, interval);
  }
}

function carried(item: Item, by: number, interval: number): Item {
  const tick = Math.max(0, tickOf(item) + by);
  if ("event" in item) return { ...item, event: { ...item.event, tick } };
  return { ...item, start: tick, pitch: Math.min(127, Math.max(0, item.pitch + interval)) };
}
