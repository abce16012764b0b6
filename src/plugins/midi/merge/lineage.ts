import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { channelOf, comparePlaced, type Item, Match } from "../compare/match.ts";
import { compareNotes, sameNote } from "../compare/match-notes.ts";
import { matchTracks } from "../compare/match-tracks.ts";
import { type Compare, Pairing } from "../compare/pairing.ts";
import { type Part, type Placed, Score } from "../compare/score.ts";
import { isChannelEvent, type MidiFile } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { otherSide, SIDES, threeWay, type Version } from "./settler.ts";

/** One track, in each version that has it. */
export type Slot = Record<Version, Part | null> & { readonly serial: number; kept: boolean };

/** One note or event, in each version that has it. */
export interface Trio<Kind extends Item = Item> extends Record<Version, Kind | null> {
  /** Identifies the trio. It is stable for the same three files. */
  readonly serial: number;
  /** The first version that has it, and its form there. */
  readonly origin: Version;
  readonly item: Kind;
  /** The track that it goes in. */
  slot: Slot;
  /** What the merge makes of it. Undefined until that is decided. */
  merged?: Kind | null;
}

export function sameItem(a: Item | null, b: Item | null): boolean {
  if (a === null || b === null) return a === b;
  return "event" in a ? "event" in b && comparePlaced(a, b) === 0 : !("event" in b) && sameNote(a, b);
}

export const changedBy = (trio: Trio, side: Side) => !sameItem(trio.base, trio[side]);

/** Whether the side made a change that the other did not make too. */
export const changedOnlyBy = (trio: Trio, side: Side) => changedBy(trio, side) && !sameItem(trio.ours, trio.theirs);

function onChannel<Kind extends Item>(item: Kind, channel: number): Kind {
  if (!("event" in item)) return { ...item, channel };
  return isChannelEvent(item.event) ? { ...item, event: { ...item.event, channel } } : item;
}

/** Follows every track, note and event through three versions of a file. */
export class Lineage {
  readonly scores: Readonly<Record<Version, Score>>;
  readonly matches: Readonly<Record<Side, Match>>;
  readonly slots: Slot[];
  readonly notes: Trio<Note>[];
  readonly events: Trio<Placed>[];
  readonly #slotOf: Record<Version, Map<number, Slot>> = { base: new Map(), ours: new Map(), theirs: new Map() };
  #serial = 0;

  constructor(files: Readonly<Record<Version, MidiFile>>) {
    const score = (version: Version) => new Score(files[version], Object.values(files));
    const [base, ours, theirs] = [score("base"), score("ours"), score("theirs")];
    this.scores = { base, ours, theirs };
    this.matches = { ours: new Match(base, ours), theirs: new Match(base, theirs) };
    this.slots = this.#followTracks();
    this.notes = this.#follow(({ notes }) => notes, compareNotes);
    this.events = this.#follow(({ events }) => events, comparePlaced);
  }

  slotOf(version: Version, track: number): Slot {
    const slot = this.#slotOf[version].get(track);
    if (slot === undefined) throw new Error(`Track ${track} of ${version} was not followed.`);
    return slot;
  }

  /** Adds their version of a trio as one of its own, so that both can be kept. */
  split<Kind extends Item>(trio: Trio<Kind>, list: Trio<Kind>[]): void {
    const { ours, theirs } = trio;
    trio.merged = ours ?? theirs;
    if (ours === null || theirs === null || sameItem(ours, theirs)) return;
    trio.theirs = null;
    list.push({ ...this.#trio("theirs", theirs), slot: trio.slot, merged: theirs });
  }

  #followTracks(): Slot[] {
    const slots: Slot[] = [];
    const add = (parts: Record<Version, Part | null>) => {
      const slot = { ...parts, serial: slots.length, kept: parts.base === null || !!(parts.ours && parts.theirs) };
      for (const version of ["base", ...SIDES] as const) {
        const part = parts[version];
        if (part !== null) this.#slotOf[version].set(part.index, slot);
      }
      slots.push(slot);
    };
    const partOf = (side: Side, index = -1) => this.scores[side].parts[index] ?? null;
    for (const base of this.scores.base.parts) {
      const later = (side: Side) => partOf(side, this.matches[side].tracks.get(base.index));
      add({ base, ours: later("ours"), theirs: later("theirs") });
    }
    const fresh = (side: Side) => this.scores[side].parts.filter(({ index }) => !this.#slotOf[side].has(index));
    // Two new tracks are merged into one only if they are clearly the same part. Otherwise both are kept.
    const twins = matchTracks(fresh("ours"), fresh("theirs"), ({ content, names, sameChannels }) =>
      sameChannels && names !== "different" && content > 0.5 ? 1 + content : 0,
    );
    for (const ours of fresh("ours")) add({ base: null, ours, theirs: partOf("theirs", twins.get(ours.index)) });
    for (const theirs of fresh("theirs")) add({ base: null, ours: null, theirs });
    return slots;
  }

  #trio<Kind extends Item>(origin: Version, item: Kind): Trio<Kind> {
    const slot = this.slotOf(origin, item.track);
    const trio: Trio<Kind> = { serial: this.#serial++, origin, item, slot, base: null, ours: null, theirs: null };
    trio[origin] = item;
    return trio;
  }

  #follow<Kind extends Item>(pairingOf: (match: Match) => Pairing<Kind>, compare: Compare<Kind>): Trio<Kind>[] {
    const { pairs, removed } = pairingOf(this.matches.ours);
    const olds = new Map([...pairs.map(([old]) => old), ...removed].map((old) => [old, this.#trio("base", old)]));
    for (const side of SIDES) {
      for (const [old, now] of pairingOf(this.matches[side]).pairs) {
        const trio = olds.get(old);
        if (trio !== undefined) trio[side] = now;
      }
    }
    for (const trio of olds.values()) {
      const slotIn = (side: Side) => (trio[side] === null ? trio.slot : this.slotOf(side, trio[side].track));
      trio.slot = threeWay({ base: trio.slot, ours: slotIn("ours"), theirs: slotIn("theirs") }, (ours) => ours);
    }

    const additions = (side: Side) => {
      const { added } = pairingOf(this.matches[side]);
      const moves = added.length === 0 ? new Map<string, number>() : this.#channelMoves(otherSide(side));
      return added.map((item) => {
        const channel = moves.get(`${this.slotOf(side, item.track).base?.index} ${channelOf(item)}`);
        return this.#rehomed(this.#trio(side, channel === undefined ? item : onChannel(item, channel)), side);
      });
    };
    const alike = (as: Side) => (a: Trio<Kind>, b: Trio<Kind>) =>
      a.slot.serial - b.slot.serial || compare(a[as] ?? a.item, b[as] ?? b.item);
    const added = new Pairing(additions("ours"), additions("theirs")).equal(alike("ours"));
    for (const [ours, theirs] of added.pairs) ours.theirs = theirs.item;

    // What one side added may be exactly what the other side changed an older item into. That counts as one edit, not
    // two.
    const unmatched = (side: Side, own: readonly Trio<Kind>[]) => {
      const other = otherSide(side);
      const edited = [...olds.values()].filter(
        (trio) => trio[other] && changedBy(trio, other) && !changedBy(trio, side),
      );
      return new Pairing(own, edited).equal(alike(other)).removed;
    };
    return [
      ...olds.values(),
      ...added.pairs.map(([ours]) => ours),
      ...unmatched("ours", added.removed),
      ...unmatched("theirs", added.added),
    ];
  }

  /**
   * Where a side moved everything that a track played on one channel, keyed by track and channel. What the other side
   * added there has to move too, or another instrument would play it.
   */
  #channelMoves(side: Side): Map<string, number> {
    const { pairs } = this.matches[side].notes;
    if (pairs.every(([old, now]) => old.channel === now.channel)) return new Map();
    const moves = new Map<string, number>();
    for (const [key, lane] of groupBy(pairs, ([old]) => `${old.track} ${old.channel}`)) {
      const [old, now] = lane[0] ?? [];
      if (!old || !now || lane.some(([, note]) => note.channel !== now.channel)) continue;
      const stillUsed = this.scores[side].parts[now.track]?.notes.some(({ channel }) => channel === old.channel);
      if (!stillUsed) moves.set(key, now.channel);
    }
    return moves;
  }

  /** Something added to a track goes wherever the other side moved that track's channel. */
  #rehomed<Kind extends Item>(trio: Trio<Kind>, side: Side): Trio<Kind> {
    const other = otherSide(side);
    const { base } = trio.slot;
    const home = base === null ? undefined : this.matches[other].homeOf(base.index, channelOf(trio.item));
    if (home !== undefined) trio.slot = this.slotOf(other, home);
    return trio;
  }
}
