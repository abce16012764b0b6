import { diffSequences } from "../../../core/text/sequence-diff.ts";
import type { Note } from "../model/notes.ts";
import { type Compare, groupBy, type Pairing, runsOf } from "./pairing.ts";

const FIELDS = ["start", "pitch", "duration", "velocity", "channel", "release", "off"] as const;

export type NoteField = (typeof FIELDS)[number];

/** Fewer changed notes than this are taken for a passage that slid in time only where another track slid as far. */
const MIN_SLIDE = 8;

/** Programs write 0 or 64 for a release that says nothing. */
export const isPlainRelease = (release: number | null) => release === null || release === 0 || release === 64;

/** The spelling of a note-off is no difference, and a note that is never released has no length of its own. */
export function differs(a: Note, b: Note, field: NoteField): boolean {
  if (field === "off") return (a.off === null) !== (b.off === null);
  if (field === "duration" && a.off === null && b.off === null) return false;
  if (field !== "release") return a[field] !== b[field];
  const spelling = a.release === null || b.release === null || (isPlainRelease(a.release) && isPlainRelease(b.release));
  return !spelling && a.release !== b.release;
}

export function fieldsChanged(a: Note, b: Note): NoteField[] {
  return FIELDS.filter((field) => differs(a, b, field));
}

export function sameNote(a: Note, b: Note): boolean {
  return compareNotes(a, b) === 0 && !differs(a, b, "release");
}

const heldFor = ({ off, duration }: Note) => (off === null ? -1 : duration);
const byOnset: Compare<Note> = (a, b) => a.start - b.start || a.channel - b.channel;
const byKey: Compare<Note> = (a, b) => a.channel - b.channel || a.pitch - b.pitch;
const byTouch: Compare<Note> = (a, b) => heldFor(a) - heldFor(b) || a.velocity - b.velocity;

export const compareNotes: Compare<Note> = (a, b) => byOnset(a, b) || a.pitch - b.pitch || byTouch(a, b);

/**
 * Pairs the notes of one track that stayed as they were, or were transposed or slid along with their neighbours.
 * `slides` has the distances by which other tracks slid. Gives those by which this one did.
 */
export function pairPassages(notes: Pairing<Note>, slides: ReadonlySet<number>): number[] {
  const [olds, news] = [notes.removed.toSorted(compareNotes), notes.added.toSorted(compareNotes)];
  const inPlace = pairChords(olds, news);
  const changed = Math.min(olds.length, news.length) - inPlace.filter(([a, b]) => a.pitch === b.pitch).length;
  const slid =
    (changed >= MIN_SLIDE && pairSlid(olds, news, changed / 4)) || (changed > 0 && pairAlong(olds, news, slides));
  const pairs = slid || inPlace;
  for (const pair of pairs) notes.pairs.push(pair);
  notes.removed = without(olds, pairs, 0);
  notes.added = without(news, pairs, 1);
  notes.equal(compareNotes);
  return slid ? [...new Set(slid.map(([old, now]) => now.start - old.start))].filter((by) => by !== 0) : [];
}

/** Pairs a track whose notes, from some point on, all went by one of these distances. Null for any other. */
function pairAlong(olds: readonly Note[], news: readonly Note[], slides: ReadonlySet<number>): [Note, Note][] | null {
  const by = (news.at(-1)?.start ?? 0) - (olds.at(-1)?.start ?? 0);
  if (!slides.has(by)) return null;
  const pairs: [Note, Note][] = [];
  const pair = (at: number, distance: number) => {
    const [old, now] = [olds.at(at), news.at(at)];
    if (pairs.length === Math.min(olds.length, news.length) || old === undefined || now === undefined) return false;
    return compareNotes({ ...old, start: old.start + distance }, now) === 0 && pairs.push([old, now]) > 0;
  };
  for (let at = 0; pair(at, 0); at++);
  for (let at = -1; pair(at, by); at--);
  return pairs.length === Math.min(olds.length, news.length) ? pairs : null;
}

function without(notes: readonly Note[], pairs: readonly (readonly [Note, Note])[], side: 0 | 1): Note[] {
  const paired = new Uint8Array(notes.reduce((most, { on }) => Math.max(most, on), 0) + 1);
  for (const pair of pairs) paired[pair[side].on] = 1;
  return notes.filter(({ on }) => paired[on] === 0);
}

/**
 * Pairs whole chords that are equal but for one interval. C-D becoming D-E could also be C alone moving to E, so such
 * a chord counts as transposed only if another went by that interval too.
 */
function pairChords(olds: readonly Note[], news: readonly Note[]): [Note, Note][] {
  const chords = (notes: readonly Note[]) => runsOf(notes, (a, b) => byOnset(a, b) === 0);
  const newChords = chords(news);
  const pairs: [Note, Note][] = [];
  const intervals = new Set<number>();
  const doubtful: { interval: number; old: Note[]; now: Note[] }[] = [];
  const pairUp = (old: readonly Note[], now: readonly Note[]) => {
    old.forEach((note, at) => {
      pairs.push([note, now[at] ?? note]);
    });
  };
  let next = 0;
  for (const old of chords(olds)) {
    let now = newChords[next];
    while (now !== undefined && byOnset(now[0], old[0]) < 0) now = newChords[++next];
    if (now?.length !== old.length || byOnset(now[0], old[0]) !== 0) continue;
    const interval = now[0].pitch - old[0].pitch;
    const follows = (note: Note, was?: Note) => was?.pitch === note.pitch - interval && byTouch(was, note) === 0;
    if (!now.every((note, at) => follows(note, old[at]))) continue;
    const pitches = interval === 0 || old.length === 1 ? null : new Set(old.map(({ pitch }) => pitch));
    if (pitches && now.filter(({ pitch }) => !pitches.has(pitch)).length === 1) doubtful.push({ interval, old, now });
    else {
      intervals.add(interval);
      pairUp(old, now);
    }
  }
  for (const [interval, alike] of groupBy(doubtful, (chord) => chord.interval)) {
    if (alike.length > 1 || intervals.has(interval)) for (const { old, now } of alike) pairUp(old, now);
  }
  return pairs;
}

/** Aligns notes by the gaps between them, as after bars were inserted or cut. Null if more than `allowed` stay over. */
function pairSlid(olds: readonly Note[], news: readonly Note[], allowed: number): [Note, Note][] | null {
  const shapes = (notes: readonly Note[]) =>
    notes.map(
      (note, at) =>
        `${note.start - (notes[at - 1]?.start ?? 0)} ${note.channel} ${note.pitch} ${heldFor(note)} ${note.velocity}`,
    );
  const [a, b] = [shapes(olds), shapes(news)];
  const needed = Math.min(a.length, b.length) - allowed;
  const known = new Set(a);
  if (b.filter((shape) => known.has(shape)).length <= needed) return null;
  const pairs: [Note, Note][] = [];
  let [i, j] = [0, 0];
  for (const { aStart, aEnd, bEnd } of [...diffSequences(a, b), { aStart: a.length, aEnd: 0, bEnd: 0 }]) {
    for (; i < aStart; i++, j++) {
      const [old, now] = [olds[i], news[j]];
      if (old !== undefined && now !== undefined) pairs.push([old, now]);
    }
    [i, j] = [aEnd, bEnd];
  }
  return pairs.length > needed ? pairs : null;
}

/** Pairs what is left of one track's notes, from the smallest edit to the largest. */
export function pairEdited(notes: Pairing<Note>, beat: number): void {
  const [start, pitch] = [(note: Note) => note.start, (note: Note) => note.pitch];
  const byAllButTime: Compare<Note> = (a, b) => byKey(a, b) || byTouch(a, b);
  notes
    .nearest((a, b) => byOnset(a, b) || a.pitch - b.pitch, heldFor, Infinity)
    .equal((a, b) => a.start - b.start || a.pitch - b.pitch || heldFor(a) - heldFor(b))
    .nearest((a, b) => byOnset(a, b) || byTouch(a, b), pitch, Infinity)
    .nearest(byAllButTime, start, 4 * beat)
    .nearest(byKey, start, beat)
    .nearest(byOnset, pitch, Infinity)
    .nearest(byAllButTime, start, Infinity)
    .nearest((a, b) => a.channel - b.channel || byTouch(a, b), start, 2 * beat);
}
