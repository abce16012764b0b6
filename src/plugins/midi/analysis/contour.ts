import { pitchName } from "../../../common/pitch-name.ts";
import { rounded } from "../model/meter.ts";
import { intervalsOf, melodyOf } from "./lines.ts";
import type { Piece } from "./piece.ts";
import { extent, mean } from "./statistics.ts";

/** The means of up to `count` equal stretches. */
function smoothed(pitches: readonly number[], count: number): number[] {
  const length = Math.min(count, pitches.length);
  const edge = (at: number) => Math.floor((at * pitches.length) / length);
  return Array.from({ length }, (_, at) => mean(pitches.slice(edge(at), edge(at + 1)), (pitch) => pitch));
}

/** The directions of the rises and falls that cover at least `least` semitones. */
function legsOf(points: readonly number[], least: number): number[] {
  const legs: number[] = [];
  let [low, high] = [Infinity, -Infinity];
  for (const point of points) {
    [low, high] = [Math.min(low, point), Math.max(high, point)];
    const direction =
      legs.at(-1) !== 1 && point - low >= least ? 1 : legs.at(-1) !== -1 && high - point >= least ? -1 : 0;
    if (direction === 0) continue;
    legs.push(direction);
    [low, high] = [point, point];
  }
  return legs;
}

type Shape = "ascending" | "descending" | "arch" | "valley" | "wave" | "flat";

function shapeOf(pitches: readonly number[], range: number): Shape {
  if (range <= 2) return "flat";
  const points = smoothed(pitches, 16);
  const [low, high] = extent(points, (point) => point);
  const legs = legsOf(points, Math.max(2, (high - low) * 0.4));
  if (legs.length === 1) return legs[0] === 1 ? "ascending" : "descending";
  if (legs.length === 2) return legs[0] === 1 ? "arch" : "valley";
  return "wave";
}

export function contourOf(piece: Piece) {
  const melody = melodyOf(piece.pitched, piece.beat);
  const pitches = melody.map(({ pitch }) => pitch);
  const intervals = intervalsOf(melody);
  const moves = intervals.filter((interval) => interval !== 0).map(Math.sign);
  const [lowest, highest] = extent(pitches, (pitch) => pitch);
  return {
    shape: shapeOf(pitches, highest - lowest),
    intervals: intervals.slice(0, 32),
    range_semitones: highest - lowest,
    direction_changes: moves.filter((move, at) => at > 0 && move !== moves[at - 1]).length,
    avg_interval_size: rounded(mean(intervals, Math.abs)),
    highest_pitch: melody.length > 0 ? pitchName(highest) : null,
    lowest_pitch: melody.length > 0 ? pitchName(lowest) : null,
    outline: smoothed(pitches, 64).map(rounded),
  };
}
