import { Key as Keys, Note as Notes } from "tonal";
import { defined } from "../../../common/defined.ts";
import { refusal } from "../../../core/errors.ts";
import { endOfNote, type Piece } from "./piece.ts";
import { best, sum } from "./statistics.ts";

export interface Key {
  /** A pitch class; 0 is C. */
  readonly tonic: number;
  readonly mode: "major" | "minor";
}

/** The share of time that each degree sounds, from the tonic up, after Albrecht and Shanahan (2013). */
const PROFILES = {
  major: [0.238, 0.006, 0.111, 0.006, 0.137, 0.094, 0.016, 0.214, 0.009, 0.08, 0.008, 0.081],
  minor: [0.22, 0.006, 0.104, 0.123, 0.019, 0.103, 0.012, 0.214, 0.062, 0.022, 0.061, 0.052],
};

/** Only this many bars at each end are used, because a piece often changes key in the middle. */
const FRAMING_BARS = 8;

const TONICS = { major: "C Db D Eb E F F# G Ab A Bb B".split(" "), minor: "C C# D Eb E F F# G G# A Bb B".split(" ") };

export const pitchClass = (pitch: number) => ((pitch % 12) + 12) % 12;

/** The key whose profile is nearest to the time that each pitch class sounds. Null without pitched notes. */
export function findKey(piece: Piece): Key | null {
  const [first] = piece.pitched;
  if (first === undefined) return null;
  const bars = piece.bars.filter(({ heard }) => heard.length > 0);
  // Pitch classes are counted from the first note, so that even a tie comes out the same in every transposition.
  const time = new Array<number>(12).fill(0);
  for (const { heard, start, end } of bars.filter((_, at) => at < FRAMING_BARS || at >= bars.length - FRAMING_BARS)) {
    for (const note of heard) {
      const step = pitchClass(note.pitch - first.pitch);
      time[step] = defined(time[step]) + Math.max(1, Math.min(end, endOfNote(note)) - Math.max(start, note.start));
    }
  }
  const total = sum(time, (ticks) => ticks);
  const candidates = (["major", "minor"] as const).flatMap((mode) => time.map((_, step) => ({ mode, step })));
  const nearest = best(candidates, ({ mode, step }) => {
    const shareOf = (degree: number) => defined(time[(step + degree) % 12]) / total;
    return -sum(PROFILES[mode].entries(), ([degree, share]) => (share - shareOf(degree)) ** 2);
  });
  return nearest === undefined ? null : { tonic: pitchClass(first.pitch + nearest.step), mode: nearest.mode };
}

export const nameOfKey = (key: Key | null) => key && `${TONICS[key.mode][key.tonic]} ${key.mode}`;

/** The key that the user named, such as "Eb major" or "f#m", or else the one that the notes suggest. */
export function keyFor(piece: Piece, typed: string | undefined): Key | null {
  if (typed === undefined) return findKey(piece);
  const [, tonic, mode = "major"] = /^([a-g][#b]?) *(major|maj|minor|min|m)?$/.exec(typed.trim().toLowerCase()) ?? [];
  if (tonic === undefined)
    throw refusal("bad-key", `"${typed}" is not a key.`, 'Write it as "Eb major" or "F# minor".');
  return { tonic: Notes.get(tonic).chroma, mode: mode.startsWith("maj") ? "major" : "minor" };
}

/** Names pitch classes as the key would: the twelve nearest to it on the line of fifths. */
export function spellingIn(key: Key | null): (pitch: number) => string {
  const tonic = key === null ? "C" : (TONICS[key.mode][key.tonic] ?? "C");
  const flattest = key?.mode === "minor" ? Keys.minorKey(tonic).alteration - 2 : Keys.majorKey(tonic).alteration - 4;
  const names = Array.from({ length: 12 }, (_, at) => Notes.transposeFifths("C", flattest + at));
  const byClass = new Map(names.map((name) => [Notes.get(name).chroma, Notes.simplify(name)]));
  return (pitch) => defined(byClass.get(pitchClass(pitch)));
}

/** The semitones above the root in one of tonal's twelve-digit sets. */
export const stepsOf = (chroma: string) => [...chroma].flatMap((digit, step) => (digit === "1" ? step : []));
