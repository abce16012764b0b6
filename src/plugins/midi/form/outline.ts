// The changes of form in a musician's words.
import { anchorOf } from "../compare/items.ts";
import type { Match } from "../compare/match.ts";
import type { Score } from "../compare/score.ts";
import { rounded } from "../model/meter.ts";
import { counted } from "../words.ts";
import { type FormEdit, isRepeat, lengthOf, type Range, within } from "./form.ts";
import { type MeterChange, meterChanges } from "./meter-changes.ts";

/** One thing that a musician did to the form. A change of meter takes one edit for each bar. */
export interface FormChange {
  readonly kind: FormEdit["kind"] | "repeated" | "copied" | "meter";
  /** Such as "2 bars inserted at bar 5". */
  readonly words: string;
  readonly edits: readonly FormEdit[];
  readonly meter: MeterChange | null;
  /** The old ticks that it concerns. */
  readonly old: Range;
  /** How many notes it inserted or cut. */
  readonly notes: number;
  readonly isAtEnd: boolean;
}

/** In the order of the old version. */
export function formChanges(match: Match): FormChange[] {
  const { before, after, form } = match;
  const meters = meterChanges(before, after, form);
  const ofMeters = new Set(meters.flatMap(({ edits }) => edits));
  const changes = [
    ...meters.map((meter) => meterChange(match, meter)),
    ...form.edits.filter((edit) => !ofMeters.has(edit)).map((edit) => singleChange(match, edit)),
  ];
  return changes.sort((a, b) => a.old.from - b.old.from);
}

function notesOf({ before, form, notes }: Match, edit: FormEdit): number {
  if (edit.kind === "inserted") return notes.added.filter((note) => form.insertionOf(note) === edit).length;
  return edit.kind === "cut" ? notes.removed.filter((note) => within(edit, anchorOf(note, before.beat))).length : 0;
}

function meterChange(match: Match, meter: MeterChange): FormChange {
  const { before } = match;
  const { from, to, was, now, edits } = meter;
  const onward = from === 0 ? "whole piece" : `bar ${before.barOf(0, from)} onward`;
  const words = `${to === Infinity ? onward : barsOf(before, meter)} changed from ${was} to ${now}`;
  const notes = edits.reduce((total, edit) => total + notesOf(match, edit), 0);
  return { kind: "meter", words, edits, meter, old: meter, notes, isAtEnd: false };
}

function singleChange(match: Match, edit: FormEdit): FormChange {
  const { before, after, form } = match;
  const { kind, source, result, place } = edit;
  const notes = notesOf(match, edit);
  const facts = { edits: [edit], meter: null, old: edit, notes, isAtEnd: kind !== "moved" && edit.to === form.end };
  const destination = pointOf(after, result.from);
  if (kind === "cut" && facts.isAtEnd && !isBarLine(before, edit.from)) {
    return { ...facts, kind, words: `everything from ${before.when(0, edit.from)} cut` };
  }
  if (kind === "cut") return { ...facts, kind, words: `${stretchOf(before, edit)} cut` };
  if (kind === "moved") return { ...facts, kind, words: `${stretchOf(before, edit)} moved to ${destination}` };
  if (source !== null && notes > 0) {
    if (isRepeat(edit))
      return { ...facts, kind: "repeated", old: source, words: `${stretchOf(before, source)} repeated` };
    return { ...facts, kind: "copied", words: `${stretchOf(before, source)} copied to ${destination}` };
  }
  const beats = counted(rounded(lengthOf(result) / after.beat), "beat");
  const { start, end } = before.barAt(0, place);
  if (place === 0 && lengthOf(result) < end - start) return { ...facts, kind, words: `pickup of ${beats} added` };
  const bars = isWholeBars(after, result)
    ? after.barOf(0, result.to) - after.barOf(0, result.from)
    : lengthOf(result) / (end - start);
  const amount = Number.isInteger(bars) ? counted(bars, "bar") : beats;
  return {
    ...facts,
    kind,
    words: facts.isAtEnd ? `${amount} added at the end` : `${amount} inserted at ${destination}`,
  };
}

const isBarLine = (score: Score, tick: number) => Math.abs(score.barAt(0, tick + 0.5).start - tick) < 1;

const isWholeBars = (score: Score, { from, to }: Range) => isBarLine(score, from) && isBarLine(score, to);

const barsOf = (score: Score, { from, to }: Range) => score.span(0, from + 0.5, to - 1);

const pointOf = (score: Score, tick: number) =>
  isBarLine(score, tick) ? `bar ${score.barOf(0, tick + 0.5)}` : score.when(0, tick);

function stretchOf(score: Score, range: Range): string {
  if (isWholeBars(score, range)) return barsOf(score, range);
  const { start, end } = score.barAt(0, range.from);
  const bars = lengthOf(range) / (end - start);
  const amount = Number.isInteger(bars) ? counted(bars, "bar") : counted(rounded(lengthOf(range) / score.beat), "beat");
  return `${amount} from ${score.when(0, range.from)}`;
}
