import { clamp } from "../analysis/statistics.ts";
import { DYNAMICS } from "../analysis/velocity.ts";
import { type DataEvent, DRUM_CHANNEL, META } from "../model/file.ts";
import type { NewNote } from "../model/notes.ts";
import { UnreadableMusicXml } from "./domain.ts";
import { type Element, numberIn } from "./xml.ts";

/**
 * Ticks per quarter note. This holds 128th notes and tuplets of 3, 5, 7 and 9, and is fixed so that versions can be
 * compared.
 */
export const DIVISION = 10_080;

/** The velocity that MusicXML's percentages are of. */
const FORTE = 90;
const MAX_QUARTERS = 10_000;
const STEPS = new Map(Object.entries({ C: 0, D: 2, E: 4, F: 5, G: 7, A: 9, B: 11 }));
const BEAT_UNITS = new Map(Object.entries({ whole: 4, half: 2, quarter: 1, eighth: 0.5, "16th": 0.25 }));

type OpenNote = { -readonly [Field in keyof NewNote]: NewNote[Field] };

export function metaEvent(code: number, tick: number, data: string | readonly number[]): DataEvent {
  return { type: "meta", code, tick, data: typeof data === "string" ? Buffer.from(data) : Uint8Array.from(data) };
}

const velocityOf = (percent: number) => clamp(Math.round((FORTE * percent) / 100), 1, 127);

/** Reads one part a measure at a time, into the notes that would sound. */
export class PartReader {
  readonly events: DataEvent[] = [];
  /** Tempos and rehearsal marks, which are the whole score's. */
  readonly shared: DataEvent[] = [];
  time: readonly [beats: number, unit: number] | undefined;
  readonly #notes: (OpenNote & { marked: boolean })[] = [];
  readonly #dynamics: { tick: number; velocity: number }[] = [];
  /** By pitch, the notes whose ties are open. */
  readonly #tied = new Map<number, OpenNote[]>();
  #divisions = 1;
  #transposition = 0;
  #where = "";

  /** `drums` gives the pitch of each unpitched instrument, by its id. */
  constructor(
    private readonly channel: number,
    private readonly drums: ReadonlyMap<string | undefined, number>,
  ) {}

  /** A dynamic mark holds for all voices from its moment on, though the file lists one voice after another. */
  get notes(): NewNote[] {
    const marks = this.#dynamics.toSorted((a, b) => a.tick - b.tick);
    let next = 0;
    return this.#notes
      .toSorted((a, b) => a.start - b.start)
      .map(({ marked, ...note }) => {
        while ((marks[next]?.tick ?? Infinity) <= note.start) next++;
        return marked ? note : { ...note, velocity: marks[next - 1]?.velocity ?? note.velocity };
      });
  }

  /** Reads a measure, and returns how many ticks its content fills. */
  readMeasure(measure: Element, start: number, number: number): number {
    this.#where = `bar ${number}`;
    let [now, struck, length] = [0, 0, 0];
    for (const element of measure.children) {
      const { name } = element;
      if (name === "attributes") this.#readAttributes(element, start + Math.round(now));
      else if (name === "direction" || name === "sound") this.#readDirection(element, start + Math.round(now));
      else if (name === "backup") now = Math.max(0, now - this.#ticksOf(element));
      else if (name === "forward") now += this.#ticksOf(element);
      else if (name === "note") {
        const ticks = this.#ticksOf(element);
        if (element.child("chord") === undefined) [struck, now] = [now, now + ticks];
        const end = struck + (element.child("grace") ? DIVISION / 8 : ticks);
        this.#readNote(element, start + Math.round(struck), start + Math.round(end));
      }
      length = Math.max(length, now);
    }
    return Math.round(length);
  }

  #ticksOf(element: Element): number {
    const quarters = (element.child("duration") ? (element.number("duration") ?? -1) : 0) / this.#divisions;
    if (quarters >= 0 && quarters <= MAX_QUARTERS) return quarters * DIVISION;
    throw new UnreadableMusicXml(`${this.#where} has a duration that is not from 0 to ${MAX_QUARTERS} beats`);
  }

  #readAttributes(attributes: Element, tick: number): void {
    this.#divisions = attributes.number("divisions") ?? this.#divisions;
    if (this.#divisions <= 0) throw new UnreadableMusicXml(`${this.#where} has divisions that are not above 0`);
    const transpose = attributes.child("transpose");
    if (transpose)
      this.#transposition = (transpose.number("chromatic") ?? 0) + 12 * (transpose.number("octave-change") ?? 0);
    const time = attributes.child("time");
    const beats = (time?.child("beats")?.text ?? "").split("+").reduce((total, term) => total + Number(term), 0);
    const unit = time?.number("beat-type") ?? 0;
    if (Number.isInteger(beats) && beats >= 1 && beats <= 255 && [1, 2, 4, 8, 16, 32, 64].includes(unit))
      this.time = [beats, unit];
    const key = attributes.child("key");
    const fifths = key?.number("fifths");
    if (fifths === undefined) return;
    this.events.push(metaEvent(META.keySignature, tick, [fifths & 255, Number(key?.child("mode")?.text === "minor")]));
  }

  #readDirection(direction: Element, tick: number): void {
    const sound = direction.name === "sound" ? direction : direction.child("sound");
    const marks = direction.all("direction-type").flatMap(({ children }) => children);
    const markNamed = (wanted: string) => marks.find(({ name }) => name === wanted);

    const metronome = markNamed("metronome");
    const unit =
      (BEAT_UNITS.get(metronome?.child("beat-unit")?.text ?? "") ?? 0) * (metronome?.child("beat-unit-dot") ? 1.5 : 1);
    const microseconds = Math.round(
      60e6 / (numberIn(sound?.attribute("tempo")) ?? unit * (metronome?.number("per-minute") ?? 0)),
    );
    if (microseconds > 0 && microseconds < 1 << 24) {
      this.shared.push(
        metaEvent(META.tempo, tick, [microseconds >> 16, (microseconds >> 8) & 255, microseconds & 255]),
      );
    }
    const rehearsal = markNamed("rehearsal");
    if (rehearsal) this.shared.push(metaEvent(META.marker, tick, rehearsal.text));

    const percent = numberIn(sound?.attribute("dynamics"));
    const band = DYNAMICS.indexOf(markNamed("dynamics")?.children[0]?.name ?? "");
    if (percent !== undefined) this.#dynamics.push({ tick, velocity: velocityOf(percent) });
    else if (band >= 0) this.#dynamics.push({ tick, velocity: band * 16 + 10 });
  }

  #readNote(note: Element, start: number, end: number): void {
    const [pitched, unpitched] = [note.child("pitch"), note.child("unpitched")];
    if (note.child("cue") || !(pitched || unpitched)) return;
    const pitch = pitched
      ? Math.round(writtenPitch(pitched, "") + (pitched.number("alter") ?? 0) + this.#transposition)
      : (this.drums.get(note.child("instrument")?.attribute("id")) ??
        ((unpitched && writtenPitch(unpitched, "display-")) || 60));
    if (!Number.isInteger(pitch) || pitch < 0 || pitch > 127) {
      throw new UnreadableMusicXml(`${this.#where} has a note that is no pitch from C-1 to G9`);
    }
    for (const lyric of note.all("lyric"))
      this.events.push(metaEvent(META.lyric, start, lyric.child("text")?.text ?? ""));

    const ties = [...note.all("tie"), ...(note.child("notations")?.all("tied") ?? [])].map((tie) =>
      tie.attribute("type"),
    );
    const open = this.#tied.get(pitch) ?? [];
    // Some programs write only a tie's start.
    const at = open.findLastIndex((held) => Math.abs(held.start + held.duration - start) <= 1);
    let [sounding] = at < 0 ? [] : open.splice(at, 1);
    if (sounding === undefined) {
      const percent = numberIn(note.attribute("dynamics"));
      const channel = pitched ? this.channel : DRUM_CHANNEL;
      const fresh = {
        channel,
        pitch,
        start,
        duration: 0,
        velocity: velocityOf(percent ?? 100),
        marked: percent !== undefined,
      };
      this.#notes.push(fresh);
      sounding = fresh;
    }
    sounding.duration = end - sounding.start;
    // A part has only a few voices, so older ties than these were never closed.
    if (ties.includes("start")) this.#tied.set(pitch, [...open.slice(-15), sounding]);
  }
}

/** NaN where the step or the octave is missing. */
function writtenPitch(element: Element, prefix: string): number {
  const step = STEPS.get(element.child(`${prefix}step`)?.text.toUpperCase() ?? "") ?? Number.NaN;
  return step + 12 * ((element.number(`${prefix}octave`) ?? Number.NaN) + 1);
}
