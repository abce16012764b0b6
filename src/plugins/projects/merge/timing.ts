// A side can move the whole arrangement: by inserting or cutting bars, or by a new tempo where clips are placed in
// seconds. What the other side placed meanwhile would stay behind, out of time with the rest.
import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { otherSide, SIDES } from "../../midi/merge/settler.ts";
import { findShift } from "../compare/shift.ts";
import type { Trio } from "../compare/trio.ts";
import { trackOf } from "../diff/address.ts";
import type { Entity } from "../model/entity.ts";
import type { Format } from "../model/format.ts";
import type { Kind } from "../model/role.ts";
import { ID } from "../syntax/tokens.ts";

interface Retiming {
  readonly from: number;
  readonly words: string;
  /** Equal if both sides did the same. */
  readonly print: string;
}

const NEW_TEMPO = "changed the tempo";
const PLACED: readonly Kind[] = ["clip", "marker", "point"];

const isArranged = (entity: Entity) => entity.role.extent !== undefined && entity.parent?.within("clip") === undefined;

export class Timing {
  readonly #retimings: Record<Side, Retiming | null>;

  constructor(roots: Trio, format: Format) {
    const [ours = null, theirs = null] = SIDES.map((side) =>
      retimingOf(defined(roots.base), defined(roots[side]), format),
    );
    this.#retimings = ours?.print === theirs?.print ? { ours: null, theirs: null } : { ours, theirs };
  }

  isRetimedBy(side: Side): boolean {
    return this.#retimings[side] !== null;
  }

  get hasTwoTempos(): boolean {
    return SIDES.every((side) => this.#retimings[side]?.words === NEW_TEMPO);
  }

  get isRetimed(): boolean {
    return SIDES.some((side) => this.isRetimedBy(side));
  }

  /** What the other side did that makes a side's placing of this trio doubtful. */
  objectionTo(trio: Trio, side: Side): string | undefined {
    const [retiming, mine, other] = [this.#retimings[otherSide(side)], trio[side], trio[otherSide(side)]];
    if (retiming === null || mine === null) return undefined;
    const isPlacedAlike = (one: Entity | null) => one?.role.extent !== undefined && one.start === mine.start;
    if (isPlacedAlike(trio.base) || isPlacedAlike(other)) return undefined;
    const placed = trio.base === null && other === null ? mine.things(PLACED) : [mine];
    const isLate = (one: Entity) => isArranged(one) && defined(one.role.extent).end > retiming.from;
    return placed.some(isLate) ? retiming.words : undefined;
  }
}

function retimingOf(base: Entity, side: Entity, format: Format): Retiming | null {
  const tempo = format.tempoOf?.(side.node);
  if (tempo !== format.tempoOf?.(base.node)) return { from: 0, words: NEW_TEMPO, print: `${tempo}` };
  const placedIn = (root: Entity) =>
    root
      .things(["clip", "marker"])
      .filter(isArranged)
      .map((one) => {
        const lane = trackOf(one)?.node.field(ID) ?? "markers";
        return { start: one.start, lane, print: `${lane} ${one.print}` };
      });
  const olds = placedIn(base);
  const shift = findShift(olds, placedIn(side));
  if (shift === null) return null;
  // The last clips of one track among several may have moved on their own.
  const lanesOf = (placed: typeof olds) => new Set(placed.map(({ lane }) => lane)).size;
  const moved = olds.filter(({ start }) => start >= shift.from);
  if (moved.length < 2 || lanesOf(moved) < Math.min(2, lanesOf(olds))) return null;
  const words = `moved everything from ${base.clock.place(shift.from)} on`;
  return { from: shift.from + Math.min(0, shift.by) - 1e-6, words, print: `${shift.from} ${shift.by}` };
}
