// The changes as lines to read.

import { channelOf, type Placed, tickOf } from "../compare/items.ts";
import { isSounding } from "../compare/parts.ts";
import { isChannelEvent, isSmpte, type MidiFile, sameEvents } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import {
  counted,
  eventName,
  hex,
  lengthWords,
  listed,
  movedWords,
  noteChangeWords,
  noteName,
  valueWords,
} from "../words.ts";
import { type Changes, isRenumbering, isResave } from "./changes.ts";
import { eventChanges, opOf } from "./edits.ts";
import { EVENT_ROLLUPS, folded, NOTE_ROLLUPS, summed, tally } from "./rollups.ts";
import { storyOf, type Told } from "./story.ts";

/** A summary names this many changes of form, key and parts, and counts the others. */
const MAX_HEADLINES = 3;

/** Form first, then each edit on a line of its own, or with `wholesale`, runs of similar edits on one. */
export function linesOf(changes: Changes, wholesale: boolean): string[] {
  const { headlines, notes, events, setup } = storyOf(changes, !wholesale);
  const lines = [
    ...summed(events, wholesale ? EVENT_ROLLUPS : [], eventWords),
    ...summed(notes, wholesale ? NOTE_ROLLUPS : [], noteWords),
  ];
  const { before, after } = changes.match;
  const irregular = (after.tracks.length > 0 ? after : before).file.irregularities ?? [];
  return [
    ...headlines.map(({ sign, words, remark }) => `${sign} ${words}${remark === undefined ? "" : ` (${remark})`}`),
    ...fileLines(changes),
    ...(wholesale ? folded(lines) : lines)
      .sort((a, b) => tickOf(a.run[0].item) - tickOf(b.run[0].item))
      .map(({ text }) => text),
    ...(setup.length > 0 ? [setupLine(setup)] : []),
    ...irregular.map((clause) => `  the file is irregular: ${clause}`),
  ];
}

export function summaryOf(changes: Changes): string {
  if (isResave(changes)) return "no musical change";
  const { match, retimed } = changes;
  if (match.before.tracks.length === 0 || match.after.tracks.length === 0) return wholeFileSummary(changes);
  const { headlines, notes, events, setup } = storyOf(changes);
  const [only] = events;
  const unnamed = headlines.length - MAX_HEADLINES;
  return [
    retimed && "timing changed",
    ...headlines.slice(0, MAX_HEADLINES).map(({ words }) => words),
    unnamed > 0 && `${unnamed} more ${unnamed === 1 ? "change" : "changes"} to the arrangement`,
    ...tally("note", notes),
    ...(only && events.length === 1 ? [`${eventName(only.item.event)} ${opOf(only)}`] : tally("event", events)),
    setup.length > 0 && "setup changed",
    deliberateEnding(changes) && "ending changed",
  ]
    .filter(Boolean)
    .join(", ");
}

function wholeFileSummary({ notes, events, addedTracks, removedTracks }: Changes): string {
  const verb = addedTracks.length > 0 ? "added" : "removed";
  const counts = { track: addedTracks.length + removedTracks.length, note: notes.length, event: events.length };
  return Object.entries(counts)
    .flatMap(([noun, count]) => (count > 0 ? `${counted(count, noun)} ${verb}` : []))
    .join(", ");
}

/** A new end that follows from a change of form is not told. */
function deliberateEnding({ match, ending }: Changes): Changes["ending"] {
  const { form } = match;
  if (ending === null || form.edits.length === 0) return ending;
  const [old, now] = ending;
  return form.edits.some(({ to }) => to === form.end) || form.shiftAt(old) === now - old ? null : ending;
}

function setupLine(setup: readonly Told<Placed>[]): string {
  const [settings, labels] = [setup.map(({ item }) => eventName(item.event)), setup.map(({ label }) => label)];
  return `~ setup of ${listed(labels)}: ${listed(settings)} (${counted(setup.length, "event")})`;
}

/** A line that starts with a space describes something that is not a musical change. */
function fileLines(changes: Changes): string[] {
  const { match, retimed } = changes;
  const ending = deliberateEnding(changes);
  const { before, after, relaid, tracks } = match;
  const [old, now] = [before.file, after.file];
  if (old.tracks.length === 0 || now.tracks.length === 0) return [];
  const sign = retimed ? "~" : " ";
  const resolution = (file: MidiFile) =>
    isSmpte(file)
      ? `${256 - (file.division >> 8)} frames a second of ${file.division & 255} ticks`
      : `${file.division} ticks a beat`;
  const order = [...tracks].sort(([a], [b]) => a - b).map(([, index]) => index);
  const routes = relaid.map(([from, to]) => `${before.trackName(from.track)} to ${after.trackName(to.track)}`);
  const renumbered = [...match.parts]
    .filter(([was, is]) => isSounding(is) && was.channel !== is.channel && isRenumbering(was, is))
    .map(([was, is]) => `${after.partLabel(is)} ${was.channel} to ${is.channel}`);
  return [
    old.division !== now.division &&
      (sameEvents({ ...old, division: now.division }, now) && !retimed
        ? `~ resolution ${resolution(old)} to ${resolution(now)} with the ticks kept, which changes the speed`
        : `${sign} resolution ${resolution(old)} to ${resolution(now)}`),
    old.format !== now.format && `${sign} format ${old.format} to ${now.format}`,
    order.some((index, at) => index < (order[at - 1] ?? 0)) && "  tracks reordered",
    // Exporters renumber channels whenever a part comes or goes, which is not worth a line.
    renumbered.length > 0 && isResave(changes) && `  channels renumbered: ${listed(renumbered)}`,
    relaid.length > 0 && `  layout: ${counted(relaid.length, "event")} changed track, from ${listed(routes)}`,
    ending !== null && `~ ends at ${after.when(0, ending[1])}, not ${before.when(0, ending[0])}`,
  ].filter((line) => line !== false);
}

function noteWords({ before, after, item, ruler }: Told<Note>): string {
  if (before && after) return `${noteName(item)} ${noteChangeWords(before, after, ruler)}`;
  return `${noteName(item)} ${after ? "added" : "removed"} (${lengthWords(ruler, item.duration)}, velocity ${item.velocity})`;
}

function eventWords(one: Told<Placed>): string {
  const { before, after, item, ruler } = one;
  const [name, value] = [eventName(item.event), valueWords(item.event)];
  const channel = channelWords(one);
  if (before === null || after === null) return `${name} ${value} ${opOf(one)}${channel}`;
  const [how] = eventChanges(one);
  if (how === "order") return `${name} ${value} reordered within its tick${channel}`;
  if (how === "moved") return `${name} ${value} ${movedWords(ruler, before, after)}${channel}`;
  if (how === "channel") return `${name} ${value} sent to channel ${channelOf(after)}`;
  const now = valueWords(after.event);
  if (now !== value || isChannelEvent(before.event) || isChannelEvent(after.event))
    return `${name} ${value} to ${now}${channel}`;
  return `${name} ${value}, bytes ${hex(before.event.data.subarray(0, 30))} to ${hex(after.event.data.subarray(0, 30))}`;
}

/** The channel is named only where the label does not say it: for settings in a track that serves several channels. */
function channelWords({ change: { item, score } }: Told<Placed>): string {
  const part = score.partOf(item);
  if (part === undefined || isSounding(part)) return "";
  return score.parts.some((other) => other !== part && other.track === part.track) ? ` on channel ${part.channel}` : "";
}
