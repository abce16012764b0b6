import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { rounded } from "../model/meter.ts";
import { strikesOf, voicesOf } from "./lines.ts";
import { distanceFromGrid, NOTE_VALUES } from "./note-values.ts";
import { type Piece, pulseOf } from "./piece.ts";
import { best, mean, sum, tally } from "./statistics.ts";

const GAPS = Object.entries({ ...NOTE_VALUES, "dotted-half": 3, "dotted-quarter": 1.5, "dotted-8th": 0.75 });

/** Where each note starts in its bar, and that bar's pulse, in quarter notes. */
export function onsetsOf({ bars, beat }: Piece): { offset: number; pulse: number }[] {
  return bars.flatMap((bar) => {
    const pulse = pulseOf(bar, beat) / beat;
    return bar.struck.map(({ start }) => ({ offset: (start - bar.start) / beat, pulse }));
  });
}

/** For each beat in which a voice plays just one offbeat, how far into the beat that falls. */
function offbeatsOf(piece: Piece, voices: readonly number[][]): number[] {
  return voices.flatMap((starts) => {
    const placed = starts.flatMap((tick) => {
      const bar = piece.meter.bar(piece.barOf(tick));
      const beats = (tick - bar.start) / piece.beat;
      // Compound time divides its beat in three without being swung.
      if (!Number.isInteger(Math.log2(pulseOf(bar, piece.beat) / piece.beat))) return [];
      return distanceFromGrid(beats, 1) > 1 / 8
        ? { beat: bar.start + Math.floor(beats) * piece.beat, phase: beats % 1 }
        : [];
    });
    return [...groupBy(placed, ({ beat }) => beat).values()].flatMap(([only, other]) =>
      only !== undefined && other === undefined && only.phase > 0.4 && only.phase < 0.8 ? only.phase : [],
    );
  });
}

export function rhythmOf(piece: Piece) {
  const onsets = onsetsOf(piece);
  const bars = piece.bars.filter(({ struck }) => struck.length > 0);
  const voices = voicesOf(piece.notes).map((notes) => strikesOf(notes, piece.beat).map(([{ start }]) => start));
  const offbeats = offbeatsOf(piece, voices).sort((a, b) => a - b);
  const phase = offbeats[offbeats.length >> 1] ?? 0.5;
  const gaps = tally(voices.flatMap((starts) => starts.slice(1).map((start, at) => start - defined(starts[at]))));
  const nameOf = (gap: number) => best(GAPS, ([, beats]) => -Math.abs(Math.log(gap / piece.beat / beats)))?.[0];
  const values = groupBy(gaps, ([gap]) => nameOf(gap));
  const meters = groupBy(bars, ({ numerator, denominator }) => `${numerator}/${denominator}`);
  const [meter = "4/4", usual = []] = best(meters, ([, { length }]) => length) ?? [];
  const sixteenths = Math.ceil((16 * (usual[0]?.numerator ?? 4)) / (usual[0]?.denominator ?? 4));
  const slots = tally(
    usual.flatMap((bar) =>
      bar.struck.map(({ start }) => Math.round((4 * (start - bar.start)) / piece.beat) % sixteenths),
    ),
  );
  return {
    total_notes: onsets.length,
    bars: bars.length,
    time_signature: meter,
    notes_per_bar_avg: rounded(mean(bars, ({ struck }) => struck.length)),
    syncopation_score: rounded(mean(onsets, ({ offset, pulse }) => Number(distanceFromGrid(offset, pulse) > 1 / 8))),
    quantization_score: rounded(1 - mean(onsets, ({ offset }) => distanceFromGrid(offset, 1 / 4) * 8)),
    swing_ratio: rounded(phase / (1 - phase)),
    dominant_subdivision: best(values, ([, group]) => sum(group, ([, count]) => count))?.[0] ?? null,
    onsets_by_sixteenth: Array.from({ length: sixteenths }, (_, slot) => slots.get(slot) ?? 0),
  };
}

export function densityOf({ bars, beat }: Piece) {
  return {
    bars: bars
      .filter(({ struck }) => struck.length > 0)
      .map(({ bar, struck, start, end }) => ({
        bar,
        note_count: struck.length,
        notes_per_beat: rounded((struck.length * beat) / (end - start)),
      })),
  };
}
