import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { anchorOf, type Item, isInitialSetting, tickOf } from "../compare/items.ts";
import { type Form, type FormEdit, lastAtOrBefore, lengthOf, type Range, within } from "../form/form.ts";
import type { Version } from "./settler.ts";

/** An edit that the merge makes. `twin` is the same edit as the other side made it. */
export interface Accepted {
  readonly side: Side;
  readonly edit: FormEdit;
  readonly twin?: FormEdit;
}

/** A stretch of the merged piece, which starts at `at`. For an insertion, `from` and `to` are the base tick of its place. */
interface Stretch extends Range {
  readonly at: number;
  readonly insertion: Accepted | null;
}

/** The merged piece's timeline: the base's, with both sides' accepted edits made to it. */
export class Arrangement {
  readonly #stretches: Stretch[] = [];
  readonly #kept: readonly Stretch[];
  readonly #insertions = new Map<FormEdit, number>();
  #length = 0;

  /** No edit of one side may begin or end inside what the other cuts, and two moves may not overlap. */
  constructor(
    private readonly forms: Readonly<Record<Side, Form>>,
    readonly accepted: readonly Accepted[],
    private readonly beat: number,
  ) {
    this.#lay({ from: 0, to: Infinity }, null);
    this.#kept = this.#stretches.filter(({ insertion }) => insertion === null).sort((a, b) => a.from - b.from);
  }

  /** The merged tick of a version's item. Null if it was cut, or is in an insertion that was turned down. */
  place(version: Version, item: Item): number | null {
    if (this.accepted.length === 0 && (version === "base" || this.forms[version].edits.length === 0))
      return tickOf(item);
    const isInserted = version !== "base" && this.forms[version].insertionOf(item) !== null;
    if (!isInserted && isInitialSetting(item, this.beat)) return tickOf(item);
    const anchor = anchorOf(item, this.beat);
    const placed = this.placeTick(version, anchor);
    return placed === null ? null : Math.max(0, placed + tickOf(item) - anchor);
  }

  placeTick(version: Version, tick: number): number | null {
    const origin = version === "base" ? tick : this.forms[version].originOf(tick);
    if (origin !== null) {
      const stretch = lastAtOrBefore(this.#kept, ({ from }) => from, origin);
      return stretch !== undefined && within(stretch, origin) ? stretch.at + origin - stretch.from : null;
    }
    const edits = version === "base" ? [] : this.forms[version].edits;
    const edit = defined(edits.find(({ result }) => within(result, tick)));
    const at = this.#insertions.get(edit);
    return at === undefined ? null : at + tick - edit.result.from;
  }

  /** The base tick that a merged tick was, or if it was inserted, the base tick that the insertion precedes. */
  originOf(tick: number): { tick: number; insertion: Accepted | null } {
    const { from, at, insertion } = defined(lastAtOrBefore(this.#stretches, (stretch) => stretch.at, tick));
    return { tick: insertion === null ? from + tick - at : from, insertion };
  }

  /** Appends a range of the base. `moving` is the move that brought the range here, if one did. */
  #lay({ from, to }: Range, moving: Accepted | null): void {
    const others = this.accepted.filter((one) => one !== moving);
    // At one tick, music arrives before any leaves.
    const steps = [
      ...others.flatMap((one) => (one.edit.kind === "cut" ? [] : { tick: one.edit.place, one, arrives: true })),
      ...others.flatMap((one) => (one.edit.kind === "inserted" ? [] : { tick: one.edit.from, one, arrives: false })),
    ].sort((a, b) => a.tick - b.tick);
    let reached = from;
    for (const { tick, one, arrives } of steps) {
      if (tick < reached || tick >= to || (moving !== null && arrives && tick === from)) continue;
      this.#keep(reached, tick);
      reached = arrives ? tick : one.edit.to;
      if (arrives && one.edit.kind === "moved") this.#lay(one.edit, one);
      else if (arrives) this.#insert(one);
    }
    this.#keep(reached, to);
  }

  #keep(from: number, to: number): void {
    if (from >= to) return;
    this.#stretches.push({ from, to, at: this.#length, insertion: null });
    this.#length += to - from;
  }

  #insert(insertion: Accepted): void {
    const { edit, twin = edit } = insertion;
    this.#stretches.push({ from: edit.place, to: edit.place, at: this.#length, insertion });
    for (const own of [edit, twin]) this.#insertions.set(own, this.#length);
    this.#length += Math.max(lengthOf(edit.result), lengthOf(twin.result));
  }
}
