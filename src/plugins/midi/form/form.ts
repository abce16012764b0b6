import { countWhile } from "../../../common/count-while.ts";
import { anchorOf, type Item, isInitialSetting } from "../compare/items.ts";
import { isMeta, META } from "../model/file.ts";

/** Ticks, from `from` up to but not including `to`. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/** A stretch of the old version that is in the new one, `by` ticks later. */
export interface Span extends Range {
  readonly by: number;
}

/**
 * One change to the order of the music. `from` and `to` are the old ticks that were cut or moved, and are equal for an
 * insertion. `place` is the old tick before which the music arrives, and equals `from` for a cut.
 */
export interface FormEdit extends Range {
  readonly kind: "inserted" | "cut" | "moved";
  readonly place: number;
  /** Where the new version has it. Empty for a cut. */
  readonly result: Range;
  /** For an insertion that duplicates old music, that music. */
  readonly source: Range | null;
  /** The old music around it that is so repetitive that the edit could as well have been made there. */
  readonly doubts: readonly Range[];
}

export const lengthOf = ({ from, to }: Range) => to - from;

export const within = ({ from, to }: Range, tick: number) => from <= tick && tick < to;

/** An empty range overlaps a range that it lies strictly inside. */
export const overlaps = (a: Range, b: Range) => a.from < b.to && b.from < a.to;

export const isRepeat = (edit: FormEdit) => edit.source?.to === edit.place;

/** The last of some things, sorted by `startOf`, that starts at or before a tick. */
export function lastAtOrBefore<Thing>(things: readonly Thing[], startOf: (thing: Thing) => number, tick: number) {
  return things[countWhile(things, (thing) => startOf(thing) <= tick) - 1];
}

/** How the new version's time relates to the old one's, across all parts. */
export class Form {
  readonly #byOld: readonly Span[];
  readonly #byNew: readonly Span[];
  readonly #insertions: readonly FormEdit[];
  readonly #seams: readonly number[];

  /** `end` is the old tick at which the music ends. The last span starts there, and is endless. */
  constructor(
    spans: readonly Span[],
    readonly edits: readonly FormEdit[],
    readonly end: number,
    private readonly beat: number,
  ) {
    this.#byOld = spans.toSorted((a, b) => a.from - b.from);
    this.#byNew = spans.toSorted((a, b) => a.from + a.by - (b.from + b.by));
    this.#insertions = edits.filter(({ kind }) => kind === "inserted").sort((a, b) => a.result.from - b.result.from);
    this.#seams = edits.flatMap(({ from, to, place }) => [from, to, place]).sort((a, b) => a - b);
  }

  static unchanged(beat: number): Form {
    return new Form([{ from: 0, to: Infinity, by: 0 }], [], Infinity, beat);
  }

  /** How much later an old tick is in the new version. Null if it was cut. What is before the start stays there. */
  shiftAt(tick: number): number | null {
    const span = lastAtOrBefore(this.#byOld, ({ from }) => from, tick);
    if (span === undefined) return tick < 0 ? 0 : null;
    return tick < span.to ? span.by : null;
  }

  /** The old tick that a new tick was. Null if it was inserted. */
  originOf(tick: number): number | null {
    const span = lastAtOrBefore(this.#byNew, ({ from, by }) => from + by, tick);
    return span !== undefined && tick - span.by < span.to ? tick - span.by : null;
  }

  /** The insertion that an item of the new version is in. A pickup's time signature is part of it, other settings not. */
  insertionOf(item: Item): FormEdit | null {
    const anchor = anchorOf(item, this.beat);
    const edit = lastAtOrBefore(this.#insertions, ({ result }) => result.from, anchor);
    if (edit === undefined || !within(edit.result, anchor)) return null;
    return !isInitialSetting(item, this.beat) || ("event" in item && isMeta(item.event, META.timeSignature))
      ? edit
      : null;
  }

  hasSeamWithin(from: number, to: number): boolean {
    return (lastAtOrBefore(this.#seams, (seam) => seam, to) ?? -Infinity) >= from;
  }

  /** The lengths that a note may have after it shifted by `by`: its own, held to its old end, or cut off at a seam. */
  lengthsAcross(start: number, length: number, by: number): number[] {
    const end = start + length;
    const held = [this.shiftAt(end), this.shiftAt(end - 1)].flatMap((shift) =>
      shift === null ? [] : length + shift - by,
    );
    const cutOff = this.#seams.filter((seam) => start < seam && seam < end).map((seam) => seam - start);
    return [...new Set([length, ...held, ...cutOff])];
  }
}
