import { pitchName } from "../../../common/pitch-name.ts";
import type { OperationContext } from "../../../core/context/operation-context.ts";
import { refusal } from "../../../core/errors.ts";
import { loadSubject, type Subject } from "../analysis/source.ts";
import { originOf } from "../load.ts";
import { type Bar, Meter } from "../model/meter.ts";
import { selectNotes } from "./notes.ts";

const MAX_COLUMNS = 20_000;
const DEFAULT_BARS = 8;

export interface PianoRollOptions extends Subject {
  readonly bars?: string;
  readonly resolution?: number;
}

/** A row for each pitch, and in it a string for each bar: `#` where a note starts, `=` while it lasts. */
export async function pianoRoll(ctx: OperationContext, options: PianoRollOptions) {
  const { resolution = 2 } = options;
  const loaded = await loadSubject(ctx, options);
  const notes = selectNotes(loaded.file, options);
  const meter = new Meter(loaded.file, notes[0]?.track);
  const opening = options.section === undefined ? 1 : meter.locate(notes[0]?.start ?? 0).bar;
  const range = options.bars ?? `${opening}-${opening + DEFAULT_BARS - 1}`;
  const [, from = "0", to = from] = /^(\d{1,9})(?:-(\d{1,9}))?$/.exec(range.trim()) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (first < 1 || last < first)
    throw refusal("usage", `"${range}" is not a range of bars.`, "Give one such as 3 or 9-16.");
  const cell = meter.ticksPerBeat / resolution;
  const end = notes.reduce((most, { start, duration }) => Math.max(most, start + Math.max(1, duration)), 0);

  const bars: (Bar & { column: number; cells: number })[] = [];
  let columns = 0;
  for (let bar = meter.bar(first); bar.bar <= last && bar.start < end; bar = meter.bar(bar.bar + 1)) {
    const cells = Math.ceil(((bar.end - bar.start) * resolution) / meter.ticksPerBeat);
    bars.push({ ...bar, column: columns, cells });
    columns += cells;
    if (columns > MAX_COLUMNS) {
      throw refusal(
        "too-large",
        `That is over the limit of ${MAX_COLUMNS} columns.`,
        "Ask for fewer bars, or a lower resolution.",
      );
    }
  }
  const [start = 0, stop = 0] = [bars[0]?.start, bars.at(-1)?.end];
  const columnOf = (tick: number) => {
    const bar = bars[meter.locate(tick).bar - first];
    return bar === undefined ? 0 : bar.column + Math.floor((tick - bar.start) / cell);
  };
  const rows = new Map<number, string[]>();
  for (const note of notes) {
    const lastTick = note.start + Math.max(0, note.duration - 0.5);
    if (note.start >= stop || lastTick < start) continue;
    const row = rows.get(note.pitch) ?? Array<string>(columns).fill(".");
    rows.set(note.pitch, row);
    const [left, right] = [columnOf(note.start), lastTick >= stop ? columns - 1 : columnOf(lastTick)];
    for (let column = left; column <= right; column++) if (row[column] === ".") row[column] = "=";
    if (note.start >= start) row[left] = "#";
  }
  return {
    ...originOf(loaded),
    resolution,
    bars: bars.map(({ bar, numerator, denominator, cells }) => ({ bar, meter: `${numerator}/${denominator}`, cells })),
    rows: [...rows]
      .sort(([a], [b]) => b - a)
      .map(([pitch, row]) => ({
        pitch,
        pitch_name: pitchName(pitch),
        bars: bars.map(({ column, cells }) => row.slice(column, column + cells).join("")),
      })),
  };
}
