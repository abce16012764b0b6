// Sorts the changes into those that one phrase covers, such as an inserted bar or a new key, and the rest.

import { defined } from "../../../common/defined.ts";
import { anchorOf, channelOf, type Item, type Placed, SLACK, sameItem, tickOf } from "../compare/items.ts";
import { MIN_PASSAGE } from "../compare/moves.ts";
import { isDrums, isSounding } from "../compare/parts.ts";
import type { Ruler, Score } from "../compare/score.ts";
import { covers, isWhole, type Transposition, Wholesale } from "../compare/wholesale.ts";
import { dimensionOf } from "../dimensions.ts";
import { within } from "../form/form.ts";
import { type FormChange, formChanges } from "../form/outline.ts";
import { DRUM_CHANNEL, isMeta, META } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { counted, eventValue, intervalWords, listed } from "../words.ts";
import { type Change, type Changes, isDeliberate, isOfForm, leftBehind } from "./changes.ts";

/** A change as it is told: on the new version's timeline wherever that has the place. */
export interface Told<Kind extends Item = Item> {
  readonly before: Kind | null;
  readonly after: Kind | null;
  readonly item: Kind;
  readonly ruler: Ruler;
  readonly label: string;
  readonly change: Change<Kind>;
}

export interface Headline {
  readonly sign: "+" | "-" | "~";
  readonly words: string;
  /** Goes in brackets after the words. */
  readonly remark?: string;
}

export interface Story {
  readonly headlines: readonly Headline[];
  readonly notes: readonly Told<Note>[];
  readonly events: readonly Told<Placed>[];
  /** Changes to settings before the music, and to events that make no sound. */
  readonly setup: readonly Told<Placed>[];
}

/** With `detailed`, every deliberate change is told by itself as well as in a headline. */
export function storyOf(changes: Changes, detailed = false): Story {
  const { match } = changes;
  // A few notes after the old end are better told as notes than as a new ending.
  const form = formChanges(match).filter(({ isAtEnd, notes }) => !isAtEnd || notes >= MIN_PASSAGE);
  const keys = keyChangesWorthTelling(changes);
  const isCovered = coverageOf(changes, form);
  const tell = <Kind extends Item>(list: readonly Change<Kind>[]) =>
    list.filter((change) => isDeliberate(change) && (detailed || !isCovered(change))).map((one) => told(changes, one));

  const notes = detailed
    ? tell(changes.notes)
    : tell([...changes.notes, ...(keys.length > 0 ? leftBehind(match, () => keys) : [])]).flatMap((one) =>
        inNewKey(one, keys),
      );
  const allEvents = withoutEchoes(tell(changes.events), detailed);
  const signatureOf = (key: Transposition) =>
    allEvents.find(
      ({ item, before, after, change }) =>
        before && after && isMeta(item.event, META.keySignature) && covers(key, tickOf(change.item)),
    );
  const signatures = new Set(detailed ? [] : keys.map(signatureOf));
  const events = allEvents.filter((one) => !signatures.has(one));
  const noise = detailed ? [] : events.filter(({ change }) => isNoise(change));
  const setup = new Set(noise.length > 1 ? noise : []);

  const keyHeadline = (key: Transposition): Headline => {
    const { before, after } = signatureOf(key) ?? {};
    const remark = before && after ? `${eventValue(before.event)} to ${eventValue(after.event)}` : undefined;
    return { sign: "~", words: keyChangeWords(match.before, key), remark };
  };
  return {
    headlines: [...form.map(formHeadline), ...keys.map(keyHeadline), ...partHeadlines(changes)],
    notes,
    events: events.filter((one) => !setup.has(one)),
    setup: [...setup],
  };
}

/** Such as "whole piece up 2 semitones". */
export function keyChangeWords(before: Score, passage: Transposition): string {
  const [[first], [last]] = [passage.pairs[0], defined(passage.pairs.at(-1))];
  const bars = before.span(0, anchorOf(first, before.beat), anchorOf(last, before.beat));
  return `${isWhole(passage) ? "whole piece" : bars} ${intervalWords(passage.interval)}`;
}

/** A passage that only one part plays is told as that part's. */
function keyChangesWorthTelling({ match, notes }: Changes): readonly Transposition[] {
  if (notes.length < MIN_PASSAGE) return [];
  const partsIn = ({ pairs }: Transposition) => new Set(pairs.map(([old]) => match.before.partOf(old))).size;
  return new Wholesale(match).keyChanges.filter((passage) => isWhole(passage) || partsIn(passage) > 1);
}

function formHeadline({ kind, words, notes, edits }: FormChange): Headline {
  if (kind === "moved" || kind === "meter") return { sign: "~", words };
  const isCopy = edits.some(({ source }) => source !== null) && kind !== "inserted";
  const remark = isCopy ? undefined : notes === 0 ? "silent" : counted(notes, "note");
  return { sign: kind === "cut" ? "-" : "+", words, remark };
}

/** More parts than this that come or go together share one line. */
const MAX_PARTS = 4;

function partHeadlines({ match, removedTracks, addedTracks }: Changes): Headline[] {
  const sides = [
    { sign: "-", verb: "removed", score: match.before, parts: match.removedParts, tracks: removedTracks },
    { sign: "+", verb: "added", score: match.after, parts: match.addedParts, tracks: addedTracks },
  ] as const;
  return sides.flatMap(({ sign, verb, score, parts, tracks }) => {
    const whole = new Set(tracks.map(({ index }) => index));
    const played = score.parts.filter((part) => parts.has(part) || (isSounding(part) && whole.has(part.track)));
    const silent = tracks.filter(({ notes }) => notes.length === 0);
    const labels = [
      ...played.map((part) => score.partLabel(part)),
      ...silent.map(({ index }) => score.trackName(index)),
    ];
    const isWholeFile = match.before.tracks.length === 0 || match.after.tracks.length === 0;
    if (labels.length > MAX_PARTS && !isWholeFile)
      return { sign, words: `${labels.length} parts ${verb}`, remark: listed(labels) };
    return [
      ...played.map((part) => ({
        sign,
        words: `${score.partLabel(part)} ${verb}`,
        remark: counted(part.notes.length, isDrums(part) ? "hit" : "note"),
      })),
      ...silent.map(({ index, others }) => ({
        sign,
        words: `${score.trackName(index)} ${verb}`,
        remark: counted(others.length, "event"),
      })),
    ];
  });
}

/** Returns a test for whether a headline already tells a change. */
function coverageOf(changes: Changes, form: readonly FormChange[]): (change: Change) => boolean {
  const { match } = changes;
  const edits = form.flatMap((one) => one.edits);
  const indexes = (tracks: Changes["addedTracks"]) => new Set(tracks.map(({ index }) => index));
  const [removed, added] = [indexes(changes.removedTracks), indexes(changes.addedTracks)];
  return (change) => {
    const { before, after, item, score } = change;
    if (
      "event" in item &&
      isMeta(item.event, META.timeSignature) &&
      form.some(({ meter, kind }) => meter || (kind === "inserted" && tickOf(item) === 0))
    )
      return true;
    if (before !== null && after !== null) return false;
    const [tracks, parts] = after === null ? [removed, match.removedParts] : [added, match.addedParts];
    const part = score.partOf(item);
    if (tracks.has(item.track) || (part !== undefined && parts.has(part))) return true;
    if (!isOfForm(match, change)) return false;
    const anchor = anchorOf(item, score.beat);
    return edits.some((edit) => within(after === null ? edit : edit.result, anchor));
  };
}

function told<Kind extends Item>({ match }: Changes, change: Change<Kind>): Told<Kind> {
  const { after, expected, score } = change;
  const hasNewPlace =
    after !== null ||
    (match.homeOf(change.item.track, channelOf(change.item)) !== undefined && !isOfForm(match, change));
  const ruler = hasNewPlace && match.after.file.format !== 2 ? match.after : score;
  const label = after === null ? score.labelOf(change.item) : match.after.labelOf(after);
  return { before: expected, after, item: expected ?? change.item, ruler, label, change };
}

/** What is left to say about a note once the change of key has been told. */
function inNewKey(one: Told<Note>, keys: readonly Transposition[]): Told<Note>[] {
  const { before, after, change } = one;
  const key = keys.find((passage) => covers(passage, anchorOf(change.item, change.score.beat)));
  if (key === undefined || before === null || after === null || before.channel === DRUM_CHANNEL) return [one];
  const item = { ...before, pitch: Math.max(0, Math.min(127, before.pitch + key.interval)) };
  return sameItem(item, after) ? [] : [{ ...one, before: item, item }];
}

/** Exporters repeat the key and time signatures in every track. One telling is enough. */
function withoutEchoes(events: readonly Told<Placed>[], detailed: boolean): Told<Placed>[] {
  const seen = new Set<string>();
  return events.filter(({ before, after, item }) => {
    if (detailed || !(isMeta(item.event, META.keySignature) || isMeta(item.event, META.timeSignature))) return true;
    const key = [before, after].map((one) => one && `${one.event.tick} ${eventValue(one.event)}`).join();
    return !seen.has(key) && seen.add(key);
  });
}

const ALWAYS_TOLD = ["program_change", "tempo_map", "time_signatures", "key_signatures"];

function isNoise({ item, score }: Change<Placed>): boolean {
  const { event } = item;
  if (dimensionOf(event) === "notes") return true;
  const isWords = [META.trackName, META.lyric, META.marker].some((code) => isMeta(event, code));
  if (isWords || ALWAYS_TOLD.includes(dimensionOf(event))) return false;
  const firstNote = score.partOf(item)?.notes[0] ?? score.tracks[item.track]?.notes[0];
  return event.tick <= Math.min(firstNote?.start ?? Infinity, score.barAt(item.track, 0).end) + SLACK * score.beat;
}
