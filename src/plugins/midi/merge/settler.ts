import { hashOf } from "../../../core/model/ids.ts";
import type { Clash, MergeOptions, Side } from "../../../core/plugin-api/contract.ts";

export type Version = Side | "base";

export const SIDES = ["ours", "theirs"] as const;

export const otherSide = (side: Side) => (side === "ours" ? "theirs" : "ours");

/** The value of the side that changed it. Where both did, `both` decides. */
export function threeWay<Value>(
  { base, ours, theirs }: Readonly<Record<Version, Value>>,
  both: (ours: Value, theirs: Value) => Value,
  same: (a: Value, b: Value) => boolean = Object.is,
): Value {
  return same(base, ours) ? theirs : same(base, theirs) ? ours : both(ours, theirs);
}

/** `key` distinguishes the clash from all others between the same three versions. */
export type Dispute = Omit<Clash, "id"> & { readonly key: string };

/**
 * Decides each clash by the user's pick or by a rule. A clash that neither decides is recorded, and our side is used
 * for now.
 */
export class Settler {
  readonly clashes: Clash[] = [];

  constructor(private readonly options: MergeOptions) {}

  /** For a clash where both sides cannot be kept. */
  pick({ key, ...clash }: Dispute): Version {
    const id = idOf(key);
    const verdict = this.options.choices.get(id) ?? this.options.strategyFor(clash.dimension);
    if (verdict === "ours" || verdict === "theirs" || verdict === "base") return verdict;
    this.clashes.push({ id, ...clash });
    return "ours";
  }

  pickOrUnite(dispute: Dispute): Version | "union" {
    const unite =
      !this.options.choices.has(idOf(dispute.key)) && this.options.strategyFor(dispute.dimension) === "union";
    return unite ? "union" : this.pick(dispute);
  }

  /** Such as "main (ours)". */
  nameOf(side: Side): string {
    const name = this.options.names?.[side];
    return name === undefined || name === side ? side : `${name} (${side})`;
  }

  /** What each side did, as a clash's description. */
  contrast(words: (side: Side) => string): string {
    return SIDES.map((side) => `${this.nameOf(side)}: ${words(side)}`).join("; ");
  }

  isManual(dimension: string): boolean {
    return this.options.strategyFor(dimension) === "manual";
  }
}

const idOf = (key: string) => hashOf(key).slice(0, 8);
