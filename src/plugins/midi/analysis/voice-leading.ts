import { defined } from "../../../common/defined.ts";
import { pitchName } from "../../../common/pitch-name.ts";
import type { Note } from "../model/notes.ts";
import { strikesOf } from "./lines.ts";
import { endOfNote, type Piece, voiceOf } from "./piece.ts";

interface Move {
  readonly from: Note;
  readonly to: Note;
}

const LARGEST_LEAP = 9;

const PARALLELS = [
  { issue_type: "parallel_fifths", semitones: 7 },
  { issue_type: "parallel_octaves", semitones: 0 },
] as const;

/**
 * Pairs the notes of two chords of one player, from the lowest up. If the chords differ in size, only the outer voices
 * are paired.
 */
function movesBetween(before: readonly Note[], after: readonly Note[]): Move[] {
  const ranks =
    before.length === after.length ? [...before.keys()] : Math.min(before.length, after.length) > 1 ? [0, -1] : [-1];
  return ranks.flatMap((rank) => {
    const [from, to] = [before.at(rank), after.at(rank)];
    return from && to && from.pitch !== to.pitch ? { from, to } : [];
  });
}

const stepOf = ({ from, to }: Move) => to.pitch - from.pitch;

const wordsFor = ({ from, to }: Move) => `${pitchName(from.pitch)} to ${pitchName(to.pitch)}`;

function parallelIn(moves: readonly Move[], semitones: number): [Move, Move] | null {
  for (const low of moves) {
    if (stepOf(low) % 12 === 0) continue;
    for (const high of moves) {
      const gap = high.to.pitch - low.to.pitch;
      if (gap > 0 && gap % 12 === semitones && stepOf(high) === stepOf(low)) return [low, high];
    }
  }
  return null;
}

/** Compares each strike with the one before it, so only voices that move at the same moment can be parallel. */
export function faultsOf({ pitched, beat }: Piece) {
  const faults: {
    issue_type: (typeof PARALLELS)[number]["issue_type"] | "large_leap";
    notes: Note[];
    description: string;
  }[] = [];
  let chords = new Map<number, Note[]>();
  const topOf = (all: typeof chords) => Math.max(...[...all.values()].map((chord) => chord.at(-1)?.pitch ?? 0));
  for (const strike of strikesOf(pitched, beat)) {
    const { start } = strike[0];
    const next = new Map<number, Note[]>();
    for (const [voice, chord] of chords) {
      // A legato note overlaps the next a little, and is not held.
      const held = chord.filter((note) => endOfNote(note) > start + beat / 8);
      if (held.length > 0) next.set(voice, held);
    }
    for (const note of strike) {
      const others = next.get(voiceOf(note))?.filter(({ pitch }) => pitch !== note.pitch) ?? [];
      next.set(voiceOf(note), [...others, note]);
    }
    const moves: Move[] = [];
    for (const [voice, chord] of next) {
      chord.sort((a, b) => a.pitch - b.pitch);
      for (const move of movesBetween(chords.get(voice) ?? [], chord)) {
        // After a long rest a voice starts afresh.
        if (move.to.start >= start && start - endOfNote(move.from) < 4 * beat) moves.push(move);
      }
    }
    for (const { issue_type, semitones } of PARALLELS) {
      const pair = parallelIn(moves, semitones);
      if (pair)
        faults.push({ issue_type, notes: pair.map(({ to }) => to), description: pair.map(wordsFor).join(" under ") });
    }
    const leap = moves.find(
      (move) =>
        Math.abs(stepOf(move)) > LARGEST_LEAP && move.from.pitch === topOf(chords) && move.to.pitch === topOf(next),
    );
    if (leap !== undefined) {
      const description = `the top voice leaps ${Math.abs(stepOf(leap))} semitones, ${wordsFor(leap)}`;
      faults.push({ issue_type: "large_leap", notes: [leap.to], description });
    }
    chords = next;
  }
  return faults;
}

export function voiceLeadingOf(piece: Piece) {
  return {
    issues: faultsOf(piece).map(({ issue_type, notes, description }) => ({
      bar: piece.barOf(defined(notes[0]).start),
      issue_type,
      description,
    })),
  };
}
