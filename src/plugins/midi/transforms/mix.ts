import { type OperationContext, pathFromRoot } from "../../../core/context/operation-context.ts";
import { refusal } from "../../../core/errors.ts";
import { isPitched } from "../analysis/piece.ts";
import { tracksNamed } from "../analysis/selection.ts";
import { sum } from "../analysis/statistics.ts";
import { isMidiPath, type LoadedMidi } from "../load.ts";
import {
  compareMessages,
  governingEvents,
  isChannelEvent,
  isMeta,
  isSmpte,
  META,
  type MidiEvent,
  type MidiFile,
} from "../model/file.ts";
import { isNoteOn } from "../model/notes.ts";
import { loadSource, save, type WriteOptions } from "./save.ts";

interface MixOptions extends WriteOptions {
  readonly a: string;
  readonly b: string;
  readonly output: string;
  readonly commit?: string;
  readonly part_a?: string;
  readonly part_b?: string;
  readonly channel_a?: number;
  readonly channel_b?: number;
}

/** What all tracks share, so that a file can have only one of each. */
const MAPS = [
  [META.tempo, "tempo"],
  [META.timeSignature, "meter"],
  [META.keySignature, "key signature"],
] as const;

const keeping = (file: MidiFile, wanted: (event: MidiEvent, track: number) => boolean): MidiFile => ({
  ...file,
  tracks: file.tracks.map((track, at) => ({ ...track, events: track.events.filter((event) => wanted(event, at)) })),
});

/** One side of the mix: its chosen tracks with the maps that govern them, at the resolution of the result. */
function layerOf({ file, path }: LoadedMidi, division: number, part?: string, channel?: number): MidiFile {
  const chosen = tracksNamed(file, part);
  if (file.format === 2 && chosen.length > 1) {
    throw refusal(
      "cannot-mix",
      `${path} is format 2, whose tracks do not play together.`,
      "Choose one with --part-a or --part-b.",
    );
  }
  const governs = (event: MidiEvent) => file.format !== 2 && MAPS.some(([code]) => isMeta(event, code));
  const scaled = (tick: number) => Math.round((tick * division) / file.division);
  const tracks = keeping(file, (event, at) => chosen.includes(at) || governs(event))
    .tracks.filter(({ events }, at) => events.length > 0 || chosen.includes(at))
    .map((track) => ({
      ...track,
      end: scaled(track.end),
      events: track.events.map((event) => ({
        ...event,
        tick: scaled(event.tick),
        ...(channel !== undefined && isChannelEvent(event) && isPitched(event) && { channel }),
      })),
    }));
  return { ...file, format: 1, division, tracks };
}

const channelsOf = ({ tracks }: MidiFile) =>
  new Set(tracks.flatMap(({ events }) => events.filter(isChannelEvent).map(({ channel }) => channel)));

export async function mix(ctx: OperationContext, params: MixOptions) {
  const path = pathFromRoot(ctx, params.output);
  if (!isMidiPath(path))
    throw refusal("not-midi", `${params.output} is not the name of a MIDI file.`, "End it in .mid.");
  const a = loadSource(ctx, params.a, params.commit, { part: params.part_a });
  const b = loadSource(ctx, params.b, params.commit, { part: params.part_b });
  if (a.file.division !== b.file.division && (isSmpte(a.file) || isSmpte(b.file))) {
    const message = `${a.path} and ${b.path} count time differently: SMPTE frames cannot be turned into beats.`;
    throw refusal("cannot-mix", message, "Export both with the same timing.");
  }
  const division = Math.max(a.file.division, b.file.division);
  const first = layerOf(a, division, params.part_a, params.channel_a);
  let second = layerOf(b, division, params.part_b, params.channel_b);
  for (const [code, name] of MAPS) {
    const [ours, theirs] = [governingEvents(first, code), governingEvents(second, code)];
    if (ours.length === 0) continue;
    const agrees = (event: MidiEvent, at: number) =>
      ours[at]?.tick === event.tick && compareMessages(event, ours[at]) === 0;
    if (!theirs.every(agrees)) ctx.task.warn(`The ${name} of ${b.path} differs, and that of ${a.path} is kept.`);
    second = keeping(second, (event) => !isMeta(event, code));
  }
  const taken = channelsOf(first);
  const shared = [...channelsOf(second)].filter((channel) => taken.has(channel) && isPitched({ channel }));
  if (shared.length > 0) {
    ctx.task.warn(
      `Both use channel ${shared.join(", ")}, and so share its instrument and controllers. --channel-b moves ${b.path}.`,
    );
  }
  const file = { ...first, tracks: [...first.tracks, ...second.tracks] };
  const replaces = [a, b].find((source) => source.path === path && source.commitId === null)?.id;
  await save(ctx, "midi mix", [{ path, file, replaces }], params);
  const notes = sum(file.tracks, ({ events }) => events.filter(isNoteOn).length);
  return {
    output: path,
    tracks: file.tracks.length,
    notes,
    ticks_per_beat: division,
    dry_run: params.dry_run === true,
  };
}
