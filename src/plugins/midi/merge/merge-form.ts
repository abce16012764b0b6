// Decides which of the two sides' changes of form the merged piece gets. This comes before any note is merged.

import { connectedGroups } from "../../../common/connected-groups.ts";
import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { dimensionOfItem, isNote, tickOf } from "../compare/items.ts";
import { type Change, isDeliberate } from "../diff/changes.ts";
import { opOf } from "../diff/edits.ts";
import { type FormChange, formChanges } from "../form/outline.ts";
import { counted, itemName, noteName } from "../words.ts";
import { type Accepted, Arrangement } from "./arrangement.ts";
import { areRivals, areTwins, editsInTheWay } from "./form-rivalry.ts";
import type { Revision } from "./revision.ts";
import { type Dispute, otherSide, type Settler, SIDES } from "./settler.ts";

type Revisions = Readonly<Record<Side, Revision>>;

interface Proposal {
  readonly side: Side;
  readonly change: FormChange;
}

export interface MergedForm {
  readonly arrangement: Arrangement;
  /** What was turned down. The time signatures and note lengths that came with it must not reach the result. */
  readonly refused: readonly Proposal[];
}

export function mergeForms(revisions: Revisions, settler: Settler): MergedForm {
  const { ours, theirs } = revisions;
  const accepted: Accepted[] = [];
  const refused = [];
  const open = new Set(SIDES.flatMap((side) => formChanges(revisions[side].match).map((change) => ({ side, change }))));
  for (const one of [...open].filter(({ side }) => side === "ours")) {
    const twin = [...open].find(
      ({ side, change }) => side === "theirs" && areTwins(one.change, change, ours.match, theirs.match),
    );
    if (twin === undefined) continue;
    open.delete(one);
    open.delete(twin);
    accepted.push(...one.change.edits.map((edit, at) => ({ side: one.side, edit, twin: twin.change.edits[at] })));
  }

  for (const group of connectedGroups([...open], (a, b) => a.side !== b.side && areRivals(a.change, b.change))) {
    const verdict = verdictOn(group, revisions, settler);
    for (const { side, change } of group) {
      if (verdict === "both" || verdict === side) accepted.push(...change.edits.map((edit) => ({ side, edit })));
      else refused.push({ side, change });
    }
  }
  // Edits that arrive at one place keep their side's order, and under a `union` rule ours come first.
  accepted.sort((a, b) => a.side.localeCompare(b.side) || a.edit.result.from - b.edit.result.from);
  const forms = { ours: ours.match.form, theirs: theirs.match.form };
  return { arrangement: new Arrangement(forms, accepted, ours.match.before.beat), refused };
}

function verdictOn(group: readonly Proposal[], revisions: Revisions, settler: Settler): Side | "base" | "both" {
  const { side, change } = defined(group[0]);
  const other = revisions[otherSide(side)];
  const isHeldBack = change.edits.length > 0 && settler.isManual("notes");
  const inTheWay =
    group.length > 1
      ? []
      : isHeldBack
        ? other.changes.notes.filter(isDeliberate)
        : editsInTheWay(change, revisions[side], other);
  if (group.length === 1 && inTheWay.length === 0) return "both";

  const base = other.match.before;
  const ranges = group.map((one) => one.change.old);
  const from = Math.min(...ranges.map((range) => range.from));
  const to = Math.max(from, ...ranges.map((range) => (range.to === Infinity ? range.from : range.to - 1)));
  const [first] = inTheWay.toSorted((a, b) => Number(isNote(b.item)) - Number(isNote(a.item)));
  const wordsOf = (own: Side) => {
    const words = group.filter((one) => one.side === own).map((one) => changeWords(one.change, revisions[own]));
    return words.length > 0 ? words.join(", ") : editWords(inTheWay, change, isHeldBack);
  };
  const dispute: Dispute = {
    key: `form ${group.map((one) => `${one.side} ${one.change.words} ${one.change.old.from}`)}`,
    dimension: first
      ? dimensionOfItem(first.item)
      : group.every((one) => one.change.meter)
        ? "time_signatures"
        : "notes",
    address: group.every((one) => one.change.isAtEnd && one.change.kind === "inserted")
      ? "the ending"
      : base.span(0, from, to),
    description: settler.contrast(wordsOf),
  };
  // Keeping both is possible only where nothing is taken away.
  const onlyAdds = group.every(
    (one) => one.change.meter === null && one.change.edits.every(({ kind }) => kind === "inserted"),
  );
  const verdict = onlyAdds ? settler.pickOrUnite(dispute) : settler.pick(dispute);
  return verdict === "union" ? "both" : verdict;
}

/** New music is told by its opening, since two insertions often read alike otherwise. */
function changeWords({ kind, words, edits }: FormChange, { match }: Revision): string {
  const openings = match.after.parts.map(({ notes }) =>
    notes.filter((note) => edits.some((edit) => match.form.insertionOf(note) === edit)),
  );
  const opening = kind === "inserted" ? openings.find(({ length }) => length > 0) : undefined;
  return opening === undefined ? words : `${words}, starting ${opening.slice(0, 4).map(noteName).join(" ")}`;
}

/** Such as "E4 changed in Flute, bar 6 beat 2, and 3 more edits". */
function editWords(edits: readonly Change[], { edits: own }: FormChange, isHeldBack: boolean): string {
  const first = defined(edits[0]);
  const { item, score } = first;
  const more = edits.length > 1 ? `, and ${counted(edits.length - 1, "more edit")}` : "";
  const doubt =
    !isHeldBack && own.some(({ doubts }) => doubts.length > 0)
      ? ", whose place is in doubt, since the music there repeats or barely differs"
      : "";
  return `${itemName(item)} ${opOf(first)} in ${score.labelOf(item)}, ${score.when(item.track, tickOf(item))}${more}${doubt}`;
}
