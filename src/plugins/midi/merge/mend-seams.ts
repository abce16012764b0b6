// Note lengths and time signatures that came with a change of form must match the form that the merge settled on.

import type { Side } from "../../../core/plugin-api/contract.ts";
import { tickOf } from "../compare/items.ts";
import { isMeta, META } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import type { Lineage } from "./lineage.ts";

export function mendSeams(lineage: Lineage): void {
  restoreLengths(lineage);
  holdAcrossSeams(lineage);
  restoreSignatures(lineage);
}

/** A note that each side held across a seam of its own is held across both. */
function holdAcrossSeams(lineage: Lineage): void {
  for (const trio of lineage.notes) {
    const { base, ours, theirs, source } = trio;
    if (!base || !ours || !theirs || ours.duration === base.duration || theirs.duration === base.duration) continue;
    const isHeld = (side: Side, { duration }: Note) =>
      lineage.revisions[side].match.expectedNote(source).duration === duration;
    const last = lineage.arrangement.placeTick("base", source.start + source.duration - 1);
    if (last === null || last < base.start || !isHeld("ours", ours) || !isHeld("theirs", theirs)) continue;
    const duration =
      ours.duration === theirs.duration && last + 1 - base.start === base.duration
        ? ours.duration
        : last + 1 - base.start;
    [trio.ours, trio.theirs] = [
      { ...ours, duration },
      { ...theirs, duration },
    ];
  }
}

/** A note that was lengthened or shortened at a seam gets its old length back if that seam was turned down. */
function restoreLengths(lineage: Lineage): void {
  const { beat } = lineage.scores.base;
  for (const { side, change } of lineage.refused) {
    const seams = change.edits.flatMap(({ from, place }) => [from, place]);
    for (const trio of lineage.notes) {
      const { base, source, [side]: own } = trio;
      if (base === null || own === null || own.duration === base.duration) continue;
      const end = source.start + source.duration + beat / 4;
      if (seams.some((seam) => source.start < seam && seam <= end)) trio[side] = { ...own, duration: base.duration };
    }
  }
}

/** Takes back the time signatures of a change of meter that was turned down. */
function restoreSignatures({ refused, events, arrangement, scores }: Lineage): void {
  for (const { side, change } of refused) {
    const { meter } = change;
    if (meter === null) continue;
    for (const trio of events.filter(({ item }) => isMeta(item.event, META.timeSignature))) {
      const { tick } = arrangement.originOf(tickOf(trio.item));
      // abc2midi can write a signature a beat before its bar.
      if (tick >= meter.from - scores.base.beat && tick <= meter.to) [trio[side], trio.restored] = [trio.base, side];
    }
  }
}
