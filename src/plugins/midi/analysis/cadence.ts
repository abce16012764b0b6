import { type Chord, chordIn, chordNamer, chordOfBar, numeralOf } from "./harmony.ts";
import { type Key, keyFor, nameOfKey, pitchClass } from "./key.ts";
import { endOfNote, type FilledBar, type Piece, pulseOf } from "./piece.ts";

/** A stretch of one root. `chord` is how it begins, and `last` how it ends, as when a seventh is added. */
interface Harmony {
  readonly chord: Chord;
  readonly start: number;
  last: Chord;
  end: number;
}

type CadenceType = "authentic" | "deceptive" | "plagal" | "half";

const PHRASE_BARS = 4;

/** A chord for each beat. A beat of fewer than three pitch classes takes the chord of its half bar, or its bar. */
function progressionOf(piece: Piece): Harmony[] {
  const harmonies: Harmony[] = [];
  for (const bar of piece.bars) {
    const pulse = Math.max(pulseOf(bar, piece.beat), piece.beat / 2);
    const pulses = Math.ceil((bar.end - bar.start) / pulse);
    const whole = chordOfBar(bar);
    const full = (from: number, to: number) => {
      const chord = chordIn(bar.heard, from, to);
      return chord !== null && chord.classes >= 3 ? chord : null;
    };
    const middle = (bar.start + bar.end) / 2;
    const halves = pulses % 2 === 0 ? [full(bar.start, middle), full(middle, bar.end)] : [];
    for (let start = bar.start; whole !== null && start < bar.end; start += pulse) {
      const end = Math.min(bar.end, start + pulse);
      if (!bar.heard.some((note) => note.start < end - pulse / 8 && endOfNote(note) > start + pulse / 8)) continue;
      const chord = full(start, end) ?? halves[start < middle ? 0 : 1] ?? whole;
      const previous = harmonies.at(-1);
      if (previous?.chord.root === chord.root && start - previous.end < bar.end - bar.start) {
        previous.last = chord;
        previous.end = end;
      } else harmonies.push({ chord, last: chord, start, end });
    }
  }
  return harmonies;
}

function cadencesIn(piece: Piece, key: Key) {
  const progression = progressionOf(piece);
  // Phrases are counted from the first bar that is no pickup.
  const isFull = ({ start, end, numerator, denominator, heard }: FilledBar) =>
    end - start >= (piece.beat * 4 * numerator) / denominator && (heard[0]?.start ?? end) < (start + end) / 2;
  const firstBar = piece.bars.find(isFull)?.bar ?? 1;
  const degreeOf = ({ chord }: Harmony) => pitchClass(chord.root - key.tonic);
  const isDominant = (one: Harmony) => degreeOf(one) === 7 && ["maj", "dom7", "5"].includes(one.last.quality);
  const onStrongBeat = (tick: number) => {
    const { start, end } = piece.meter.bar(piece.barOf(tick));
    return tick === start || tick === (start + end) / 2;
  };
  const opensPhrase = (tick: number) =>
    piece.meter.locate(tick).beat === 1 && (piece.barOf(tick) - firstBar) % PHRASE_BARS === 0;
  const lengthOf = (at: number) => (progression[at]?.end ?? 0) - (progression[at]?.start ?? 0);
  /** Whether the music ends after this chord, or rests for longer than it does before it. */
  const stops = (at: number) => {
    const restAfter = (one: number) => (progression[one + 1]?.start ?? Infinity) - (progression[one]?.end ?? 0);
    return restAfter(at) > (at > 0 ? restAfter(at - 1) : 0);
  };
  const isHeld = (at: number) => lengthOf(at) >= Math.max(2 * lengthOf(at - 1), 3 * piece.beat);

  let lastHalf = -1;
  const typeAt = (from: Harmony, to: Harmony, at: number): CadenceType | null => {
    const closes = stops(at) || isHeld(at) || opensPhrase(to.end);
    if (isDominant(to)) {
      // A seventh, or a final chord to come, shows that the phrase goes on.
      const pauses = opensPhrase(to.end) && to.last.quality !== "dom7" && !stops(at + 1);
      if (!stops(at) && !pauses) return null;
      lastHalf = at;
      return "half";
    }
    if (lastHalf === at - 1) return null;
    if (isDominant(from) && degreeOf(to) === 0) return closes || onStrongBeat(to.start) ? "authentic" : null;
    if (!closes && !opensPhrase(to.start)) return null;
    if (isDominant(from) && (degreeOf(to) === 8 || degreeOf(to) === 9)) return "deceptive";
    return degreeOf(from) === 5 && degreeOf(to) === 0 ? "plagal" : null;
  };

  const nameOf = chordNamer(key);
  return progression.flatMap((to, at) => {
    const from = progression[at - 1];
    const type = from && typeAt(from, to, at);
    if (!from || !type) return [];
    return {
      bar: piece.barOf(to.start),
      cadence_type: type,
      from_chord: nameOf(from.last),
      to_chord: nameOf(to.chord),
      numerals: `${numeralOf(from.last, key)}-${numeralOf(to.chord, key)}`,
    };
  });
}

export function cadencesOf(piece: Piece, options: { key?: string }) {
  const key = keyFor(piece, options.key);
  return { key: nameOfKey(key), cadences: key === null ? [] : cadencesIn(piece, key) };
}
