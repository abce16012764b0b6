// The clashes that cover a whole track, a whole part or a whole dimension.

import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { anchorOf, dimensionOfItem, isNote, sameItem, tickOf } from "../compare/items.ts";
import { compareMessages, isMeta, META } from "../model/file.ts";
import { itemName } from "../words.ts";
import { changedBy, changedOnlyBy, type Lineage, type Trio } from "./lineage.ts";
import { otherSide, type Settler, SIDES, type Version } from "./settler.ts";
import type { Slot } from "./slots.ts";

function take(trios: readonly Trio[], version: Version): void {
  for (const trio of trios) trio.merged = trio[version];
}

/** Such as "E2 at bar 3 beat 2", for the earliest. */
function firstOf(lineage: Lineage, trios: readonly Trio[]): string {
  const first = trios.reduce((a, b) => (tickOf(b.item) < tickOf(a.item) ? b : a));
  return `${itemName(first.item)} at ${lineage.whenOf(first)}`;
}

export function settleTracks(lineage: Lineage, settler: Settler): void {
  const all: Trio[] = [...lineage.notes, ...lineage.events];
  const contents = groupBy<Trio, Slot>(all, ({ slot }) => slot);
  const { base } = lineage.scores;
  for (const remover of SIDES) {
    const { removedTracks, removedParts } = lineage.revisions[remover].match;
    for (const { index } of removedTracks) {
      const slot = lineage.slotOf("base", index);
      const removal = { key: `track ${slot.serial}`, address: base.trackLabel(index), noun: "track" };
      settleRemoval(lineage, settler, remover, removal, contents.get(slot) ?? []);
    }
    for (const part of removedParts) {
      if (removedTracks.some(({ index }) => index === part.track)) continue;
      const removal = { key: `part ${part.track} ${part.channel}`, address: base.partLabel(part), noun: "part" };
      const trios = all.filter((trio) => trio.part?.base === part);
      settleRemoval(lineage, settler, remover, removal, trios);
    }
  }
  for (const [slot, trios] of contents) {
    if (slot.base !== null || slot.ours === null || slot.theirs === null || trios.some((trio) => trio.base)) continue;
    const different = trios.filter(({ ours, theirs }) => !sameItem(ours, theirs));
    if (different.length === 0) continue;
    const verdict = settler.pickOrUnite({
      key: `track ${slot.serial}`,
      dimension: "track_structure",
      address: lineage.scores.ours.trackLabel(slot.ours.index),
      description: `track added on both sides, with differences from ${firstOf(lineage, different)}`,
    });
    if (verdict !== "union") take(trios, verdict);
    if (verdict === "base") slot.kept = false;
  }
}

function settleRemoval(
  lineage: Lineage,
  settler: Settler,
  remover: Side,
  { noun, ...place }: { key: string; address: string; noun: string },
  trios: readonly Trio[],
): void {
  const editor = otherSide(remover);
  const changed = trios.filter((trio) => trio[editor] !== null && changedBy(trio, editor));
  const edited = changed.filter((trio) => !isEcho(lineage, trio, editor));
  if (edited.length === 0) {
    take(changed, remover);
    return;
  }
  const description = `${noun} removed in ${settler.nameOf(remover)}, and edited in ${settler.nameOf(editor)}, first ${firstOf(lineage, edited)}`;
  const verdict = settler.pickOrUnite({ ...place, dimension: "track_structure", description });
  take(trios, verdict === "union" ? editor : verdict);
}

/** Whether a change holds no work of its own: it is a copy of old bars, or a signature that another track has too. */
function isEcho(lineage: Lineage, trio: Trio, editor: Side): boolean {
  const item = defined(trio[editor]);
  const { insertion } = lineage.arrangement.originOf(anchorOf(item, lineage.scores.base.beat));
  if (trio.base === null && insertion?.edit.source) return true;
  if (isNote(item) || !(isMeta(item.event, META.keySignature) || isMeta(item.event, META.timeSignature))) return false;
  return lineage.events.some(({ slot, [editor]: other }) => {
    return (
      slot.kept &&
      slot !== trio.slot &&
      other?.event.tick === item.event.tick &&
      compareMessages(other.event, item.event) === 0
    );
  });
}

/** With a `manual` rule, a dimension that both sides changed is one clash, even if the changes could be combined. */
export function settleManual(lineage: Lineage, settler: Settler): void {
  const open = [...lineage.notes, ...lineage.events].filter(({ merged }) => merged === undefined);
  for (const [dimension, trios] of groupBy<Trio, string>(open, ({ item }) => dimensionOfItem(item))) {
    if (!settler.isManual(dimension)) continue;
    const changedAlone = (side: Side) => trios.filter((trio) => changedOnlyBy(trio, side));
    if (SIDES.some((side) => changedAlone(side).length === 0)) continue;
    const firsts = settler.contrast((side) => `first changed ${firstOf(lineage, changedAlone(side))}`);
    const description = `held back by a manual rule; ${firsts}`;
    take(trios, settler.pick({ key: `manual ${dimension}`, dimension, address: dimension, description }));
  }
}
