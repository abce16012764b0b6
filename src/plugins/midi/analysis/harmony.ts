import { ChordType } from "tonal";
import { defined } from "../../../common/defined.ts";
import { PITCH_CLASSES } from "../../../common/pitch-name.ts";
import type { Note } from "../model/notes.ts";
import { type Key, keyFor, nameOfKey, pitchClass, spellingIn, stepsOf } from "./key.ts";
import { endOfNote, type FilledBar, type Piece } from "./piece.ts";
import { tally } from "./statistics.ts";

export interface Chord {
  readonly root: number;
  readonly quality: string;
  /** How many different pitch classes were sounding. */
  readonly classes: number;
}

/** Our name for each quality, and tonal's. Of two that fit alike, the earlier wins. */
const QUALITIES = [
  ["maj", "M"],
  ["min", "m"],
  ["dom7", "7"],
  ["min7", "m7"],
  ["maj7", "maj7"],
  ["dim", "dim"],
  ["dim7", "dim7"],
  ["aug", "aug"],
  ["sus4", "sus4"],
  ["sus2", "sus2"],
  ["5", "5"],
] as const;

const TEMPLATES = QUALITIES.map(([quality, symbol]) => {
  const steps = stepsOf(ChordType.get(symbol).chroma);
  return { quality, steps, thirdless: !steps.includes(3) && !steps.includes(4) };
});

/** This bonus is enough to choose between chords of the same notes, but too small to outweigh the notes themselves. */
const ROOT_IN_BASS = 1.05;

/** The chord whose notes best fit the time that each pitch class sounds in a span. Null under two pitch classes. */
export function chordIn(notes: readonly Note[], from: number, to: number): Chord | null {
  const time = new Float64Array(12);
  // A doubled note counts once.
  const soundsUntil = new Float64Array(12).fill(from);
  let bass = Infinity;
  for (const note of notes) {
    const end = Math.min(to, Math.max(endOfNote(note), note.start + 1));
    const overlap = end - Math.max(from, note.start);
    if (overlap <= 0 || overlap < Math.min(note.duration / 3, (to - from) / 8)) continue;
    const at = note.pitch % 12;
    const until = soundsUntil[at] ?? from;
    time[at] = defined(time[at]) + Math.max(0, end - Math.max(until, note.start));
    soundsUntil[at] = Math.max(until, end);
    bass = Math.min(bass, note.pitch);
  }
  const classes = time.reduce((count, ticks) => count + Math.sign(ticks), 0);
  if (classes < 2) return null;
  let [chord, highest]: [Chord | null, number] = [null, 0];
  for (let above = 0; above < 12; above++) {
    const root = (bass + above) % 12;
    if (time[root] === 0) continue;
    const hasThird = time[(root + 3) % 12] !== 0 || time[(root + 4) % 12] !== 0;
    for (const { quality, steps, thirdless } of TEMPLATES) {
      if (thirdless && hasThird) continue;
      let fit = 0;
      for (const step of steps) fit += defined(time[(root + step) % 12]);
      // This is the cosine similarity, apart from a factor that is the same for all chords.
      fit *= (above === 0 ? ROOT_IN_BASS : 1) / Math.sqrt(steps.length);
      if (fit <= highest) continue;
      highest = fit;
      chord = { root, quality, classes };
    }
  }
  return chord;
}

export const chordOfBar = ({ heard, start, end }: FilledBar) => chordIn(heard, start, end);

export function chordNamer(key: Key | null): (chord: Chord | null) => string {
  const spell = spellingIn(key);
  return (chord) => (chord === null ? "??" : `${spell(chord.root)}${chord.quality}`);
}

const DEGREES = {
  major: "I bII II bIII III IV #IV V bVI VI bVII VII".split(" "),
  minor: "I bII II III #III IV #IV V VI #VI VII #VII".split(" "),
};

const FIGURES: Readonly<Record<string, string>> = {
  maj: "",
  min: "",
  dom7: "7",
  min7: "7",
  dim: "°",
  dim7: "°7",
  aug: "+",
};

/** Such as "ii7". */
export function numeralOf({ root, quality }: Chord, key: Key): string {
  const degree = DEGREES[key.mode][pitchClass(root - key.tonic)] ?? "";
  return (/^(min|dim)/.test(quality) ? degree.toLowerCase() : degree) + (FIGURES[quality] ?? quality);
}

export function harmonyOf(piece: Piece, options: { key?: string }) {
  const key = keyFor(piece, options.key);
  const [nameOf, spell] = [chordNamer(key), spellingIn(key)];
  const counts = tally(piece.pitched.map(({ pitch }) => pitch % 12));
  return {
    key: nameOfKey(key),
    tonic_pc: key?.tonic ?? null,
    mode: key?.mode ?? null,
    total_notes: piece.pitched.length,
    bars: piece.bars
      .filter(({ heard }) => heard.length > 0)
      .map((bar) => {
        const chord = chordOfBar(bar);
        return {
          bar: bar.bar,
          chord: nameOf(chord),
          numeral: chord && key && numeralOf(chord, key),
          note_count: bar.heard.length,
          pitch_classes: [...new Set(bar.heard.map(({ pitch }) => pitch % 12))].sort((a, b) => a - b).map(spell),
        };
      }),
    pitch_class_distribution: Object.fromEntries(PITCH_CLASSES.map((name, at) => [name, counts.get(at) ?? 0])),
  };
}
