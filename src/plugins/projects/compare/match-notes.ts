import { defined } from "../../../common/defined.ts";
import { compareNotes, pairChords, pairEdited } from "../../midi/compare/match-notes.ts";
import { Pairing } from "../../midi/compare/pairing.ts";
import type { Note } from "../../midi/model/notes.ts";
import type { Entity } from "../model/entity.ts";
import { TICKS_PER_BEAT } from "../model/role.ts";
import type { Matching } from "./matching.ts";
import type { Shift } from "./shift.ts";
import { findShift, shifted } from "./shift.ts";

/** Fewer notes that moved by one interval may be separate edits. */
const MIN_TRANSPOSED = 4;

/** Pairs notes as the MIDI engine does, after allowing for bars that were inserted or cut. */
export function matchNotes(matching: Matching, olds: readonly Entity[], news: readonly Entity[]): void {
  const timed = (entities: readonly Entity[]) =>
    entities.map(noteOf).map(({ start, pitch, duration }) => ({ start, print: `${pitch} ${duration}` }));
  const shift = findShift(timed(olds), timed(news));
  // `on` leads back to the entity.
  const asMidi = (entities: readonly Entity[], by: Shift | null) =>
    entities
      .map(noteOf)
      .map((note, on): Note => ({ ...note, start: shifted(note.start, by), track: 0, release: null, on, off: on }))
      .sort(compareNotes);
  const [before, after] = [asMidi(olds, shift), asMidi(news, null)];
  const chords = pairChords(before, after);
  const inChords = new Set(chords.flat());
  const rest = (notes: readonly Note[]) => notes.filter((note) => !inChords.has(note));
  const pairing = new Pairing(rest(before), rest(after), chords).equal(compareNotes);
  pairEdited(pairing, TICKS_PER_BEAT);
  for (const [was, now] of pairing.pairs) {
    const old = defined(olds[was.on]);
    matching.pair(old, defined(news[now.on]));
    const distance = Math.abs(now.start - was.start);
    if (distance > TICKS_PER_BEAT || (distance > 0 && now.pitch !== was.pitch)) {
      matching.doubts.set(old, "the note may have been replaced by another");
    }
  }
  const [interval, ...others] = new Set(pairing.pairs.map(([was, now]) => now.pitch - was.pitch));
  if (interval && others.length === 0 && pairing.pairs.length >= MIN_TRANSPOSED) {
    matching.sweep = { from: -Infinity, words: "transposed the notes" };
  } else if (shift !== null) {
    const isWhole = olds.every(({ start }) => start >= shift.from);
    matching.sweep = { from: isWhole ? -Infinity : shift.from + Math.min(0, shift.by), words: "moved the later notes" };
  }
}

const noteOf = ({ role }: Entity) => defined(role.note);
