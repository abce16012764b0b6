import { META, PLAIN_CONTAINER } from "../../midi/model/file.ts";
import type { TimeSignature } from "../../midi/model/meter.ts";
import { Meter, rounded } from "../../midi/model/meter.ts";
import type { Extent } from "./role.ts";
import { TICKS_PER_BEAT } from "./role.ts";

export interface MeterChange extends TimeSignature {
  /** In quarter notes from the start. */
  readonly beat: number;
}

/** Tells a project's times in bars and beats. */
export class Clock {
  readonly #meter: Meter;

  /** `beatsAt` turns the format's unit of time into quarter notes. */
  constructor(
    changes: readonly MeterChange[],
    private readonly beatsAt: (time: number) => number = (time) => time,
  ) {
    const events = changes.map(({ beat, numerator, denominator }) => ({
      type: "meta" as const,
      code: META.timeSignature,
      tick: Math.max(0, Math.round(beat * TICKS_PER_BEAT)),
      data: Uint8Array.of(numerator, Math.log2(denominator)),
    }));
    const tracks = [{ events, end: 0 }];
    this.#meter = new Meter({ format: 1, division: TICKS_PER_BEAT, tracks, container: PLAIN_CONTAINER });
  }

  /** Such as "bar 9", or "bar 9 beat 2.5". */
  place(time: number): string {
    return this.placeOfTick(Math.round(this.beatsAt(time) * TICKS_PER_BEAT));
  }

  /** A note's time counts from the start of its clip. */
  placeOfTick(tick: number): string {
    return this.#meter.describe(tick).replace(/ beat 1$/, "");
  }

  barOfTick(tick: number): number {
    return this.#meter.locate(tick).bar;
  }

  /** In quarter notes. */
  length({ start, end }: Extent): number {
    return rounded(this.beatsAt(end) - this.beatsAt(start));
  }
}
