// When a change of form cannot be combined with what the other side did.

import {
  anchorOf,
  dimensionOfItem,
  type Item,
  isInitialSetting,
  isNote,
  pedalOf,
  sameItem,
  tickOf,
} from "../compare/items.ts";
import type { Match } from "../compare/match.ts";
import { fieldsChanged } from "../compare/match-notes.ts";
import { MIN_PASSAGE, NEAR } from "../compare/moves.ts";
import { covers, isBroad, type Passage } from "../compare/wholesale.ts";
import { type Change, isDeliberate, isOfForm, leftBehind } from "../diff/changes.ts";
import { type FormEdit, isRepeat, lengthOf, overlaps, type Range, within } from "../form/form.ts";
import type { MeterChange } from "../form/meter-changes.ts";
import type { FormChange } from "../form/outline.ts";
import { DRUM_CHANNEL } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import type { Revision } from "./revision.ts";

const point = (tick: number): Range => ({ from: tick, to: tick });

const touches = (a: Range, b: Range) => a.from <= b.to && b.from <= a.to;

/** Where music may have arrived or left: the edit's own ends, and all that is in doubt around them. */
const seamsOf = ({ from, to, place, doubts }: FormEdit) => [point(from), point(to), point(place), ...doubts];

/** Whether two sides' changes are in each other's way, or could be. */
export function areRivals(a: FormChange, b: FormChange): boolean {
  const inMeterChange = ({ meter }: FormChange, other: FormChange) =>
    meter !== null &&
    ((other.meter !== null && touches(meter, other.meter)) ||
      // The old meter returns only with the next bar, so music that arrives at the end is still in the new one.
      other.edits.some((edit) =>
        seamsOf(edit).some((seam) => touches(meter, seam) && (seam.to > meter.from || meter.from === 0)),
      ) ||
      other.edits.some((edit) => edit.kind === "cut" && overlaps(meter, edit)));
  return inMeterChange(a, b) || inMeterChange(b, a) || a.edits.some((one) => b.edits.some((two) => collide(one, two)));
}

function collide(a: FormEdit, b: FormEdit): boolean {
  const anyPair = (as: readonly Range[], bs: readonly Range[], test: typeof touches) =>
    as.some((one) => bs.some((two) => test(one, two)));
  const swallows = (outer: FormEdit, inner: FormEdit) =>
    (outer.kind === "cut" || (outer.kind === "moved" && inner.kind === "moved")) &&
    anyPair([outer], [inner, ...seamsOf(inner)], overlaps);
  if (swallows(a, b) || swallows(b, a)) return true;
  // A cut may border on an insertion or on another cut, since the result is the same in either order. At the very start
  // it may not, because the settings there belong to whichever bar comes first.
  const mayBorder = [a, b].some(({ kind }) => kind === "cut") && [a, b].every(({ kind }) => kind !== "moved");
  if (mayBorder && a.from === 0 && b.from === 0) return true;
  return anyPair(seamsOf(a), seamsOf(b), mayBorder ? overlaps : touches);
}

/** Whether both sides made the same change, which is then made once. */
export function areTwins(a: FormChange, b: FormChange, ours: Match, theirs: Match): boolean {
  const meterOf = ({ meter }: FormChange) => meter && `${meter.from} ${meter.to} ${meter.now}`;
  if (meterOf(a) !== meterOf(b) || a.edits.length !== b.edits.length) return false;
  return a.edits.every((one, at) => {
    const two = b.edits[at];
    if (one.kind !== two?.kind || one.from !== two.from || one.to !== two.to || one.place !== two.place) return false;
    // A note or two after the old end is not yet an ending. Such notes are merged like any that both sides add.
    const isSlight = ({ isAtEnd, notes }: FormChange) => isAtEnd && notes < MIN_PASSAGE;
    if (one.kind !== "inserted" || (isSlight(a) && isSlight(b))) return true;
    return lengthOf(one.result) === lengthOf(two.result) && musicOf(ours, one) === musicOf(theirs, two);
  });
}

/** What the base's parts play in an insertion, as text. */
function musicOf({ before, parts, form }: Match, edit: FormEdit): string {
  const wordOf = ({ start, pitch, duration, velocity }: Note) =>
    [start - edit.result.from, pitch, duration, velocity].join();
  const inserted = (notes: readonly Note[] = []) => notes.filter((note) => form.insertionOf(note) === edit);
  return before.parts.map((part) => inserted(parts.get(part)?.notes).map(wordOf).sort().join(" ")).join("\n");
}

/** Whether nothing is in doubt about a repeat except which of the two copies is the original. */
export function isPlainRepeat(edit: FormEdit): boolean {
  const { source, doubts } = edit;
  return source !== null && isRepeat(edit) && doubts.every(({ from, to }) => from >= source.from && to <= source.to);
}

interface Zone {
  readonly range: Range;
  readonly edit: FormEdit | null;
  /** False where the music is kept, but its place in the result is in doubt. */
  readonly isCut: boolean;
}

/** Whether a side fitted its notes to a new meter in some other way than by cutting or inserting beats in each bar. */
function isRewrittenInNewMeter(meter: MeterChange, own: Revision): boolean {
  const { before, form } = own.match;
  const last = Math.min(
    meter.to,
    form.end,
    Math.max(...before.parts.map(({ notes }) => (notes.at(-1)?.start ?? 0) + 1)),
  );
  if (meter.edits.length > before.barOf(0, last - 1) - before.barOf(0, meter.from)) return false;
  return own.changes.notes.some(
    (change) =>
      isDeliberate(change) && within(meter, tickOf(change.item)) && change.expected?.start !== change.after?.start,
  );
}

/** The other side's edits that a change of form would lose, or whose place in the result it leaves in doubt. */
export function editsInTheWay(change: FormChange, own: Revision, other: Revision): Change[] {
  const { edits, isAtEnd } = change;
  const { match } = other;
  const { beat } = match.before;
  const zones = edits.flatMap((edit): Zone[] => [
    ...(edit.kind === "cut" ? [{ range: edit, edit, isCut: true }] : []),
    ...edit.doubts.map((range) => ({ range, edit, isCut: false })),
  ]);
  if (change.meter !== null && isRewrittenInNewMeter(change.meter, own))
    zones.push({ range: change.meter, edit: null, isCut: false });
  const [end] = isAtEnd ? edits.map(({ to }) => to) : [];
  const lengthenedBars = change.meter === null ? [] : edits.filter(({ kind }) => kind === "inserted");
  if (zones.length + lengthenedBars.length === 0 && end === undefined) return [];

  const { wholesale } = other;
  const unmoved = leftBehind(match, (note) => [
    ...wholesale.keyChanges,
    ...wholesale.transpositionsOf(match.before.partOf(note)),
  ]);
  return [...other.changes.notes, ...unmoved, ...other.changes.events].filter((edited: Change) => {
    const { before, after, item, score } = edited;
    const part = score.partOf(item);
    if (!isDeliberate(edited) || isOfForm(match, edited) || (!isNote(item) && dimensionOfItem(item) === "notes"))
      return false;
    if (
      after === null &&
      ((part && match.removedParts.has(part)) || match.removedTracks.some(({ index }) => index === item.track))
    ) {
      return false;
    }
    const isMovable = (version: Item | null): version is Item => version !== null && !isInitialSetting(version, beat);
    const now = isMovable(after) ? match.form.originOf(anchorOf(after, beat)) : null;
    const ticks = [isMovable(before) ? anchorOf(before, beat) : null, now].filter((tick) => tick !== null);
    if (end !== undefined && isNote(item) && now !== null && now >= end && before === null) return true;
    // What lasted to the end of a bar may or may not be meant to last through its new beats.
    const release =
      now === null || after === null ? null : releaseOf(edited, now + tickOf(after) - anchorOf(after, beat));
    if (release !== null && lengthenedBars.some(({ place }) => Math.abs(release - place) <= beat / 4)) return true;
    return zones.some(({ range, edit, isCut }) => {
      if (isCut && now !== null && now < range.from && now + addedLength(edited) > range.from + beat / 2) return true;
      if (!ticks.some((tick) => within(range, tick))) return false;
      if (edit && !isCut && isPlainRepeat(edit) && before === null && part && match.addedParts.has(part)) return false;
      return !isWholesale(edited, other, edit === null ? range : extentOf(edit), isCut);
    });
  });
}

/** All the old ticks that an edit removes or leaves in doubt. */
function extentOf(edit: FormEdit): Range {
  const ranges = edit.kind === "cut" ? [edit, ...edit.doubts] : edit.doubts;
  return { from: Math.min(...ranges.map(({ from }) => from)), to: Math.max(...ranges.map(({ to }) => to)) };
}

/** When a new or lengthened note ends, or a pedal is released. `tick` is the item's base tick. Null for other edits. */
function releaseOf(change: Change, tick: number): number | null {
  if (change.after !== null && !isNote(change.after)) return pedalOf(change.after.event) === "up" ? tick : null;
  return addedLength(change) > 0 ? tick + addedLength(change) : null;
}

/** The length of a note that was added or lengthened, and otherwise 0. */
function addedLength({ expected, after }: Change): number {
  if (after === null || !isNote(after)) return 0;
  return expected === null || (isNote(expected) && after.duration > expected.duration) ? after.duration : 0;
}

/** Whether a note changed only as part of an edit to all the music in a range and beyond it. */
function isWholesale({ item, expected, after }: Change, other: Revision, range: Range, isCut: boolean): boolean {
  if (expected === null || after === null || !isNote(expected) || !isNote(after)) return false;
  const { wholesale, match } = other;
  const part = match.before.partOf(item);
  const surrounds = (passage: Passage) =>
    covers(passage, range.from) && passage.to >= range.to && (passage.from < range.from || passage.to > range.to);
  const transposition = [...wholesale.keyChanges, ...wholesale.transpositionsOf(part).filter(isBroad)].find(surrounds);
  const dynamics = wholesale.dynamicsOf(part).find(surrounds);
  if (after.channel !== DRUM_CHANNEL && after.pitch === expected.pitch && (transposition || sameItem(expected, after)))
    return false;
  const left = fieldsChanged(expected, after).filter(
    (field) =>
      !(field === "pitch" && after.pitch - expected.pitch === transposition?.interval) &&
      !(field === "velocity" && after.velocity === dynamics?.velocityFor(expected.velocity)),
  );
  if (left.length === 0) return true;
  // A part that was humanised or quantised throughout loses nothing of its own when some bars are cut.
  const isTouch = !left.includes("pitch") && Math.abs(tickOf(after) - tickOf(expected)) <= NEAR * match.before.beat;
  return isCut && isTouch && part !== undefined && other.isReplayed(part);
}
