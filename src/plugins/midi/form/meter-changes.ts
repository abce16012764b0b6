import { runsOf } from "../compare/pairing.ts";
import type { Score } from "../compare/score.ts";
import { governingEvents, isSmpte, META } from "../model/file.ts";
import type { TimeSignature } from "../model/meter.ts";
import { type Form, type FormEdit, lengthOf, type Range } from "./form.ts";

/** Old bars that have another time signature in the new version. `to` is infinite if that lasts to the end. */
export interface MeterChange extends Range {
  /** Such as "3/4". */
  readonly was: string;
  readonly now: string;
  /** The beats that were cut from those bars, or inserted in them, to fit it. */
  readonly edits: readonly FormEdit[];
}

const MAX_BARS = 20_000;

const nameOf = ({ numerator, denominator }: TimeSignature) => `${numerator}/${denominator}`;

export function meterChanges(before: Score, after: Score, form: Form): MeterChange[] {
  const scores = [before, after];
  if (scores.some(({ file }) => file.format === 2 || isSmpte(file) || file.tracks.length === 0)) return [];
  if (scores.every(({ file }) => governingEvents(file, META.timeSignature).length === 0)) return [];
  const last = Math.max(0, ...before.parts.map(({ notes }) => notes.at(-1)?.start ?? 0));
  const bars = [];
  for (let bar = before.barAt(0, 0); bar.start <= last && bar.bar <= MAX_BARS; bar = before.barAt(0, bar.end + 0.5)) {
    const probes = [bar.start, Math.ceil(bar.end) - 1];
    const [kept] = probes.flatMap((tick) => {
      const by = form.shiftAt(tick);
      return by === null ? [] : tick + by;
    });
    const to = bar.end > last ? Infinity : bar.end;
    if (kept !== undefined)
      bars.push({ from: bar.start, to, end: bar.end, was: nameOf(bar), now: nameOf(after.barAt(0, kept)) });
  }
  const changed = bars.filter(({ was, now }) => was !== now);
  return runsOf(changed, (a, b) => a.to === b.from && a.was === b.was && a.now === b.now).map((run) => {
    const [{ from, end, was, now }] = run;
    const { to } = run.at(-1) ?? run[0];
    const isPartOfBar = (edit: FormEdit) => Math.max(lengthOf(edit), lengthOf(edit.result)) < end - from;
    const isInside = (edit: FormEdit) => edit.kind !== "moved" && edit.to > from && edit.to <= to;
    return { from, to, was, now, edits: form.edits.filter((edit) => isInside(edit) && isPartOfBar(edit)) };
  });
}
