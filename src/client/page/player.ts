import { toneIn, type Version } from "../../cli/roll/layout.ts";
import type { Roll, RollTrack } from "../../rpc/methods/ui.ts";
import { sound } from "./voices.ts";

type Tempos = Roll["tempos"]["after"];

/** Notes are scheduled this far ahead. A timer in a background tab can be up to a second late. */
const AHEAD_SECONDS = 1.5;
const TICK_MS = 100;
/** More notes than this in one tick cannot be told apart, and would stall the audio thread. */
const MAX_VOICES = 256;

function secondsAt(tempos: Tempos, beat: number): number {
  const tempo = tempos.findLast((one) => one.beat <= beat);
  return tempo ? tempo.seconds + ((beat - tempo.beat) * 60) / tempo.bpm : 0;
}

function beatAt(tempos: Tempos, seconds: number): number {
  const tempo = tempos.findLast((one) => one.seconds <= seconds);
  return tempo ? tempo.beat + ((seconds - tempo.seconds) * tempo.bpm) / 60 : 0;
}

/**
 * Plays one version of a roll. Notes are scheduled only a little ahead, so a long piece costs no more than a short one.
 */
export class Player {
  /** Made on first use, since a browser allows sound only after a click or a key. */
  #context: AudioContext | undefined;
  #run: { beat(): number; stop(): void } | null = null;

  constructor(
    private readonly onMove: (beat: number) => void,
    private readonly onEnd: () => void,
  ) {}

  /** Null unless it is playing. */
  get beat(): number | null {
    return this.#run?.beat() ?? null;
  }

  play(tracks: readonly RollTrack[], tempos: Tempos, version: Version, from: number): void {
    this.stop();
    this.#context ??= new AudioContext();
    const context = this.#context;
    void context.resume();
    const output = new GainNode(context, { gain: 0.6 });
    const limiter = new DynamicsCompressorNode(context);
    output.connect(limiter).connect(context.destination);
    const queue = tracks
      .flatMap(({ notes, program }) =>
        notes.flatMap((note) => {
          const tone = toneIn(note, version);
          return tone !== null && tone.beat + tone.beats > from ? { tone, program } : [];
        }),
      )
      .sort((a, b) => b.tone.beat - a.tone.beat);
    const last = queue.reduce((end, { tone }) => Math.max(end, tone.beat + tone.beats), from);
    const origin = context.currentTime + 0.05 - secondsAt(tempos, from);
    const clockAt = (beat: number) => origin + secondsAt(tempos, Math.max(from, beat));
    const schedule = () => {
      const horizon = context.currentTime + AHEAD_SECONDS;
      for (let next = queue.at(-1), voices = 0; next && clockAt(next.tone.beat) < horizon; next = queue.at(-1)) {
        const { tone, program } = next;
        queue.pop();
        if (voices++ < MAX_VOICES) sound(output, tone, program, clockAt(tone.beat), clockAt(tone.beat + tone.beats));
      }
    };
    const timer = setInterval(() => (context.currentTime > clockAt(last) + 0.3 ? this.onEnd() : schedule()), TICK_MS);
    const beat = () => Math.max(from, beatAt(tempos, context.currentTime - origin));
    const move = () => {
      frame = requestAnimationFrame(move);
      this.onMove(Math.min(last, beat()));
    };
    let frame = requestAnimationFrame(move);
    schedule();
    this.#run = {
      beat,
      stop() {
        clearInterval(timer);
        cancelAnimationFrame(frame);
        // Cutting the sound off at once would click.
        output.gain.setTargetAtTime(0, context.currentTime, 0.015);
        setTimeout(() => limiter.disconnect(), TICK_MS);
      },
    };
  }

  stop(): void {
    this.#run?.stop();
    this.#run = null;
  }
}
