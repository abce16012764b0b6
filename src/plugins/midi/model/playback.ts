// How a file sounds: seconds and instruments. Only this file loads @tonejs/midi. That library is never given a file's
// bytes, because it would lose events.
import { Midi } from "@tonejs/midi";
import { governingEvents, isSmpte, META, type MidiFile, ticksPerBeat } from "./file.ts";
import { bpmOf } from "./names.ts";
import type { Note } from "./notes.ts";

export interface Tempo {
  readonly tick: number;
  readonly bpm: number;
}

/** The tempo events of all tracks, with 120 BPM until the first. Under SMPTE timing they do not count. */
export class TempoMap {
  /** In time order, one a tick, and the first at tick 0. */
  readonly tempos: readonly Tempo[];
  readonly #header = new Midi().header;

  /** `track` matters only in format 2. */
  constructor(file: MidiFile, track = 0) {
    const byTick = new Map([[0, 120]]);
    for (const event of isSmpte(file) ? [] : governingEvents(file, META.tempo, track)) {
      const bpm = bpmOf(event);
      if (bpm !== null) byTick.set(event.tick, bpm);
    }
    this.tempos = [...byTick].map(([tick, bpm]) => ({ tick, bpm }));
    const tempos = this.tempos.map(({ tick, bpm }) => ({ ticks: tick, bpm }));
    this.#header.fromJSON({ ...this.#header.toJSON(), ppq: ticksPerBeat(file), tempos });
  }

  secondsAt(tick: number): number {
    return this.#header.ticksToSeconds(tick);
  }
}

/** The General MIDI name of a program, or on the drum channel, of the kit. */
export function instrumentName(program: number, channel: number): string {
  const track = new Midi().addTrack();
  track.channel = channel;
  track.instrument.number = program;
  return track.instrument.name ?? `drum kit ${program}`;
}

/** A melodic program's name as a part's label, such as "Violin". */
export function instrumentLabel(program: number): string {
  return instrumentName(program, 0).replace(/^./, (letter) => letter.toUpperCase());
}

/** Names the instrument of a note: by the last program change in its track, or failing that, on its channel. */
export function instrumentsOf(file: MidiFile): (note: Pick<Note, "track" | "channel" | "start">) => string {
  const changes = file.tracks
    .flatMap(({ events }, track) => events.flatMap((event) => (event.type === "program" ? { ...event, track } : [])))
    .sort((a, b) => a.tick - b.tick);
  const byChannel = Array.from({ length: 16 }, (_, channel) => changes.filter((one) => one.channel === channel));
  const names: string[] = [];
  return ({ track, channel, start }) => {
    const earlier = byChannel[channel] ?? [];
    const change =
      earlier.findLast((one) => one.tick <= start && one.track === track) ??
      earlier.findLast((one) => one.tick <= start && file.format !== 2);
    const program = change?.data1 ?? 0;
    const name = names[channel * 128 + program] ?? instrumentName(program, channel);
    names[channel * 128 + program] = name;
    return name;
  };
}
