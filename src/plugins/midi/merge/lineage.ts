import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import {
  anchorOf,
  channelOf,
  comparePlaced,
  type Item,
  isInitialSetting,
  NO_CHANNEL,
  type Placed,
  relocated,
  sameItem,
  tickOf,
} from "../compare/items.ts";
import { Match } from "../compare/match.ts";
import { compareNotes } from "../compare/match-notes.ts";
import { type Compare, Pairing } from "../compare/pairing.ts";
import type { Part } from "../compare/parts.ts";
import { Ruler, Score } from "../compare/score.ts";
import { lengthOf, within } from "../form/form.ts";
import { isMeta, META, type MidiFile } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import type { Arrangement } from "./arrangement.ts";
import { isPlainRepeat } from "./form-rivalry.ts";
import { type MergedForm, mergeForms } from "./merge-form.ts";
import { type MergedPart, mergeParts } from "./merge-parts.ts";
import { Revision } from "./revision.ts";
import { otherSide, type Settler, SIDES, threeWay, type Version } from "./settler.ts";
import { type Slot, slotsOf } from "./slots.ts";

/** One note or event, in each version that has it. All are on the merged timeline, and on their merged channels. */
export interface Trio<Kind extends Item = Item> extends Record<Version, Kind | null> {
  /** Identifies the trio among those of its kind. It is stable for the same three files, whatever the user picks. */
  readonly serial: number;
  /** The first version that has it, its form there, and that item as its file holds it. */
  readonly origin: Version;
  readonly item: Kind;
  readonly source: Kind;
  /** Null for an event without a channel. */
  readonly part: MergedPart | null;
  /** The track that it goes in. */
  slot: Slot;
  /** A side whose change of form to it was turned down. That side's item stands in, as a copy of the base's. */
  restored?: Side;
  /** Set once it has been part of a clash, so that the user is not asked about the same music twice. */
  disputed?: true;
  /** What the merge makes of it. Undefined until that is decided. */
  merged?: Kind | null;
}

export const changedBy = (trio: Trio, side: Side) => !sameItem(trio.base, trio[side]);

/** Whether the side made a change that the other did not make too. */
export const changedOnlyBy = (trio: Trio, side: Side) => changedBy(trio, side) && !sameItem(trio.ours, trio.theirs);

/** Follows every track, part, note and event through three versions of a file. Making one settles the form. */
export class Lineage {
  readonly scores: Readonly<Record<Version, Score>>;
  readonly revisions: Readonly<Record<Side, Revision>>;
  readonly slots: readonly Slot[];
  readonly parts: ReadonlyMap<Part, MergedPart>;
  readonly arrangement: Arrangement;
  readonly notes: Trio<Note>[];
  readonly events: Trio<Placed>[];
  readonly refused: MergedForm["refused"];
  #ruler: Ruler | undefined;
  readonly #slotOf: Record<Version, Map<number, Slot>> = { base: new Map(), ours: new Map(), theirs: new Map() };
  #serial = 0;

  constructor(files: Readonly<Record<Version, MidiFile>>, settler: Settler) {
    const score = (version: Version) => new Score(files[version], Object.values(files));
    const [base, ours, theirs] = [score("base"), score("ours"), score("theirs")];
    const matches = { ours: new Match(base, ours), theirs: new Match(base, theirs) };
    this.scores = { base, ours, theirs };
    this.revisions = { ours: new Revision(matches.ours), theirs: new Revision(matches.theirs) };
    this.slots = slotsOf(this.scores, matches);
    for (const slot of this.slots) {
      for (const version of ["base", ...SIDES] as const)
        if (slot[version]) this.#slotOf[version].set(slot[version].index, slot);
    }
    this.parts = mergeParts(this.scores, matches, (version, track) => this.slotOf(version, track));
    const form = mergeForms(this.revisions, settler);
    this.arrangement = form.arrangement;
    this.events = this.#follow(({ events }) => events, comparePlaced);
    this.notes = this.#follow(({ notes }) => notes, compareNotes);
    this.refused = form.refused;
  }

  slotOf(version: Version, track: number): Slot {
    return defined(this.#slotOf[version].get(track));
  }

  /** Counts bars as the merged file does. In format 2 each track has its own, so there it takes the version's. */
  rulerOf(version: Version): Ruler {
    const { file, scale } = this.scores.base;
    if (file.format === 2) return this.scores[version];
    const signatures = () =>
      this.events.flatMap((trio) => {
        const event = (changedBy(trio, "ours") ? trio.ours : trio.theirs)?.event;
        return event !== undefined && isMeta(event, META.timeSignature) ? { ...event, tick: event.tick / scale } : [];
      });
    this.#ruler ??= new Ruler({ ...file, tracks: [{ events: signatures(), end: 0 }] }, scale);
    return this.#ruler;
  }

  labelOf({ origin, source }: Trio): string {
    return this.scores[origin].labelOf(source);
  }

  /** Such as "bar 3 beat 2". */
  whenOf({ origin, item }: Trio, tick = tickOf(item)): string {
    return this.rulerOf(origin).when(item.track, tick);
  }

  /** Adds their version of a trio as one of its own, so that both can be kept. */
  split<Kind extends Item>(trio: Trio<Kind>, list: Trio<Kind>[]): void {
    const { ours, theirs } = trio;
    trio.merged = ours ?? theirs;
    if (ours === null || theirs === null || sameItem(ours, theirs)) return;
    trio.theirs = null;
    list.push({ ...trio, serial: -1 - trio.serial, base: null, ours: null, theirs, merged: theirs });
  }

  #partOf(version: Version, source: Item): MergedPart | null {
    const part = this.scores[version].partOf(source);
    return part === undefined ? null : defined(this.parts.get(part));
  }

  /** A version's item at a merged tick, on its merged channel. */
  #translated<Kind extends Item>(
    version: Version,
    source: Kind,
    tick = this.arrangement.place(version, source),
  ): Kind | null {
    return tick === null ? null : relocated(source, tick, this.#partOf(version, source)?.channel);
  }

  #trio<Kind extends Item>(serial: number, origin: Version, source: Kind, item: Kind): Trio<Kind> {
    const [slot, part] = [this.slotOf(origin, source.track), this.#partOf(origin, source)];
    return { serial, origin, item, source, part, slot, base: null, ours: null, theirs: null, [origin]: item };
  }

  #follow<Kind extends Item>(pairingOf: (match: Match) => Pairing<Kind>, compare: Compare<Kind>): Trio<Kind>[] {
    this.#serial = 0;
    const pairings = { ours: pairingOf(this.revisions.ours.match), theirs: pairingOf(this.revisions.theirs.match) };
    const later = { ours: new Map(pairings.ours.pairs), theirs: new Map(pairings.theirs.pairs) };
    const olds = [...later.ours.keys(), ...pairings.ours.removed].flatMap((old) =>
      this.#followOld(old, { ours: later.ours.get(old), theirs: later.theirs.get(old) }),
    );
    const additions = (side: Side) => pairings[side].added.flatMap((source) => this.#followAdded(side, source));
    const alike = (as: Side) => (a: Trio<Kind>, b: Trio<Kind>) =>
      a.slot.serial - b.slot.serial || compare(a[as] ?? a.item, b[as] ?? b.item);
    const added = new Pairing(additions("ours"), additions("theirs")).equal(alike("ours"));
    for (const [ours, theirs] of added.pairs) ours.theirs = theirs.item;

    // What one side added may be exactly what the other side changed an older item into. That counts as one edit, not
    // two.
    const unmatched = (side: Side, own: readonly Trio<Kind>[]) => {
      const other = otherSide(side);
      const edited = olds.filter((trio) => trio[other] && changedBy(trio, other) && !changedBy(trio, side));
      return new Pairing(own, edited).equal(alike(other)).removed;
    };
    return [
      ...olds,
      ...added.pairs.map(([ours]) => ours),
      ...unmatched("ours", added.removed),
      ...unmatched("theirs", added.added),
    ];
  }

  /** Gives no trio for an item that is cut from the merged piece. */
  #followOld<Kind extends Item>(old: Kind, later: Readonly<Record<Side, Kind | undefined>>): Trio<Kind>[] {
    const serial = this.#serial++;
    const { beat } = this.scores.base;
    const base = this.#translated("base", old);
    const versionIn = (side: Side): Kind | null | "restored" => {
      const { form, removedParts } = this.revisions[side].match;
      const now: Kind | undefined = later[side];
      const by = isInitialSetting(old, beat) ? 0 : form.shiftAt(anchorOf(old, beat));
      if (now === undefined) {
        const part = this.scores.base.partOf(old);
        return by === null && !(part && removedParts.has(part)) ? "restored" : null;
      }
      const wentAlong = by !== null && tickOf(now) === tickOf(old) + by;
      return (
        (wentAlong ? this.#translated(side, now, base === null ? null : tickOf(base)) : this.#translated(side, now)) ??
        "restored"
      );
    };
    const found = { ours: versionIn("ours"), theirs: versionIn("theirs") };
    const [ours = null, theirs = null] = SIDES.map((side) => (found[side] === "restored" ? base : found[side]));
    const origin = base !== null ? "base" : ours !== null ? "ours" : "theirs";
    const item = base ?? ours ?? theirs;
    if (item === null) return [];
    const trio = this.#trio(serial, origin, origin === "base" ? old : defined(later[origin]), item);
    [trio.ours, trio.theirs] = [ours, theirs];
    if (base !== null) trio.restored = SIDES.find((side) => found[side] === "restored");
    const slotIn = (side: Side) => (later[side] === undefined ? trio.slot : this.slotOf(side, later[side].track));
    trio.slot = threeWay({ base: trio.slot, ours: slotIn("ours"), theirs: slotIn("theirs") }, (slot) => slot);
    return [trio];
  }

  /** A new part also plays in each repeat that the other side made of its bars, whichever copy was the original. */
  #followAdded<Kind extends Item>(side: Side, source: Kind): Trio<Kind>[] {
    const { match } = this.revisions[side];
    const other = otherSide(side);
    const part = this.scores[side].partOf(source);
    const { beat } = this.scores.base;
    const isOfNewPart = part !== undefined && match.addedParts.has(part) && !isInitialSetting(source, beat);
    const origin = isOfNewPart ? match.form.originOf(anchorOf(source, beat)) : null;
    const repeats =
      origin === null
        ? []
        : this.revisions[other].match.form.edits.filter(
            (edit) => isPlainRepeat(edit) && within(defined(edit.source), origin),
          );
    const item = this.#translated(side, source);
    const copies = repeats.map((edit) => {
      const isAccepted = this.arrangement.accepted.some((one) => one.edit === edit && one.twin === undefined);
      return item && isAccepted && this.#partOf(side, source)?.[other] === null
        ? relocated(item, tickOf(item) + lengthOf(edit.result))
        : null;
    });
    return [item, ...copies].flatMap((one) => {
      const serial = this.#serial++;
      return one === null ? [] : this.#rehomed(this.#trio(serial, side, source, one), other);
    });
  }

  /** Something added to a track goes wherever the other side moved that track's part. */
  #rehomed<Kind extends Item>(trio: Trio<Kind>, other: Side): Trio<Kind> {
    const { base } = trio.slot;
    const isNewPart = trio.part?.base === null;
    const channel = isNewPart ? NO_CHANNEL : (trio.part?.base?.channel ?? channelOf(trio.source));
    const home = base === null ? undefined : this.revisions[other].match.homeOf(base.index, channel);
    if (home !== undefined) trio.slot = this.slotOf(other, home);
    return trio;
  }
}
