// Builds tracks from what the merge decided.

import { groupBy } from "../../../common/group-by.ts";
import type { Item } from "../compare/match.ts";
import { runsOf } from "../compare/pairing.ts";
import type { Part } from "../compare/score.ts";
import { compareMessages, isChannelEvent, type MidiEvent, type Track } from "../model/file.ts";
import { type Note, noteOffOf, noteOnOf } from "../model/notes.ts";
import type { Lineage, Slot, Trio } from "./lineage.ts";
import { mergeOrder } from "./order.ts";
import { SIDES, threeWay, type Version } from "./settler.ts";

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
      return { slot, track: { events, end: endOf(slot) } };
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
function endOf(slot: Slot): number {
  const padded = (part: Part | null) => (part && part.end > (part.events.at(-1)?.tick ?? 0) ? part.end : 0);
  const { base, ours, theirs } = slot;
  const longest = Math.max(padded(ours), padded(theirs));
  if (base === null || ours === null || theirs === null || longest === 0) return longest;
  return threeWay({ base: base.end, ours: ours.end, theirs: theirs.end }, (a, b) => Math.max(a, b));
}

/** Where a version has this very event, if it has it at this tick. */
function placeIn({ scores }: Lineage, { event, stage, trio }: Entry, version: Version): number | undefined {
  const item: Item | null = trio[version];
  if (item === null) return undefined;
  const at = "event" in item ? item.at : stage === STAGES.strike ? item.on : item.off;
  const there = at !== null && scores[version].parts[item.track]?.events[at]?.tick === event.tick;
  return there ? item.track * 2 ** 32 + at : undefined;
}

function orderTick(lineage: Lineage, entries: readonly Entry[]): readonly Entry[] {
  if (entries.length === 1) return entries;
  const place = (entry: Entry, version: Version) => placeIn(lineage, entry, version);
  const ordered = mergeOrder(entries, place, (a, b) => a.stage - b.stage || compareMessages(a.event, b.event));
  if (SIDES.some((side) => ordered.every((entry) => isUnchangedIn(entry, side) && place(entry, side) !== undefined))) {
    return ordered;
  }
  // Combining the two sides' orders can strike a pitch before an earlier note of that pitch is released, which would
  // silence it.
  const keyOf = ({ event }: Entry) => (isChannelEvent(event) ? event.channel * 128 + event.data1 : -1);
  const strikes = groupBy(
    ordered.filter(({ stage }) => stage === STAGES.strike),
    keyOf,
  );
  const rank = new Map(ordered.map((entry, at) => [entry, at]));
  const rankOf = (entry: Entry) => rank.get(entry) ?? 0;
  const together = (a: Entry, b: Entry) =>
    SIDES.some((side) => [a, b].every((entry) => isUnchangedIn(entry, side) && place(entry, side) !== undefined));
  for (const entry of ordered) {
    const candidates = strikes.get(keyOf(entry)) ?? [];
    if (entry.stage === STAGES.release) {
      const early = candidates.find((strike) => rankOf(strike) < rankOf(entry) && !together(strike, entry));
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
