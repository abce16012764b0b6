// Carries the old version's items to the new version's timeline and channels, so that they can be paired in place.

import { groupBy } from "../../../common/group-by.ts";
import type { Form } from "../form/form.ts";
import type { Note } from "../model/notes.ts";
import {
  anchorOf,
  type Item,
  isInitialSetting,
  isNote,
  type Placed,
  relocated,
  SLACK,
  sameItem,
  tickOf,
} from "./items.ts";
import type { Contents } from "./match-items.ts";
import { Pairing } from "./pairing.ts";
import type { Part } from "./parts.ts";
import { isSounding, outputOf } from "./parts.ts";
import type { Score } from "./score.ts";

interface Outline {
  readonly tracks: ReadonlyMap<number, number>;
  readonly parts: ReadonlyMap<Part, Part>;
  readonly form: Form;
}

/** Remembers how items of one kind were carried, and which were kept out of the pairing. */
class Cargo<Kind extends Item> {
  readonly removed: Kind[] = [];
  readonly added: Kind[] = [];
  readonly #carried = new Map<Kind, Kind>();
  readonly #originals = new Map<Kind, Kind>();

  /** Null means that nothing in the new version can be this item. */
  load(old: Kind, carried: Kind | null): Kind[] {
    if (carried === null) this.removed.push(old);
    else if (carried !== old) {
      this.#carried.set(old, carried);
      this.#originals.set(carried, old);
    }
    return carried === null ? [] : [carried];
  }

  carried(old: Kind): Kind {
    return this.#carried.get(old) ?? old;
  }

  /** Turns a pairing of carried items into one of the originals. */
  restore(found: Pairing<Kind>): Pairing<Kind> {
    const original = (item: Kind) => this.#originals.get(item) ?? item;
    return new Pairing(
      found.removed.map(original).concat(this.removed),
      found.added.concat(this.added),
      this.#originals.size === 0 ? found.pairs : found.pairs.map(([old, now]) => [original(old), now]),
    );
  }
}

const itemsOf = ({ tracks }: Score) => tracks.flatMap(({ notes, others }): Item[] => [...notes, ...others]);

const withDuration = <Kind extends Item>(item: Kind | null, duration: number | null): Kind | null =>
  item === null || duration === null ? item : { ...item, duration };

export class Carrier {
  readonly notes = new Cargo<Note>();
  readonly events = new Cargo<Placed>();
  /** The old items, carried, without those that were cut. */
  readonly olds: Contents;
  /** The new items, without those that were inserted. */
  readonly news: Contents;
  /** New items that were recognised as old ones beside a seam, and so are not part of an insertion. */
  readonly #claimed = new Set<Item>();
  readonly #displaced: ReadonlySet<Part>;
  #newByTick: Map<number, Item[]> | undefined;

  constructor(
    private readonly before: Score,
    private readonly after: Score,
    private readonly outline: Outline,
  ) {
    const { form, parts } = outline;
    this.#displaced = new Set(before.parts.filter((part) => this.#isDisplaced(part)));
    const renumbered = [...parts].some(([old, now]) => old.channel !== now.channel);
    if (form.edits.length === 0 && !renumbered && this.#displaced.size === 0) {
      [this.olds, this.news] = [before, after];
      return;
    }
    const { beat } = before;
    const timelineOf = (track: number) => (form.edits.length === 0 ? before : after).timelineOf(track);
    const atSeams = this.#findAtSeams();
    const carry = <Kind extends Item>(old: Kind) => {
      const found = atSeams.get(old);
      return found === undefined ? this.#likeliest(old) : withDuration(this.#shifted(old, found.by), found.duration);
    };
    const olds = before.tracks.map(({ index, notes, others }) => ({
      index,
      notes: notes.flatMap((note) => this.notes.load(note, carry(note))),
      others: others.flatMap((placed) => this.events.load(placed, carry(placed))),
    }));
    const news = after.tracks.map(({ index, notes, others }) => ({
      index,
      notes: this.#withoutInserted(notes, this.notes),
      others: this.#withoutInserted(others, this.events),
    }));
    this.olds = { file: before.file, parts: before.parts, beat, tracks: olds, timelineOf };
    this.news = { file: after.file, parts: after.parts, beat, tracks: news, timelineOf };
  }

  /** Whether a part is gone, and another has taken its channel. Their items must not be taken for each other. */
  #isDisplaced(part: Part): boolean {
    if (this.outline.parts.has(part)) return false;
    const track = this.outline.tracks.get(part.track);
    if (track !== undefined) return this.after.partAt(track, part.channel) !== undefined;
    const heirs = this.after.parts.filter((now) => isSounding(now) && outputOf(now) === outputOf(part));
    return isSounding(part) && heirs.length > 0 && heirs.every(({ program }) => program !== part.program);
  }

  /** Where an old item would be if it went with its bar. Null if it was cut, or its part is gone. */
  #likeliest<Kind extends Item>(old: Kind): Kind | null {
    const { beat } = this.before;
    const by = isInitialSetting(old, beat) ? 0 : this.outline.form.shiftAt(anchorOf(old, beat));
    return by === null ? null : this.#shifted(old, by);
  }

  #shifted<Kind extends Item>(old: Kind, by: number): Kind | null {
    const part = this.before.partOf(old);
    if (part !== undefined && this.#displaced.has(part)) return null;
    return relocated(old, Math.max(0, tickOf(old) + by), part && this.outline.parts.get(part)?.channel);
  }

  /**
   * Programs differ on whether an item at a seam goes with the bars before it or after it, and on whether a note that
   * is held across the seam keeps its length. So an item at a seam that is not at its likeliest place is looked for at
   * the others. Returns those that were found.
   */
  #findAtSeams(): Map<Item, { by: number; duration: number | null }> {
    const { form } = this.outline;
    const { beat } = this.before;
    const reach = Math.ceil(SLACK * beat) + 1;
    const lengthOf = (item: Item) => (isNote(item) ? item.duration : 0);
    const missing = itemsOf(this.before)
      .filter(
        (old) =>
          tickOf(old) >= form.end || form.hasSeamWithin(tickOf(old) - reach, tickOf(old) + lengthOf(old) + reach),
      )
      .filter((old) => !this.#claim(this.#likeliest(old)));
    const found = new Map<Item, { by: number; duration: number | null }>();
    for (const old of missing) {
      const tick = tickOf(old);
      const shifts = [anchorOf(old, beat), tick + reach, Math.min(tick - reach, form.end - 1)].flatMap(
        (one) => form.shiftAt(one) ?? [],
      );
      const guesses = shifts.flatMap((by) =>
        (isNote(old) ? form.lengthsAcross(tick, old.duration, by) : [null]).map((duration) => ({ by, duration })),
      );
      const guess = guesses.find(({ by, duration }) => this.#claim(withDuration(this.#shifted(old, by), duration)));
      if (guess !== undefined) found.set(old, guess);
    }
    return found;
  }

  #claim(guess: Item | null): boolean {
    if (guess === null) return false;
    this.#newByTick ??= groupBy(itemsOf(this.after), tickOf);
    const track = this.outline.tracks.get(guess.track);
    const equal = this.#newByTick.get(tickOf(guess))?.filter((now) => !this.#claimed.has(now) && sameItem(guess, now));
    const found = equal?.find((now) => now.track === track) ?? (isNote(guess) ? equal?.[0] : undefined);
    if (found !== undefined) this.#claimed.add(found);
    return found !== undefined;
  }

  #withoutInserted<Kind extends Item>(items: readonly Kind[], cargo: Cargo<Kind>): Kind[] {
    return items.filter((item) => {
      const isInserted = this.outline.form.insertionOf(item) !== null && !this.#claimed.has(item);
      if (isInserted) cargo.added.push(item);
      return !isInserted;
    });
  }
}
