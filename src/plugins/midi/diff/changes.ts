import { groupBy } from "../../../common/group-by.ts";
import type { Item, Placed } from "../compare/items.ts";
import { anchorOf, isInitialSetting, relocated, sameItem, tickOf } from "../compare/items.ts";
import type { Match } from "../compare/match.ts";
import type { Pairing } from "../compare/pairing.ts";
import type { Part, ScoreTrack } from "../compare/parts.ts";
import { isDrums } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import type { Transposition } from "../compare/wholesale.ts";
import { covers } from "../compare/wholesale.ts";
import { isParameterStep, settingOf } from "../dimensions.ts";
import { DRUM_CHANNEL, isChannelEvent, isSmpte, type MidiEvent } from "../model/file.ts";
import type { Note } from "../model/notes.ts";

/** `item` is the old version if there is one, and `score` the file that holds it. */
export interface Change<Kind extends Item = Item> {
  readonly before: Kind | null;
  readonly after: Kind | null;
  readonly item: Kind;
  readonly score: Score;
  /** `before`, at the tick and on the channel that it would have if only the form and the channel numbers had changed. */
  readonly expected: Kind | null;
  /** It merely slid along with its bar, or its channel was renumbered. */
  readonly implied: boolean;
}

/** Every difference between two versions, apart from how they are encoded. */
export interface Changes {
  readonly match: Match;
  /** In time order. */
  readonly notes: readonly Change<Note>[];
  /** In time order. One whose two versions are equal changed its place within its tick. */
  readonly events: readonly Change<Placed>[];
  readonly removedTracks: readonly ScoreTrack[];
  readonly addedTracks: readonly ScoreTrack[];
  /** Whether the meaning of a tick has changed, or whether the tracks play together. */
  readonly retimed: boolean;
  /** The old and new end, where the silence after the last event changed. */
  readonly ending: readonly [number, number] | null;
}

/** Whether a part sounds the same on its new channel. It does not if that makes it drums, or gives it a new program. */
export function isRenumbering(old: Part, now: Part): boolean {
  return isDrums(old) === isDrums(now) && (old.setsProgram || now.setsProgram || old.program === now.program);
}

export function changesOf(match: Match): Changes {
  const { before, after } = match;
  const reordered = reorderedEvents(match);
  const resounded = new Set([...match.parts].flatMap(([old, now]) => (isRenumbering(old, now) ? [] : old)));
  const list = <Kind extends Item>(pairing: Pairing<Kind>, carry: (old: Kind) => Kind): Change<Kind>[] => {
    const expectedOf = (old: Kind) => {
      const [carried, part] = [carry(old), resounded.size > 0 ? before.partOf(old) : undefined];
      return part !== undefined && resounded.has(part) ? relocated(carried, tickOf(carried), part.channel) : carried;
    };
    const changes: Change<Kind>[] = [];
    for (const item of pairing.removed) {
      changes.push({ before: item, after: null, item, score: before, expected: expectedOf(item), implied: false });
    }
    for (const [item, now] of pairing.pairs) {
      const expected = expectedOf(item);
      const implied = sameItem(expected, now) && !reordered.has(item);
      if (!implied || !sameItem(item, now))
        changes.push({ before: item, after: now, item, score: before, expected, implied });
    }
    for (const item of pairing.added) {
      changes.push({ before: null, after: item, item, score: after, expected: null, implied: false });
    }
    return changes.sort((a, b) => tickOf(a.item) - tickOf(b.item) || a.item.track - b.item.track);
  };
  const files = [before.file, after.file];
  return {
    match,
    notes: list(match.notes, (old) => match.expectedNote(old)),
    events: list(match.events, (old) => match.expectedEvent(old)),
    removedTracks: match.removedTracks.filter(({ events }) => events.length > 0),
    addedTracks: match.addedTracks.filter(({ events }) => events.length > 0),
    retimed:
      files.every(({ tracks }) => tracks.length > 0) &&
      ((files.some(isSmpte) && before.file.division !== after.file.division) ||
        (files.filter(({ format }) => format === 2).length === 1 && files.some(({ tracks }) => tracks.length > 1))),
    ending: endingOf(before, after),
  };
}

export const isDeliberate = ({ implied }: Change) => !implied;

export function isResave({ match, notes, events, retimed, ending }: Changes): boolean {
  return (
    match.form.edits.length === 0 &&
    !notes.some(isDeliberate) &&
    !events.some(isDeliberate) &&
    !retimed &&
    ending === null
  );
}

/** Whether a change only inserts or cuts an item along with its bar. */
export function isOfForm({ before, form }: Match, change: Change): boolean {
  if (change.before === null) return form.insertionOf(change.item) !== null;
  const { beat } = before;
  return (
    change.after === null && !isInitialSetting(change.item, beat) && form.shiftAt(anchorOf(change.item, beat)) === null
  );
}

/** Within a tick, the order of two events matters only if they are in one of these sequences. */
function sequenceOf(event: MidiEvent): string {
  if (!isChannelEvent(event)) return settingOf(event);
  if (isParameterStep(event)) return `parameter ${event.channel}`;
  return event.type === "controller" && event.data1 === 0 ? settingOf({ ...event, type: "program" }) : settingOf(event);
}

function reorderedEvents(match: Match): Set<Item> {
  const { events, relaid } = match;
  // Where tracks were split or joined, we cannot tell which of several equal events came from which track.
  const shuffled = new Set(
    relaid.flatMap(([old, now]) => ("event" in old ? [`from ${old.track}`, `to ${now.track}`] : [])),
  );
  const unmoved = events.pairs.filter(
    ([old, now]) =>
      match.expectedEvent(old).event.tick === now.event.tick &&
      !shuffled.has(`from ${old.track}`) &&
      !shuffled.has(`to ${now.track}`),
  );
  const groups = groupBy(
    unmoved,
    ([old, now]) => `${old.track} ${now.track} ${old.event.tick} ${now.event.tick} ${sequenceOf(old.event)}`,
  );
  const reordered = new Set<Item>();
  for (const group of groups.values()) {
    group.sort(([a], [b]) => a.at - b.at);
    const inverted = group.some(([, now], at) => now.at < (group[at - 1]?.[1].at ?? -1));
    if (inverted) for (const [old] of group) reordered.add(old);
  }
  return reordered;
}

function endingOf(before: Score, after: Score): Changes["ending"] {
  const latest = ({ tracks }: Score, tick: (part: ScoreTrack) => number) => Math.max(0, ...tracks.map(tick));
  const end = (score: Score) => latest(score, (part) => part.end);
  const lastEvent = (score: Score) => latest(score, ({ events }) => events.at(-1)?.tick ?? 0);
  const rest = (score: Score) => end(score) - lastEvent(score);
  const comparable = before.tracks.length > 0 && after.tracks.length > 0;
  return comparable && end(before) !== end(after) && rest(before) !== rest(after) ? [end(before), end(after)] : null;
}

/** The notes that kept their pitch while their passage was transposed. Relative to the new key, they were edited. */
export function leftBehind(match: Match, passagesOf: (note: Note) => readonly Transposition[]): Change<Note>[] {
  const { before: score } = match;
  return match.notes.pairs.flatMap(([item, after]) => {
    if (item.pitch !== after.pitch || item.channel === DRUM_CHANNEL) return [];
    const isInPassage = passagesOf(item).some((passage) => covers(passage, anchorOf(item, score.beat)));
    if (!isInPassage || !match.isUntouched(item, after)) return [];
    return { before: item, after, item, score, expected: match.expectedNote(item), implied: false };
  });
}
