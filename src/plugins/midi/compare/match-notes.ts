import { groupBy } from "../../../common/group-by.ts";
import type { Note } from "../model/notes.ts";
import { NEAR } from "./moves.ts";
import { type Compare, type Pairing, runsOf } from "./pairing.ts";

const FIELDS = ["start", "pitch", "duration", "velocity", "channel", "release", "off"] as const;

export type NoteField = (typeof FIELDS)[number];

/** Programs write 0 or 64 when they have no real release velocity. */
export const isPlainRelease = (release: number | null) => release === null || release === 0 || release === 64;

/**
 * Whether a field differs. The way a note-off is encoded does not count, and a note that is never released has no
 * length of its own.
 */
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

export const heldFor = ({ off, duration }: Note) => (off === null ? -1 : duration);
const byOnset: Compare<Note> = (a, b) => a.start - b.start || a.channel - b.channel;
export const byKey: Compare<Note> = (a, b) => a.channel - b.channel || a.pitch - b.pitch;
const byTouch: Compare<Note> = (a, b) => heldFor(a) - heldFor(b) || a.velocity - b.velocity;

export const compareNotes: Compare<Note> = (a, b) => byOnset(a, b) || a.pitch - b.pitch || byTouch(a, b);

/**
 * Pairs whole chords that differ only by a transposition. C-D becoming D-E could also be C alone moving to E, so such a
 * chord counts as transposed only if another chord moved by the same interval.
 */
export function pairChords(olds: readonly Note[], news: readonly Note[]): [Note, Note][] {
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

export const startOf = ({ start }: Note) => start;
const pitchOf = ({ pitch }: Note) => pitch;

/** Pairs notes that are still at their place, from the smallest edit to the largest. */
export function pairNearby(notes: Pairing<Note>, beat: number): void {
  notes
    .nearest((a, b) => byOnset(a, b) || a.pitch - b.pitch, heldFor, Infinity)
    .equal((a, b) => a.start - b.start || a.pitch - b.pitch || heldFor(a) - heldFor(b))
    .nearest(byKey, startOf, NEAR * beat)
    .nearest((a, b) => byOnset(a, b) || byTouch(a, b), pitchOf, Infinity);
}

/** Pairs what is left of one track's notes, however far they went. */
export function pairEdited(notes: Pairing<Note>, beat: number): void {
  const byAllButTime: Compare<Note> = (a, b) => byKey(a, b) || byTouch(a, b);
  pairNearby(notes, beat);
  notes
    .nearest(byAllButTime, startOf, 4 * beat)
    .nearest(byKey, startOf, beat)
    .nearest(byOnset, pitchOf, Infinity)
    .nearest(byAllButTime, startOf, Infinity)
    .nearest((a, b) => a.channel - b.channel || byTouch(a, b), startOf, 2 * beat);
}
