import { groupBy } from "../../../common/group-by.ts";
import { comparePlaced, type Item, type Match, tickOf } from "../compare/match.ts";
import { sameNote } from "../compare/match-notes.ts";
import type { Part, Placed, Score } from "../compare/score.ts";
import { isParameterStep, settingOf } from "../dimensions.ts";
import { isChannelEvent, isSmpte, type MidiEvent } from "../model/file.ts";
import type { Note } from "../model/notes.ts";

/** `item` is the old version if there is one, and `score` the file that holds it. */
export interface Change<Kind extends Item = Item> {
  readonly before: Kind | null;
  readonly after: Kind | null;
  readonly item: Kind;
  readonly score: Score;
}

/** Every musical difference between two versions. A re-save has none. */
export interface Changes {
  readonly match: Match;
  /** In time order. */
  readonly notes: readonly Change<Note>[];
  /** In time order. One whose two versions are equal changed its place within its tick. */
  readonly events: readonly Change<Placed>[];
  readonly removedTracks: readonly Part[];
  readonly addedTracks: readonly Part[];
  /** Whether the meaning of a tick has changed, or whether the tracks play together. */
  readonly retimed: boolean;
  /** The old and new end, where the silence after the last event changed. */
  readonly ending: readonly [number, number] | null;
}

export function changesOf(match: Match): Changes {
  const { before, after } = match;
  const list = <Kind extends Item>(
    { removed, added }: { removed: readonly Kind[]; added: readonly Kind[] },
    edited: readonly (readonly [Kind, Kind])[],
  ): Change<Kind>[] =>
    [
      ...removed.map((item) => ({ before: item, after: null, item, score: before })),
      ...edited.map(([item, now]) => ({ before: item, after: now, item, score: before })),
      ...added.map((item) => ({ before: null, after: item, item, score: after })),
    ].sort((a, b) => tickOf(a.item) - tickOf(b.item) || a.item.track - b.item.track);
  const reordered = reorderedEvents(match);
  const files = [before.file, after.file];
  return {
    match,
    notes: list(
      match.notes,
      match.notes.pairs.filter((pair) => !sameNote(pair[0], pair[1])),
    ),
    events: list(
      match.events,
      match.events.pairs.filter(([old, now]) => comparePlaced(old, now) !== 0 || reordered.has(old)),
    ),
    removedTracks: match.removedTracks.filter(({ events }) => events.length > 0),
    addedTracks: match.addedTracks.filter(({ events }) => events.length > 0),
    retimed:
      files.every(({ tracks }) => tracks.length > 0) &&
      ((files.some(isSmpte) && before.file.division !== after.file.division) ||
        (files.filter(({ format }) => format === 2).length === 1 && files.some(({ tracks }) => tracks.length > 1))),
    ending: endingOf(before, after),
  };
}

export function isResave({ notes, events, retimed, ending }: Changes): boolean {
  return notes.length + events.length === 0 && !retimed && ending === null;
}

/** Within a tick, the order of two events matters only if they are in one of these sequences. */
function sequenceOf(event: MidiEvent): string {
  if (!isChannelEvent(event)) return settingOf(event);
  if (isParameterStep(event)) return `parameter ${event.channel}`;
  return event.type === "controller" && event.data1 === 0 ? settingOf({ ...event, type: "program" }) : settingOf(event);
}

function reorderedEvents({ events, relaid }: Match): Set<Placed> {
  // Where tracks were split or joined, we cannot tell which of several equal events came from which track.
  const shuffled = new Set(
    relaid.flatMap(([old, now]) => ("event" in old ? [`from ${old.track}`, `to ${now.track}`] : [])),
  );
  const unmoved = events.pairs.filter(
    ([old, now]) =>
      old.event.tick === now.event.tick && !shuffled.has(`from ${old.track}`) && !shuffled.has(`to ${now.track}`),
  );
  const groups = groupBy(
    unmoved,
    ([old, now]) => `${old.track} ${now.track} ${old.event.tick} ${sequenceOf(old.event)}`,
  );
  const reordered = new Set<Placed>();
  for (const group of groups.values()) {
    group.sort(([a], [b]) => a.at - b.at);
    const inverted = group.some(([, now], at) => now.at < (group[at - 1]?.[1].at ?? -1));
    if (inverted) for (const [old] of group) reordered.add(old);
  }
  return reordered;
}

function endingOf(before: Score, after: Score): Changes["ending"] {
  const latest = ({ parts }: Score, tick: (part: Part) => number) => Math.max(0, ...parts.map(tick));
  const end = (score: Score) => latest(score, (part) => part.end);
  const lastEvent = (score: Score) => latest(score, ({ events }) => events.at(-1)?.tick ?? 0);
  const rest = (score: Score) => end(score) - lastEvent(score);
  const comparable = before.parts.length > 0 && after.parts.length > 0;
  return comparable && end(before) !== end(after) && rest(before) !== rest(after) ? [end(before), end(after)] : null;
}
