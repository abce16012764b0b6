// Sums up runs of similar edits in one line each.

import { countWhile } from "../../../common/count-while.ts";
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { anchorOf, type Item, isNote, type Placed, tickOf } from "../compare/items.ts";
import { runsOf } from "../compare/pairing.ts";
import { settingOf } from "../dimensions.ts";
import { DRUM_CHANNEL } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { counted, distanceWords, eventName, listed, MAX_LISTED, noteName, signed } from "../words.ts";
import { noteChanges, opOf } from "./edits.ts";
import type { Told } from "./story.ts";

const SIGNS = { added: "+", removed: "-", changed: "~" };

/** Edits that are more than this many bars apart belong to separate passages. */
const MAX_GAP = 2;

/** A diff that is longer than this has its busiest parts folded into a line each. */
const MAX_LINES = 20;

type Run<Kind extends Item> = readonly [Told<Kind>, ...Told<Kind>[]];

export interface Line {
  readonly text: string;
  /** The edits that it tells. */
  readonly run: Run<Item>;
}

/** One way to summarise edits: it applies to at least `least` edits in one passage that have the same `key`. */
export interface Rollup<Kind extends Item> {
  readonly least: number;
  key(one: Told<Kind>): string | null;
  words(run: Run<Kind>, passage: string): string;
}

const anchor = ({ item, ruler }: Told) => (isNote(item) ? anchorOf(item, ruler.beat) : tickOf(item));

const barOf = (one: Told) => one.ruler.barOf(one.item.track, anchor(one));

const signOf = (run: Run<Item>) => (run.every((one) => opOf(one) === opOf(run[0])) ? SIGNS[opOf(run[0])] : "~");

export function summed<Kind extends Item>(
  edits: readonly Told<Kind>[],
  rollups: readonly Rollup<Kind>[],
  words: (one: Told<Kind>) => string,
): Line[] {
  const lines: Line[] = [];
  const left = new Set(edits.toSorted((a, b) => tickOf(a.item) - tickOf(b.item)));
  for (const rollup of rollups) {
    const keyed = [...left].filter((one) => rollup.key(one) !== null);
    for (const group of groupBy(keyed, (one) => `${one.label}\n${rollup.key(one)}`).values()) {
      const { change } = defined(group[0]);
      const isWholePart = group.length === change.score.partOf(change.item)?.notes.length;
      for (const run of runsOf(group, (a, b) => isWholePart || barOf(b) - barOf(a) <= MAX_GAP)) {
        if (run.length < rollup.least) continue;
        const [{ item, ruler, label }] = run;
        const span = ruler.span(item.track, anchor(run[0]), anchor(defined(run.at(-1))));
        lines.push({ run, text: `${signOf(run)} ${rollup.words(run, `${span} of ${label}`)}` });
        for (const one of run) left.delete(one);
      }
    }
  }
  for (const one of left) {
    const { item, ruler, label } = one;
    lines.push({
      run: [one],
      text: `${SIGNS[opOf(one)]} ${label}, ${ruler.when(item.track, tickOf(item))}: ${words(one)}`,
    });
  }
  return lines;
}

/** Replaces the lines of the parts that have the most, until the diff is short enough to read. */
export function folded(lines: readonly Line[]): Line[] {
  const parts = [...groupBy(lines, ({ run }) => run[0].label)].sort(([, a], [, b]) => b.length - a.length);
  let count = lines.length;
  return parts.flatMap(([label, own]) => {
    if (count <= MAX_LINES || own.length === 1) return own;
    count -= own.length - 1;
    const [first, ...rest] = own.flatMap(({ run }) => run).sort((a, b) => tickOf(a.item) - tickOf(b.item));
    const run = [defined(first), ...rest] as const;
    const notes = run.filter(({ item }) => isNote(item));
    const settings = run.flatMap(({ item }) => (isNote(item) ? [] : eventName(item.event)));
    const what = [...tally("note", notes), ...(settings.length > 0 ? [`${listed(settings)} changed`] : [])];
    return { run, text: `${signOf(run)} ${label}, ${barsOf(run)}: ${what.join(", ")}` };
  });
}

/** Such as "2 notes added" and "1 note changed". */
export function tally(noun: string, edits: readonly Told[]): string[] {
  return [...groupBy(edits, opOf)]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([op, { length }]) => `${counted(length, noun)} ${op}`);
}

/** Such as "bars 3, 5-9, 12". */
function barsOf(run: Run<Item>): string {
  const bars = [...new Set(run.map(barOf))].sort((a, b) => a - b);
  const spans = runsOf(bars, (a, b) => b === a + 1).map((span) =>
    span.length > 1 ? `${span[0]}-${span.at(-1)}` : `${span[0]}`,
  );
  if (spans.length > MAX_LISTED) return `here and there in bars ${bars[0]}-${bars.at(-1)}`;
  return `${bars.length > 1 ? "bars" : "bar"} ${spans.join(", ")}`;
}

export const EVENT_ROLLUPS: readonly Rollup<Placed>[] = [
  {
    least: 4,
    key: ({ item }) => settingOf(item.event),
    words(run, passage) {
      const counts = [...groupBy(run, opOf)].map(([op, { length }]) => `${length} ${op}`);
      return `${passage}: ${eventName(run[0].item.event)} events, ${counts.join(", ")}${trendOf(run)}`;
    },
  },
];

/** The direction of a controller's new curve, if it has one. */
function trendOf(run: Run<Placed>): string {
  const values = run.flatMap(({ after }) => (after?.event.type === "controller" ? after.event.data2 : []));
  const [direction, other] = new Set(
    values.slice(1).flatMap((value, at) => Math.sign(value - defined(values[at])) || []),
  );
  if (direction === undefined || other !== undefined) return "";
  return `, ${direction > 0 ? "rising" : "falling"} from ${values[0]} to ${values.at(-1)}`;
}

const some = (run: Run<Note>, passage: string) => `${counted(run.length, "note")} in ${passage}`;

export const NOTE_ROLLUPS: readonly Rollup<Note>[] = [
  {
    least: 4,
    key: uniformWords,
    words(run, passage) {
      const [how, velocities] = [uniformWords(run[0]), velocityWords(run)];
      if (fillsItsBars(run))
        return `${passage} ${how} (${counted(run.length, "note")}${velocities && `, ${velocities}`})`;
      return `${some(run, passage)} ${how}${velocities && ` (${velocities})`}`;
    },
  },
  {
    least: 4,
    key: (one) => (one.item.channel === DRUM_CHANNEL && opOf(one) !== "changed" ? opOf(one) : null),
    words: (run, passage) => `${some(run, passage)} ${opOf(run[0])}: ${listed(run.map(({ item }) => noteName(item)))}`,
  },
  {
    least: 8,
    key: opOf,
    words(run, passage) {
      const fields = [...new Set(run.flatMap(noteChanges))].join(", ").replace("moved", "timing");
      return `${some(run, passage)} ${opOf(run[0])}${fields && `: ${fields}`}`;
    },
  },
];

/** Whether a run of edits takes in every old note of its part in its bars. */
function fillsItsBars(run: Run<Note>): boolean {
  const { score, item } = run[0].change;
  const barAt = (note: Note) => score.barAt(note.track, anchorOf(note, score.beat));
  const [{ start }, { end }] = [barAt(item), barAt(defined(run.at(-1)).change.item)];
  const { notes } = defined(score.partOf(item));
  const countBefore = (tick: number) => countWhile(notes, (note) => anchorOf(note, score.beat) < tick);
  return countBefore(end) - countBefore(start) === run.length;
}

/** The ranges of the velocities, for a run that changed nothing else. */
function velocityWords(run: Run<Note>): string {
  if (noteChanges(run[0]).join() !== "velocity") return "";
  const rangeIn = (version: "before" | "after") => {
    const velocities = new Set(run.map((one) => defined(one[version]).velocity));
    return [...new Set([Math.min(...velocities), Math.max(...velocities)])].join("-");
  };
  return `velocity ${rangeIn("before")} to ${rangeIn("after")}`;
}

/** A change to one field, in words that other notes can share. */
function uniformWords(one: Told<Note>): string | null {
  const { before, after, ruler } = one;
  const [field, other] = noteChanges(one);
  if (before === null || after === null || other !== undefined) return null;
  if (field === "pitch" && after.channel === DRUM_CHANNEL)
    return `changed from ${noteName(before)} to ${noteName(after)}`;
  if (field === "pitch") return `transposed ${signed(after.pitch - before.pitch)}`;
  if (field === "channel") return `sent to channel ${after.channel}`;
  if (field === "velocity") return after.velocity > before.velocity ? "louder" : "softer";
  const shift = after.start - before.start;
  // Small shifts that happen to be equal are part of quantising or humanising, and are summarised with the rest of
  // that.
  if (field !== "moved" || Math.abs(shift) < ruler.beat / 4) return null;
  return `moved ${distanceWords(ruler, Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`;
}
