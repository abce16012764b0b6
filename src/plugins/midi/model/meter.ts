import { type DataEvent, governingEvents, isSmpte, META, type MidiFile, ticksPerBeat } from "./file.ts";

export interface TimeSignature {
  readonly numerator: number;
  readonly denominator: number;
}

/** Both count from 1. The beat is in the meter's own unit, so a bar of 6/8 has six, and it may have a fraction. */
export interface Position {
  readonly bar: number;
  readonly beat: number;
}

export interface Bar extends TimeSignature {
  readonly bar: number;
  /** Ticks. `end` is the next bar's start. */
  readonly start: number;
  readonly end: number;
}

interface Stretch extends TimeSignature {
  readonly tick: number;
  readonly bar: number;
}

/** Null for a time signature that cannot be used to count bars. */
export function timeSignatureOf({ data: [numerator, power] }: DataEvent): TimeSignature | null {
  return numerator && power !== undefined && power <= 7 ? { numerator, denominator: 2 ** power } : null;
}

/** Bars and beats by the file's time signatures: 4/4 until the first, and one in mid-bar starts a new bar. */
export class Meter {
  /** Ticks per quarter note. */
  readonly ticksPerBeat: number;
  /** False under SMPTE timing, where the bars given are merely two seconds each. */
  readonly hasBars: boolean;
  readonly #stretches: [Stretch, ...Stretch[]] = [{ tick: 0, bar: 1, numerator: 4, denominator: 4 }];

  /** `track` matters only in format 2. */
  constructor(file: MidiFile, track = 0) {
    this.ticksPerBeat = ticksPerBeat(file);
    this.hasBars = !isSmpte(file);
    for (const event of this.hasBars ? governingEvents(file, META.timeSignature, track) : []) {
      const signature = timeSignatureOf(event);
      if (signature === null) continue;
      const last = this.#stretches.at(-1) ?? this.#stretches[0];
      // Some exporters write a signature a tick or two after its bar line, which must not make a bar of those ticks.
      const late = (event.tick - last.tick) % this.#barTicks(last);
      const tick = late < this.ticksPerBeat / 32 ? event.tick - late : event.tick;
      const bar = last.bar + Math.ceil((tick - last.tick) / this.#barTicks(last));
      this.#stretches.push({ tick, bar, ...signature });
    }
  }

  locate(tick: number): Position {
    const { stretch } = this.#find("tick", tick);
    const length = this.#barTicks(stretch);
    const bars = Math.floor((tick - stretch.tick) / length);
    return { bar: stretch.bar + bars, beat: 1 + ((tick - stretch.tick - bars * length) * stretch.numerator) / length };
  }

  bar(bar: number): Bar {
    const { stretch, next } = this.#find("bar", bar);
    const start = stretch.tick + (bar - stretch.bar) * this.#barTicks(stretch);
    const end = Math.min(start + this.#barTicks(stretch), next?.tick ?? Infinity);
    return { bar, start, end, numerator: stretch.numerator, denominator: stretch.denominator };
  }

  /** Such as "bar 3 beat 2.5", or "tick 960" where there are no bars. */
  describe(tick: number): string {
    const { bar, beat } = this.locate(tick);
    return this.hasBars ? `bar ${bar} beat ${rounded(beat)}` : `tick ${tick}`;
  }

  /** Such as "bars 9-16". */
  describeSpan(from: number, to: number): string {
    const [unit, first, last] = this.hasBars ? ["bar", this.locate(from).bar, this.locate(to).bar] : ["tick", from, to];
    return first === last ? `${unit} ${first}` : `${unit}s ${first}-${last}`;
  }

  #barTicks({ numerator, denominator }: TimeSignature): number {
    return (this.ticksPerBeat * 4 * numerator) / denominator;
  }

  #find(field: "tick" | "bar", value: number): { stretch: Stretch; next?: Stretch } {
    let [low, high] = [0, this.#stretches.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.#stretches[middle]?.[field] ?? Infinity) <= value) low = middle;
      else high = middle - 1;
    }
    return { stretch: this.#stretches[low] ?? this.#stretches[0], next: this.#stretches[low + 1] };
  }
}

/**
 * Returns a function that gives `make`'s result for a track. If all tracks share their timing, `make` is called only
 * once.
 */
export function perTimeline<Value>(file: MidiFile, make: (track: number) => Value): (track: number) => Value {
  const made: Value[] = [];
  return (track) => {
    const timeline = file.format === 2 ? track : 0;
    made[timeline] ??= make(timeline);
    return made[timeline];
  };
}

export const metersOf = (file: MidiFile) => perTimeline(file, (track) => new Meter(file, track));

/** To three places, for showing. */
export const rounded = (value: number) => Math.round(value * 1000) / 1000;
