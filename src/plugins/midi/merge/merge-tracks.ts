// The clashes that cover a whole track or a whole dimension.

import { groupBy } from "../../../common/group-by.ts";
import { dimensionOfItem, tickOf } from "../compare/match.ts";
import { itemName } from "../words.ts";
import { changedBy, changedOnlyBy, type Lineage, type Slot, sameItem, type Trio } from "./lineage.ts";
import { otherSide, type Settler, SIDES, type Version } from "./settler.ts";

function take(trios: readonly Trio[], version: Version): void {
  for (const trio of trios) trio.merged = trio[version];
}

/** Such as "E2 at bar 3 beat 2", for the earliest. */
function firstOf({ scores }: Lineage, trios: readonly Trio[]): string {
  const { item, origin } = trios.reduce((a, b) => (tickOf(b.item) < tickOf(a.item) ? b : a));
  return `${itemName(item)} at ${scores[origin].when(item.track, tickOf(item))}`;
}

export function settleTracks(lineage: Lineage, settler: Settler): void {
  const contents = groupBy<Trio, Slot>([...lineage.notes, ...lineage.events], ({ slot }) => slot);
  const clash = (slot: Slot, address: string, description: string) => ({
    key: `track ${slot.serial}`,
    dimension: "track_structure",
    address,
    description,
  });
  for (const remover of SIDES) {
    const editor = otherSide(remover);
    for (const { index } of lineage.matches[remover].removedTracks) {
      const slot = lineage.slotOf("base", index);
      const trios = contents.get(slot) ?? [];
      const edited = trios.filter((trio) => trio[editor] !== null && changedBy(trio, editor));
      if (edited.length === 0) continue;
      const description = `track removed in ${remover}, and edited in ${editor}, first ${firstOf(lineage, edited)}`;
      const verdict = settler.pickOrUnite(clash(slot, lineage.scores.base.label(index), description));
      take(trios, verdict === "union" ? editor : verdict);
    }
  }
  for (const [slot, trios] of contents) {
    if (slot.base !== null || slot.ours === null || slot.theirs === null || trios.some(({ base }) => base)) continue;
    const different = trios.filter(({ ours, theirs }) => !sameItem(ours, theirs));
    if (different.length === 0) continue;
    const description = `track added on both sides, with differences from ${firstOf(lineage, different)}`;
    const verdict = settler.pickOrUnite(clash(slot, lineage.scores.ours.label(slot.ours.index), description));
    if (verdict !== "union") take(trios, verdict);
    if (verdict === "base") slot.kept = false;
  }
}

/** With a `manual` rule, a dimension that both sides changed is one clash, even if the changes could be combined. */
export function settleManual(lineage: Lineage, settler: Settler): void {
  const open = [...lineage.notes, ...lineage.events].filter(({ merged }) => merged === undefined);
  for (const [dimension, trios] of groupBy<Trio, string>(open, ({ item }) => dimensionOfItem(item))) {
    if (!settler.isManual(dimension)) continue;
    const [ours = [], theirs = []] = SIDES.map((side) => trios.filter((trio) => changedOnlyBy(trio, side)));
    if (ours.length === 0 || theirs.length === 0) continue;
    const firsts = `ours first changed ${firstOf(lineage, ours)}, and theirs ${firstOf(lineage, theirs)}`;
    const description = `held back by a manual rule; ${firsts}`;
    take(trios, settler.pick({ key: `manual ${dimension}`, dimension, address: dimension, description }));
  }
}
