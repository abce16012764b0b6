import { groupBy } from "../../../common/group-by.ts";
import { DRUM_CHANNEL, isMeta, META, type MidiEvent } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { channelOf, NO_CHANNEL, type Placed } from "./items.ts";

/** One track, taken apart. */
export interface ScoreTrack {
  readonly index: number;
  readonly events: readonly MidiEvent[];
  readonly end: number;
  readonly notes: readonly Note[];
  readonly others: readonly Placed[];
}

/** What one track sends on one channel. With notes, that is one instrument's music; without, only settings. */
export interface Part {
  readonly track: number;
  readonly channel: number;
  readonly port: number;
  readonly notes: readonly Note[];
  readonly others: readonly Placed[];
  /** Its first program, or else the first that another track sets on its channel. Null if none does. */
  readonly program: number | null;
  readonly setsProgram: boolean;
}

export const isSounding = (part: Part) => part.notes.length > 0;

export const isDrums = (part: Part) => part.channel === DRUM_CHANNEL;

/** Parts with the same output are played by one channel of one synthesiser. */
export const outputOf = ({ port, channel }: Pick<Part, "port" | "channel">) => port * 16 + channel;

export function partsOf(tracks: readonly ScoreTrack[]): Part[] {
  const parts = tracks.flatMap(partsOfTrack);
  const programs = new Map<number, number>();
  for (const part of parts.toReversed()) if (part.program !== null) programs.set(outputOf(part), part.program);
  return parts.map((part) => ({ ...part, program: part.program ?? programs.get(outputOf(part)) ?? null }));
}

function partsOfTrack(track: ScoreTrack): Part[] {
  const [notes, others] = [groupBy(track.notes, channelOf), groupBy(track.others, channelOf)];
  const metas = others.get(NO_CHANNEL)?.map(({ event }) => event);
  const port = metas?.find((event) => isMeta(event, META.port))?.data[0] ?? 0;
  const channels = [...new Set([...notes.keys(), ...others.keys()])].filter((channel) => channel !== NO_CHANNEL);
  return channels
    .sort((a, b) => a - b)
    .map((channel) => {
      const own = others.get(channel) ?? [];
      const change = own.find(({ event }) => event.type === "program")?.event;
      const program = change?.type === "program" ? change.data1 : null;
      const content = { notes: notes.get(channel) ?? [], others: own };
      return { track: track.index, channel, port, ...content, program, setsProgram: program !== null };
    });
}
