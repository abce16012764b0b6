// Builds tracks from what the merge decided.

import { groupBy } from "../../../common/group-by.ts";
import type { Item } from "../compare/items.ts";
import { isNote, tickOf } from "../compare/items.ts";
import { runsOf } from "../compare/pairing.ts";
import type { ScoreTrack } from "../compare/parts.ts";
import { compareMessages, isChannelEvent, type MidiEvent, type Track } from "../model/file.ts";
import { type Note, noteOffOf, noteOnOf } from "../model/notes.ts";
import type { Lineage, Trio } from "./lineage.ts";
import { mergeOrder } from "./order.ts";
import { SIDES, threeWay, type Version } from "./settler.ts";
import type { Slot } from "./slots.ts";

/** The order within a tick if no version gives one: note-offs first, then settings, then note-ons. */
const STAGES = { release: 0, meta: 1, setting: 2, strike: 3, instantRelease: 4 };

interface Entry {
  readonly event: MidiEvent;
  readonly stage: number;
  readonly trio: Trio;
}

/** The tracks in order, in the lineage's fine ticks. */
export function assemble(lineage: Lineage): { slot: Slot; track: Track }[] {
  const entries = groupBy(entriesOf(lineage), ({ trio }) => trio.slot);
  const tracks = lineage.slots
    .filter((slot) => slot.kept || entries.has(slot))
    .map((slot) => {
      const inTime = (entries.get(slot) ?? []).sort((a, b) => a.event.tick - b.event.tick);
      const ticks = runsOf(inTime, (a, b) => a.event.tick === b.event.tick);
      const events = ticks.flatMap((tick) => orderTick(lineage, tick)).map(({ event }) => event);
      return { slot, track: { events, end: endOf(lineage, slot) } };
    });
  return mergeOrder(
    tracks,
    ({ slot }, version) => slot[version]?.index,
    (a, b) => compareTracks(a.track, b.track),
  );
}

function entriesOf({ notes, events }: Lineage): Entry[] {
  const entries: Entry[] = [];
  for (const trio of events) {
    const event = trio.merged?.event;
    if (event === undefined) continue;
    const stray = event.type === "note_on" || event.type === "note_off";
    entries.push({ event, trio, stage: stray ? STAGES.release : isChannelEvent(event) ? STAGES.setting : STAGES.meta });
  }
  for (const trio of notes) {
    const note = trio.merged;
    if (!note) continue;
    entries.push({ event: noteOnOf(note), trio, stage: STAGES.strike });
    const stage = note.duration === 0 ? STAGES.instantRelease : STAGES.release;
    if (note.off !== null) entries.push({ event: noteOffOf(note), trio, stage });
  }
  return entries;
}

/** A track that ended with its last event still does. If a side left silence after the last event, that is kept. */
function endOf({ arrangement }: Lineage, slot: Slot): number {
  const endIn = (version: Version) => arrangement.placeTick(version, slot[version]?.end ?? 0) ?? 0;
  const isPadded = (track: ScoreTrack | null) => track !== null && track.end > (track.events.at(-1)?.tick ?? 0);
  const longest = Math.max(...SIDES.map((side) => (isPadded(slot[side]) ? endIn(side) : 0)));
  if (slot.base === null || slot.ours === null || slot.theirs === null || longest === 0) return longest;
  return threeWay({ base: endIn("base"), ours: endIn("ours"), theirs: endIn("theirs") }, Math.max);
}

/** Where a version has this very event, if it has it at this tick: its order, and the tick in that version's file. */
function placeIn({ scores }: Lineage, { event, stage, trio }: Entry, version: Version) {
  const item: Item | null = trio[version];
  if (item === null || trio.restored === version) return undefined;
  const isRelease = isNote(item) && stage !== STAGES.strike;
  const at = isNote(item) ? (isRelease ? item.off : item.on) : item.at;
  if (at === null || tickOf(item) + (isRelease ? item.duration : 0) !== event.tick) return undefined;
  return { order: item.track * 2 ** 32 + at, tick: scores[version].tracks[item.track]?.events[at]?.tick };
}

function orderTick(lineage: Lineage, entries: readonly Entry[]): readonly Entry[] {
  if (entries.length === 1) return entries;
  const place = (entry: Entry, version: Version) => placeIn(lineage, entry, version)?.order;
  // A change of form can bring events to one tick that their own file has at different ticks.
  const together = (some: readonly Entry[]) =>
    SIDES.some((side) => {
      const ticks = some.map((entry) => (isUnchangedIn(entry, side) ? placeIn(lineage, entry, side)?.tick : undefined));
      return ticks.every((tick) => tick !== undefined && tick === ticks[0]);
    });
  const ordered = mergeOrder(entries, place, (a, b) => a.stage - b.stage || compareMessages(a.event, b.event));
  if (together(ordered)) return ordered;
  // Combining the two sides' orders can strike a pitch before an earlier note of that pitch is released, which would
  // silence it.
  const keyOf = ({ event }: Entry) => (isChannelEvent(event) ? event.channel * 128 + event.data1 : -1);
  const strikes = groupBy(
    ordered.filter(({ stage }) => stage === STAGES.strike),
    keyOf,
  );
  const rank = new Map(ordered.map((entry, at) => [entry, at]));
  const rankOf = (entry: Entry) => rank.get(entry) ?? 0;
  for (const entry of ordered) {
    const candidates = strikes.get(keyOf(entry)) ?? [];
    if (entry.stage === STAGES.release) {
      const early = candidates.find((strike) => rankOf(strike) < rankOf(entry) && !together([strike, entry]));
      if (early !== undefined) rank.set(entry, rankOf(early) - 0.5);
    } else if (entry.stage === STAGES.instantRelease) {
      const own = candidates.find(({ trio }) => trio === entry.trio);
      if (own !== undefined && rankOf(own) > rankOf(entry)) rank.set(entry, rankOf(own) + 0.5);
    }
  }
  return ordered.sort((a, b) => rankOf(a) - rankOf(b));
}

/** Whether a side has the entry's note at the pitch that it ends up with. */
function isUnchangedIn({ trio }: Entry, side: Version): boolean {
  const keyOf = (item?: Item | null) => (item && !("event" in item) ? keyOfNote(item) : null);
  return keyOf(trio[side]) === keyOf(trio.merged);
}

const keyOfNote = ({ channel, pitch }: Note) => channel * 128 + pitch;

function compareTracks(a: Track, b: Track): number {
  for (const [at, event] of a.events.entries()) {
    const other = b.events[at];
    const order = other === undefined ? 1 : event.tick - other.tick || compareMessages(event, other);
    if (order !== 0) return order;
  }
  return a.events.length - b.events.length;
}
