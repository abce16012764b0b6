import { sum } from "../../../common/sum.ts";
import type { TimeSignature } from "../../midi/model/meter.ts";
import { Clock } from "../model/clock.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { valuesOf } from "./syntax.ts";

interface TempoPoint {
  readonly time: number;
  readonly bpm: number;
  /** Whether the tempo glides to the next point's. */
  readonly isRamp: boolean;
  readonly signature: TimeSignature | null;
}

function tempoMap(root: Node): [TempoPoint, ...TempoPoint[]] {
  const [bpm = 120, numerator = 4, denominator = 4] = root
    .all("TEMPO")
    .flatMap(valuesOf)
    .map((value) => numberIn(value));
  const points = (root.find("<TEMPOENVEX")?.all("PT") ?? []).map((point) => {
    const [time = 0, tempo = bpm, shape, meter = 0] = valuesOf(point).map((value) => numberIn(value));
    const signature = meter > 0 ? { numerator: meter & 0xffff, denominator: meter >> 16 } : null;
    return { time, bpm: tempo, isRamp: shape === 0, signature };
  });
  return [{ time: 0, bpm, isRamp: false, signature: { numerator, denominator } }, ...points];
}

/** A time signature moves bar lines but no clip, so it is left out. */
export const reaperTempo = (root: Node) => `${tempoMap(root).map(({ time, bpm, isRamp }) => [time, bpm, isRamp])}`;

export function reaperClock(root: Node): Clock {
  const points = tempoMap(root);
  const beatsAt = (seconds: number) =>
    sum(
      points.map(({ time, bpm, isRamp }, at) => {
        const next = points[at + 1];
        const length = Math.max(0, Math.min(seconds, next?.time ?? Infinity) - time);
        const rise = isRamp && next && length > 0 ? ((next.bpm - bpm) * length) / (next.time - time) : 0;
        return (length * (bpm + rise / 2)) / 60;
      }),
    );
  return new Clock(
    points.flatMap(({ time, signature }) => (signature === null ? [] : { beat: beatsAt(time), ...signature })),
    beatsAt,
  );
}
