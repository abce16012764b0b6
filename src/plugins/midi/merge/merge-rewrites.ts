// Two sides can write different music for one bar of one part without ever touching the same note. Played together,
// their notes would be music that nobody wrote, so that is a clash.

import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { anchorOf } from "../compare/items.ts";
import { NEAR } from "../compare/moves.ts";
import { runsOf } from "../compare/pairing.ts";
import { DRUM_CHANNEL } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { listed, noteName } from "../words.ts";
import { changedOnlyBy, type Lineage, type Trio } from "./lineage.ts";
import { type Settler, SIDES } from "./settler.ts";

type NoteTrio = Trio<Note>;

/** Whether the side alone made the note sound at a time when it did not before. */
function isWrittenBy(trio: NoteTrio, side: Side): boolean {
  const { base, merged, [side]: own } = trio;
  if (!merged || own === null || !changedOnlyBy(trio, side)) return false;
  return base === null || own.start !== base.start || own.duration > base.duration;
}

/** `trios` are the notes that merged cleanly by themselves. */
export function settleRewrites(lineage: Lineage, settler: Settler, trios: readonly NoteTrio[]): void {
  const { beat } = lineage.scores.base;
  const barOf = (trio: NoteTrio) =>
    lineage.rulerOf(trio.origin).barOf(trio.item.track, anchorOf(trio.merged ?? trio.item, beat));
  for (const own of groupBy(trios, ({ part }) => part).values()) {
    if (!SIDES.every((side) => own.some((trio) => isWrittenBy(trio, side)))) continue;
    const bars = [...groupBy(own, barOf)].sort(([a], [b]) => a - b);
    const rewritten = bars.filter(([, notes]) => bothReplaced(notes) || arePiledUp(notes, NEAR * beat));
    for (const run of runsOf(rewritten, ([a], [b]) => b === a + 1)) {
      const edited = run
        .flatMap(([, notes]) => notes)
        .filter((trio) => SIDES.some((side) => changedOnlyBy(trio, side)));
      settle(
        lineage,
        settler,
        edited.sort((a, b) => a.item.start - b.item.start || a.serial - b.serial),
      );
    }
  }
}

/** Whether both sides took out the same note, and each put in notes of its own. */
function bothReplaced(notes: readonly NoteTrio[]): boolean {
  const adds = (side: Side) => notes.some((trio) => trio.base === null && isWrittenBy(trio, side));
  return notes.some(({ base, ours, theirs }) => base && !ours && !theirs) && SIDES.every(adds);
}

/** Whether a note of each side sounds at once. Drums may, and so may notes that join a chord which is there already. */
function arePiledUp(notes: readonly NoteTrio[], near: number): boolean {
  const together = (a?: Note | null, b?: Note | null) =>
    !!a && !!b && Math.min(a.start + a.duration, b.start + b.duration) - Math.max(a.start, b.start) > near;
  const [ours = [], theirs = []] = SIDES.map((side) => notes.filter((trio) => isWrittenBy(trio, side)));
  const old = notes.flatMap((trio) => (SIDES.some((side) => isWrittenBy(trio, side)) ? [] : (trio.merged ?? [])));
  return ours.some((a) =>
    theirs.some((b) => {
      const [one, two] = [defined(a.merged), defined(b.merged)];
      // A pitch that overlaps itself has a clash of its own.
      if (one.channel === DRUM_CHANNEL || one.pitch === two.pitch || !together(one, two)) return false;
      if (SIDES.some((side) => together(a[side], b[side]))) return false;
      const startsWith = (note: Note) => [one, two].every(({ start }) => Math.abs(start - note.start) <= near);
      const areNew = a.base === null && b.base === null;
      return !old.some((note) => (areNew ? startsWith(note) : together(note, one) && together(note, two)));
    }),
  );
}

function settle(lineage: Lineage, settler: Settler, edited: readonly NoteTrio[]): void {
  const [first, last] = [defined(edited[0]), defined(edited.at(-1))];
  const { beat } = lineage.scores.base;
  const bars = lineage
    .rulerOf(first.origin)
    .span(first.item.track, anchorOf(first.item, beat), anchorOf(last.item, beat));
  const written = (side: Side) =>
    listed(edited.flatMap((trio) => (isWrittenBy(trio, side) ? noteName(defined(trio[side])) : [])));
  const verdict = settler.pickOrUnite({
    key: `rewrite ${first.serial}`,
    dimension: "notes",
    address: `${lineage.labelOf(first)}, ${bars}`,
    description: `different music for one place; ${settler.contrast(written)}`,
  });
  if (verdict !== "union") for (const trio of edited) trio.merged = trio[verdict];
}
