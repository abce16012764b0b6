import { groupBy } from "../../../common/group-by.ts";
import type { Entity } from "../model/entity.ts";
import { matchNotes } from "./match-notes.ts";
import type { Hint } from "./matching.ts";
import { Matching } from "./matching.ts";
import { findShift, shifted, spotOf } from "./shift.ts";

export const AMONG_REPEATS = "it is one of several equal clips that moved";

/** Pairs the members of two versions of an entity. */
export function matchMembers(olds: readonly Entity[], news: readonly Entity[]): Matching {
  const matching = new Matching();
  matching.byHint(olds, news, ({ key }) => key);
  const keyless = (entities: readonly Entity[]) =>
    groupBy(
      entities.filter(({ key }) => key === undefined),
      ({ kind }) => kind,
    );
  const arrivals = keyless(news);
  for (const [kind, left] of keyless(olds)) {
    const right = arrivals.get(kind);
    if (right === undefined) continue;
    if (kind === "note") matchNotes(matching, left, right);
    else if (kind === "clip" || kind === "marker") matchPlaced(matching, left, right);
    else matchListed(matching, left, right);
  }
  doubtSplits(matching, news);
  return matching;
}

const serialOf: Hint = ({ role }) => role.serial;
const nameOfThing: Hint = ({ role }) => role.name || undefined;
const printOf: Hint = ({ print }) => print;
const startOfThing: Hint = ({ start }) => start.toFixed(4);

const both =
  (first: Hint, second: Hint): Hint =>
  (entity) => {
    const one = first(entity);
    const other = one === undefined ? undefined : second(entity);
    return other === undefined ? undefined : `${one} ${other}`;
  };

function matchListed(matching: Matching, olds: readonly Entity[], news: readonly Entity[]): void {
  matching.byHintInOrder(olds, news, serialOf);
  matching.byHintInOrder(olds, news, printOf);
  matching.byTraits(olds, news);
  matching.byHint(olds, news, nameOfThing, { unique: true });
}

function matchPlaced(matching: Matching, olds: readonly Entity[], news: readonly Entity[]): void {
  matching.byHint(olds, news, both(serialOf, spotOf));
  const shift = findShift(olds, news);
  const movedBy = (old: Entity) => shifted(old.start, shift) - old.start;
  matching.byHint(olds, news, (now) => spotOf(now), { oldHint: (old) => spotOf(old, movedBy(old)) });
  const spots = new Set(shift === null ? [] : news.map((now) => spotOf(now)));
  for (const old of olds) {
    const now = matching.pairs.get(old);
    const isProven = old.role.serial !== undefined && old.role.serial === now?.role.serial;
    if (now && now.start !== old.start && !isProven && spots.has(spotOf(old))) matching.doubts.set(old, AMONG_REPEATS);
  }
  const hints = [both(serialOf, printOf), both(serialOf, startOfThing), printOf, both(startOfThing, nameOfThing)];
  for (const hint of hints) matching.byHint(olds, news, hint);
  matching.byTraits(olds, news);
  matching.byHint(olds, news, startOfThing, { oldHint: (old) => shifted(old.start, shift).toFixed(4) });
  matching.byHint(olds, news, both(serialOf, nameOfThing));
}

/** The first part of a split clip keeps its identity, but an edit to the clip was meant for all parts. */
function doubtSplits(matching: Matching, news: readonly Entity[]): void {
  const added = news.filter((now) => now.kind === "clip" && !matching.isPaired(now));
  if (added.length === 0) return;
  for (const [old, now] of matching.pairs) {
    const [was, is] = [old.role.extent, now.role.extent];
    if (old.kind !== "clip" || !was || !is || is.end - is.start >= was.end - was.start) continue;
    const isPart = ({ start, role }: Entity) => role.owner === old.role.owner && start >= was.start && start < was.end;
    if (!added.some(isPart)) continue;
    matching.doubts.set(old, "the clip was split");
    matching.splits.set(old, added.filter(isPart));
  }
}
