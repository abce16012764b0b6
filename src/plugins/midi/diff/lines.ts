// The changes as lines to read.

import { groupBy } from "../../../common/group-by.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import { type Item, tickOf } from "../compare/match.ts";
import { runsOf } from "../compare/pairing.ts";
import type { Part, Placed, Score } from "../compare/score.ts";
import { settingOf } from "../dimensions.ts";
import { isChannelEvent, isSmpte, type MidiFile, sameEvents } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { counted, eventName, eventValue, hex, lengthWords, noteChangeWords, signed } from "../words.ts";
import { type Change, type Changes, isResave } from "./changes.ts";
import { eventChanges, noteChanges, opOf } from "./edits.ts";

const SIGNS = { added: "+", removed: "-", changed: "~" };
/** Edits that are more than this many bars apart belong to separate passages. */
const MAX_GAP = 2;

interface Line {
  readonly tick: number;
  readonly text: string;
}

type Run<Kind extends Item> = readonly [Change<Kind>, ...Change<Kind>[]];

/** One way to summarise edits: it applies to at least `least` edits in one passage that have the same `key`. */
interface Rollup<Kind extends Item> {
  readonly least: number;
  key(change: Change<Kind>): string | null;
  words(run: Run<Kind>, passage: string): string;
}

/** Each edit on a line of its own, or with `wholesale`, runs of like edits on one. */
export function linesOf(changes: Changes, wholesale: boolean): string[] {
  const { match, removedTracks, addedTracks } = changes;
  const whole = {
    removed: new Set(removedTracks.map(({ index }) => index)),
    added: new Set(addedTracks.map(({ index }) => index)),
  };
  const shown = ({ before, after, item }: Change) =>
    !wholesale ||
    !((after === null && whole.removed.has(item.track)) || (before === null && whole.added.has(item.track)));
  const lines = [
    ...summed(changes.events.filter(shown), wholesale ? EVENT_ROLLUPS : [], (one) => eventWords(one, changes)),
    ...summed(changes.notes.filter(shown), wholesale ? noteRollups(changes) : [], (one) => noteWords(one, changes)),
  ];
  return [
    ...fileLines(changes),
    ...removedTracks.map((part) => `- ${match.before.label(part.index)}: track removed, ${contentWords(part)}`),
    ...addedTracks.map((part) => `+ ${match.after.label(part.index)}: track added, ${contentWords(part)}`),
    ...lines.sort((a, b) => a.tick - b.tick).map(({ text }) => text),
  ];
}

export function summaryOf(changes: Changes): string {
  const { notes, events, removedTracks, addedTracks, retimed, ending } = changes;
  if (isResave(changes)) return "no musical change";
  const tally = (noun: string, list: readonly Change[]) =>
    [...groupBy(list, opOf)]
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([op, { length }]) => `${counted(length, noun)} ${op}`);
  const [only] = events;
  return [
    retimed && "timing changed",
    addedTracks.length > 0 && `${counted(addedTracks.length, "track")} added`,
    removedTracks.length > 0 && `${counted(removedTracks.length, "track")} removed`,
    ...tally("note", notes),
    ...(only && events.length === 1 ? [`${eventName(only.item.event)} ${opOf(only)}`] : tally("event", events)),
    ending && "ending changed",
  ]
    .filter(Boolean)
    .join(", ");
}

function contentWords({ notes, others }: Part): string {
  return notes.length > 0 ? counted(notes.length, "note") : counted(others.length, "event");
}

/** A line that starts with a space describes something that is not a musical change. */
function fileLines({ match, retimed, ending }: Changes): string[] {
  const { before, after, relaid, tracks } = match;
  const [old, now] = [before.file, after.file];
  if (old.tracks.length === 0 || now.tracks.length === 0) return [];
  const sign = retimed ? "~" : " ";
  const resolution = (file: MidiFile) =>
    isSmpte(file)
      ? `${256 - (file.division >> 8)} frames a second of ${file.division & 255} ticks`
      : `${file.division} ticks a beat`;
  const order = [...tracks].sort(([a], [b]) => a - b).map(([, index]) => index);
  const moves = groupBy(relaid, ([from, to]) => `from ${before.label(from.track)} to ${after.label(to.track)}`);
  return [
    old.division !== now.division &&
      (sameEvents({ ...old, division: now.division }, now) && !retimed
        ? `~ resolution ${resolution(old)} to ${resolution(now)} with the ticks kept, which changes the speed`
        : `${sign} resolution ${resolution(old)} to ${resolution(now)}`),
    old.format !== now.format && `${sign} format ${old.format} to ${now.format}`,
    order.some((index, at) => index < (order[at - 1] ?? 0)) && "  tracks reordered",
    ...[...moves].map(([route, { length }]) => `  layout: ${counted(length, "event")} went ${route}`),
    ending !== null && `~ ends at ${after.when(0, ending[1])}, not ${before.when(0, ending[0])}`,
  ].filter((line) => line !== false);
}

function noteWords({ before, after, item, score }: Change<Note>, { match }: Changes): string {
  const name = pitchName(item.pitch);
  if (before && after) return `${name} ${noteChangeWords(before, after, match.after)}`;
  return `${name} ${after ? "added" : "removed"} (${lengthWords(score, item.duration)}, velocity ${item.velocity})`;
}

function eventWords(change: Change<Placed>, { match }: Changes): string {
  const { before, after, item } = change;
  const [name, value] = [eventName(item.event), eventValue(item.event)];
  const channel = channelWords(change);
  if (before === null || after === null) return `${name} ${value} ${opOf(change)}${channel}`;
  const [how] = eventChanges(change);
  if (how === "order") return `${name} ${value} reordered within its tick${channel}`;
  if (how === "moved") return `${name} ${value} moved to ${match.after.when(after.track, after.event.tick)}${channel}`;
  const now = eventValue(after.event);
  if (now !== value || isChannelEvent(before.event) || isChannelEvent(after.event))
    return `${name} ${value} to ${now}${channel}`;
  return `${name} ${value}, bytes ${hex(before.event.data.subarray(0, 30))} to ${hex(after.event.data.subarray(0, 30))}`;
}

const channelCounts = new WeakMap<Part, number>();

/** The channel is named only in a track that has several. */
function channelWords({ item: { event, track }, score }: Change<Placed>): string {
  const part = score.parts[track];
  if (part === undefined || !isChannelEvent(event)) return "";
  const count =
    channelCounts.get(part) ?? new Set(part.events.filter(isChannelEvent).map(({ channel }) => channel)).size;
  channelCounts.set(part, count);
  return count > 1 ? ` on channel ${event.channel}` : "";
}

function summed<Kind extends Item>(
  changes: readonly Change<Kind>[],
  rollups: readonly Rollup<Kind>[],
  words: (change: Change<Kind>) => string,
): Line[] {
  const lines: Line[] = [];
  const left = new Set(changes);
  const barOf = ({ item, score }: Change) => score.barOf(item.track, tickOf(item));
  for (const rollup of rollups) {
    const keyed = [...left].filter((change) => rollup.key(change) !== null);
    for (const group of groupBy(keyed, (one) => `${one.score.label(one.item.track)}\n${rollup.key(one)}`).values()) {
      const isWholeTrack = group.length === group[0]?.score.parts[group[0].item.track]?.notes.length;
      for (const run of runsOf(group, (a, b) => isWholeTrack || barOf(b) - barOf(a) <= MAX_GAP)) {
        if (run.length < rollup.least) continue;
        const [{ item, score }] = run;
        const span = score.span(item.track, tickOf(item), tickOf(run.at(-1)?.item ?? item));
        const sign = run.every((one) => opOf(one) === opOf(run[0])) ? SIGNS[opOf(run[0])] : "~";
        lines.push({
          tick: tickOf(item),
          text: `${sign} ${rollup.words(run, `${span} of ${score.label(item.track)}`)}`,
        });
        for (const change of run) left.delete(change);
      }
    }
  }
  for (const change of left) {
    const tick = tickOf(change.item);
    lines.push({
      tick,
      text: `${SIGNS[opOf(change)]} ${change.score.where(change.item.track, tick)}: ${words(change)}`,
    });
  }
  return lines;
}

const EVENT_ROLLUPS: readonly Rollup<Placed>[] = [
  {
    least: 4,
    key: ({ item }) => settingOf(item.event),
    words(run, passage) {
      const tally = [...groupBy(run, opOf)].map(([op, { length }]) => `${length} ${op}`);
      return `${passage}: ${eventName(run[0].item.event)} events${channelWords(run[0])}, ${tally.join(", ")}`;
    },
  },
];

function noteRollups({ match: { before: old } }: Changes): Rollup<Note>[] {
  const notesInBars = old.parts.map((part) => {
    let bars: Map<number, Note[]> | undefined;
    return () => {
      bars ??= groupBy(part.notes, ({ start }) => old.barOf(part.index, start));
      return bars;
    };
  });
  const fillsItsBars = (run: Run<Note>) => {
    const { track, start } = run[0].item;
    const [first, last] = [old.barOf(track, start), old.barOf(track, run.at(-1)?.item.start ?? start)];
    const bars = [...(notesInBars[track]?.() ?? [])].filter(([bar]) => bar >= first && bar <= last);
    return bars.reduce((sum, [, notes]) => sum + notes.length, 0) === run.length;
  };
  const some = (run: Run<Note>, passage: string) => `${counted(run.length, "note")} in ${passage}`;
  const fieldWords = (run: Run<Note>) => [...new Set(run.flatMap(noteChanges))].join(", ").replace("moved", "timing");
  return [
    {
      least: 4,
      key: (change) => uniformWords(change, old),
      words: (run, passage) =>
        fillsItsBars(run)
          ? `${passage} ${uniformWords(run[0], old)} (${counted(run.length, "note")})`
          : `${some(run, passage)} ${uniformWords(run[0], old)}`,
    },
    {
      least: 8,
      key: opOf,
      words: (run, passage) =>
        `${some(run, passage)} ${opOf(run[0])}${opOf(run[0]) === "changed" ? `: ${fieldWords(run)}` : ""}`,
    },
  ];
}

/** A change to one field, in words that other notes can share. */
function uniformWords(change: Change<Note>, score: Score): string | null {
  const { before, after } = change;
  const [field, other] = noteChanges(change);
  if (before === null || after === null || other !== undefined) return null;
  if (field === "pitch") return `transposed ${signed(after.pitch - before.pitch)}`;
  if (field === "channel") return `sent to channel ${after.channel}`;
  const shift = after.start - before.start;
  // Small shifts that happen to be equal are part of quantising or humanising, and are summarised with the rest of
  // that.
  if (field !== "moved" || Math.abs(shift) < score.beat / 4) return null;
  return `moved ${lengthWords(score, Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`;
}
