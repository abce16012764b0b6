// What one side put into a passage that the other transposed or moved, where it is unclear whether it should go along.
// Left as written it may sound wrong, and carried along it is something that nobody wrote. So it is a clash.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { dimensionOfItem, type Item, isNote, tickOf } from "../compare/items.ts";
import { counted, distanceWords, itemName, signed } from "../words.ts";
import type { Lineage, Trio } from "./lineage.ts";
import type { Settler } from "./settler.ts";

export interface Stranded {
  readonly trio: Trio;
  readonly item: Item;
  /** How far the passage moved, or null if this time was cut from it. */
  readonly by: number | null;
  readonly interval: number;
  goAlong(): void;
}

/** `side` is the one whose items are stranded. */
export function settleStranded(lineage: Lineage, settler: Settler, side: Side, all: readonly Stranded[]): void {
  const inOrder = all.toSorted((a, b) => tickOf(a.item) - tickOf(b.item));
  for (const group of groupBy(
    inOrder,
    ({ trio, by, interval }) => `${lineage.labelOf(trio)} ${by} ${interval}`,
  ).values()) {
    settle(lineage, settler, side, group);
  }
}

function settle(lineage: Lineage, settler: Settler, side: Side, group: readonly Stranded[]): void {
  const { trio, item, by, interval } = defined(group[0]);
  const ruler = lineage.rulerOf(side);
  const notes = group.filter((one) => isNote(one.item)).length;
  const what =
    group.length === 1
      ? itemName(item)
      : [notes > 0 && counted(notes, "note"), notes < group.length && counted(group.length - notes, "event")]
          .filter(Boolean)
          .join(" and ");
  const how =
    by === null
      ? "cut"
      : interval !== 0
        ? `transposed ${signed(interval)}`
        : `moved ${distanceWords(ruler, Math.abs(by))} ${by > 0 ? "later" : "earlier"}`;
  const [from, to] = [tickOf(item), tickOf(defined(group.at(-1)).item)];
  const dispute = {
    key: `stranded ${dimensionOfItem(item)} ${trio.serial} ${side} ${interval}`,
    dimension: notes > 0 ? "notes" : dimensionOfItem(item),
    address: `${lineage.labelOf(trio)}, ${group.length === 1 ? ruler.when(item.track, from) : ruler.span(item.track, from, to)}`,
    description: settler.contrast((own) =>
      own === side
        ? `${what} ${group.length === 1 ? "stays" : "stay"} as written`
        : `passage ${how}, and ${what} with it`,
    ),
  };
  const verdict = by === null ? settler.pick(dispute) : settler.pickOrUnite(dispute);
  for (const one of group) one.trio.disputed = true;
  if (verdict === side) return;
  for (const one of group) {
    if (verdict === "base" || by === null) one.trio.merged = one.trio.base;
    else one.goAlong();
  }
}
