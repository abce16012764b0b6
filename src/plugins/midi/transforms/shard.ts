import { type OperationContext, pathFromRoot } from "../../../core/context/operation-context.ts";
import { childOf, nameOf } from "../../../core/disk/paths.ts";
import { refusal } from "../../../core/errors.ts";
import { selector, tracksNamed } from "../analysis/selection.ts";
import { extent, sum } from "../analysis/statistics.ts";
import { isParameterStep, settingOf } from "../dimensions.ts";
import { originOf } from "../load.ts";
import { endOf, isMeta, META, type MidiEvent, type MidiFile, type Track } from "../model/file.ts";
import { Meter } from "../model/meter.ts";
import { eventsBeside, isNoteOn, type Note, notesOfTrack } from "../model/notes.ts";
import { loadSource, save, type Target } from "./save.ts";

const MAX_SHARDS = 1000;
const PASSING_META = [META.text, META.lyric, META.marker, META.cuePoint];

/** Of the events before a shard, those that set how it sounds: the last of each setting, and every sysex and parameter. */
function settingsAfter(events: readonly MidiEvent[]): MidiEvent[] {
  const settings = new Map<string | MidiEvent, MidiEvent>();
  for (const event of events) {
    const isOfNote = event.type === "note_on" || event.type === "note_off" || event.type === "poly_pressure";
    if (isOfNote || PASSING_META.some((code) => isMeta(event, code))) continue;
    const key = event.type === "system" || isParameterStep(event) ? event : settingOf(event);
    settings.delete(key);
    settings.set(key, event);
  }
  return [...settings.values()];
}

/** Cuts a track. A note stays whole in the shard where it starts. */
function cutter(track: Track, all: readonly Note[], notes: readonly Note[]) {
  const others = eventsBeside(track, all);
  return (from: number, to: number) => {
    const earlier = others.filter(({ event }) => event.tick < from).map(({ event }) => event);
    const places = [
      ...others.filter(({ event }) => event.tick >= from && event.tick < to).map(({ at }) => at),
      ...notes
        .filter(({ start }) => start >= from && start < to)
        .flatMap(({ on, off }) => (off === null ? on : [on, off])),
    ];
    return {
      carried: settingsAfter(earlier),
      own: places.sort((a, b) => a - b).flatMap((at) => track.events[at] ?? []),
      track: { ...track, end: Math.max(0, Math.min(endOf(track), to) - from) },
    };
  };
}

function joinCuts(file: MidiFile, cuts: readonly ReturnType<ReturnType<typeof cutter>>[], from: number): MidiFile {
  // Everything that is carried over lands on tick 0, where an old tempo in a later track would override the one in
  // force.
  const latest = new Map<string, number>();
  const keyOf = (event: MidiEvent) => {
    const isShared = event.type !== "meta" || [META.tempo, META.timeSignature].some((code) => isMeta(event, code));
    return isShared && event.type !== "system" && !isParameterStep(event) ? settingOf(event) : "";
  };
  for (const event of cuts.flatMap(({ carried, own }) => [...carried, ...own.filter(({ tick }) => tick === from)])) {
    latest.set(keyOf(event), Math.max(event.tick, latest.get(keyOf(event)) ?? 0));
  }
  const tracks = cuts.map(({ carried, own, track }) => {
    const inForce = carried.filter((event) => keyOf(event) === "" || latest.get(keyOf(event)) === event.tick);
    return {
      ...track,
      events: [...inForce, ...own].map((event) => ({ ...event, tick: Math.max(0, event.tick - from) })),
    };
  });
  return { ...file, tracks };
}

export async function shard(
  ctx: OperationContext,
  params: Target & { shards?: number; bars_per_shard?: number; output_dir?: string },
) {
  if (params.shards !== undefined && params.bars_per_shard !== undefined) {
    throw refusal("usage", "--shards and --bars-per-shard both set the size of a shard.", "Give one of them.");
  }
  const source = loadSource(ctx, params.path, params.commit, params);
  const { file } = source;
  const chosen = tracksNamed(file, params.part);
  if (file.format === 2 && chosen.length > 1) {
    throw refusal(
      "cannot-shard",
      `${source.path} is format 2, whose tracks do not share bars.`,
      "Choose one with --part.",
    );
  }
  const selects = selector(file, params);
  const parts = file.tracks.flatMap((track, at) => {
    const all = notesOfTrack(track, at);
    const notes = all.filter(selects);
    return file.format === 2 && !chosen.includes(at) ? [] : { notes, cut: cutter(track, all, notes) };
  });
  const notes = parts.flatMap((part) => part.notes);
  if (notes.length === 0)
    throw refusal("no-notes", `${source.path} has no notes to split.`, "Check the file and the selection.");

  const meter = new Meter(file, chosen[0]);
  const [opening, last] = extent(notes, ({ start }) => meter.locate(start).bar);
  const first = params.section === undefined ? 1 : opening;
  const bars = last - first + 1;
  const size = params.bars_per_shard;
  const count = size === undefined ? Math.min(bars, params.shards ?? 4) : Math.ceil(bars / size);
  if (count > MAX_SHARDS) {
    throw refusal(
      "too-many-shards",
      `That would make ${count} files, over the limit of ${MAX_SHARDS}.`,
      "Make the shards longer.",
    );
  }
  const firstBarOf = (at: number) =>
    Math.min(last + 1, first + Math.ceil(size === undefined ? (at * bars) / count : at * size));
  const folder = pathFromRoot(ctx, params.output_dir ?? "shards");
  const stem = nameOf(source.path).replace(/\.[^.]*$/, "");
  const outputs = Array.from({ length: count }, (_, at) => {
    ctx.task.progress("Splitting", at, count);
    const from = Math.ceil(meter.bar(firstBarOf(at)).start);
    const to =
      at === count - 1 && params.section === undefined ? Infinity : Math.ceil(meter.bar(firstBarOf(at + 1)).start);
    const cuts = parts.map(({ cut }) => cut(from, to));
    return { path: childOf(folder, `${stem}_shard_${at}.mid`), file: joinCuts(file, cuts, from) };
  });
  await save(ctx, "midi shard", outputs, params);
  return {
    ...originOf(source),
    shards: outputs.map(({ path, file: { tracks } }, at) => ({
      path,
      first_bar: firstBarOf(at),
      last_bar: firstBarOf(at + 1) - 1,
      notes: sum(tracks, ({ events }) => events.filter(isNoteOn).length),
    })),
    dry_run: params.dry_run === true,
  };
}
