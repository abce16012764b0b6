// A small synthesiser, so that playback needs no samples: enough to hear parts apart, not to judge a mix.
import type { Tone } from "../../rpc/methods/ui.ts";

const DRUM_CHANNEL = 9;

interface Voice {
  readonly wave: OscillatorType;
  readonly level: number;
  /** Seconds. */
  readonly attack: number;
  /** The part of its level that a held note settles at. */
  readonly sustain: number;
  /** The filter's cut-off, in multiples of the note's frequency. */
  readonly brightness: number;
}

const STRUCK: Voice = { wave: "sawtooth", level: 0.2, attack: 0.004, sustain: 0.15, brightness: 2.5 };
const PLUCKED: Voice = { wave: "square", level: 0.13, attack: 0.003, sustain: 0.1, brightness: 4 };
const BASS: Voice = { wave: "sawtooth", level: 0.3, attack: 0.006, sustain: 0.5, brightness: 4 };
const BOWED: Voice = { wave: "sawtooth", level: 0.09, attack: 0.07, sustain: 0.9, brightness: 4 };
const BLOWN: Voice = { wave: "triangle", level: 0.25, attack: 0.025, sustain: 0.85, brightness: 8 };

/** By General MIDI family, of eight programs each, from pianos to pads. */
const FAMILIES = [STRUCK, STRUCK, BLOWN, PLUCKED, BASS, BOWED, BOWED, BOWED, BLOWN, BLOWN, BLOWN, BOWED];
const KICKS_AND_TOMS = [35, 36, 41, 43, 45, 47, 48, 50];
const RINGING_CYMBALS = [46, 49, 51, 52, 55, 57, 59];

/** Schedules one note between two times of the audio clock. */
export function sound(output: AudioNode, tone: Tone, program: number, start: number, end: number): void {
  const { context } = output;
  const force = (tone.velocity / 127) ** 1.5;
  const envelope = new GainNode(context, { gain: 0 });
  envelope.connect(output);
  if (tone.channel === DRUM_CHANNEL) {
    strike(envelope, tone.pitch, force, start);
    return;
  }
  const { wave, level, attack, sustain, brightness } = FAMILIES[program >> 3] ?? STRUCK;
  const frequency = 440 * 2 ** ((tone.pitch - 69) / 12);
  const source = new OscillatorNode(context, { type: wave, frequency });
  const cutOff = Math.min(context.sampleRate / 2, frequency * brightness * (0.6 + force));
  source.connect(new BiquadFilterNode(context, { frequency: cutOff })).connect(envelope);
  const release = Math.max(end, start + attack + 0.02);
  envelope.gain.setValueAtTime(0, start).linearRampToValueAtTime(level * force, start + attack);
  envelope.gain.setTargetAtTime(level * force * sustain, start + attack, 0.4).setTargetAtTime(0, release, 0.04);
  source.start(start);
  source.stop(release + 0.3);
}

function strike(envelope: GainNode, key: number, force: number, start: number): void {
  const { context } = envelope;
  const ring = (source: AudioScheduledSourceNode, level: number, decay: number) => {
    envelope.gain.setValueAtTime(level * force, start).setTargetAtTime(0, start, decay);
    source.start(start);
    source.stop(start + decay * 7);
  };
  if (KICKS_AND_TOMS.includes(key)) {
    const pitch = 50 + Math.max(0, key - 36) * 10;
    const skin = new OscillatorNode(context, { frequency: pitch * 2.5 });
    skin.frequency.setTargetAtTime(pitch, start, 0.025);
    skin.connect(envelope);
    ring(skin, 0.8, 0.08);
    return;
  }
  const isSnare = key >= 37 && key <= 40;
  const hiss = new AudioBufferSourceNode(context, { buffer: noiseFor(context), loop: true });
  hiss.connect(new BiquadFilterNode(context, { type: "highpass", frequency: isSnare ? 900 : 7000 })).connect(envelope);
  ring(hiss, isSnare ? 0.35 : 0.18, RINGING_CYMBALS.includes(key) ? 0.2 : isSnare ? 0.05 : 0.018);
}

let noise: AudioBuffer | undefined;

function noiseFor({ sampleRate }: BaseAudioContext): AudioBuffer {
  if (noise === undefined) {
    noise = new AudioBuffer({ length: sampleRate, sampleRate });
    noise.copyToChannel(
      Float32Array.from({ length: sampleRate }, () => Math.random() * 2 - 1),
      0,
    );
  }
  return noise;
}
