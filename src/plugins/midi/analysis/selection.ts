import { refusal } from "../../../core/errors.ts";
import { governingEvents, META, type MidiFile } from "../model/file.ts";
import { metersOf, perTimeline } from "../model/meter.ts";
import { displayText, trackLabels, trackName } from "../model/names.ts";

/** The notes of a file that a command is about. Nothing given selects all. */
export interface Selection {
  /** A track's name, or its number from 1. */
  readonly part?: string;
  readonly channel?: number;
  /** A marker's text, or bars such as "9-16". */
  readonly section?: string;
}

export type Selects = (place: { readonly track: number; readonly channel: number; readonly start: number }) => boolean;

/** A name comes before a number, and may fit several tracks. */
export function tracksNamed(file: MidiFile, part: string | undefined): number[] {
  const all = [...file.tracks.keys()];
  if (part === undefined) return all;
  const wanted = part.trim().toLowerCase();
  const labels = trackLabels(file);
  const named = file.tracks.flatMap((track, at) =>
    trackName(track).toLowerCase() === wanted || labels[at]?.toLowerCase() === wanted ? at : [],
  );
  return named.length > 0 ? named : all.filter((at) => String(at + 1) === wanted);
}

export function selector(file: MidiFile, { part, channel, section }: Selection): Selects {
  const tracks = new Set(tracksNamed(file, part));
  const spans = perTimeline(file, (track) => (section === undefined ? null : sectionSpans(file, section, track)));
  return (place) =>
    tracks.has(place.track) &&
    (channel === undefined || place.channel === channel) &&
    (spans(place.track)?.some(([from, to]) => place.start >= from && place.start < to) ?? true);
}

/** Refuses a part or section that the file lacks, naming those that it has. */
export function checkSelection(file: MidiFile, path: string, { part, section }: Selection): void {
  const tracks = tracksNamed(file, part);
  if (part !== undefined && tracks.length === 0) {
    const known = trackLabels(file).map((label, at) => `${at + 1} ${label}`);
    throw refusal("unknown-track", `${path} has no track "${part}".`, `Its tracks: ${known.slice(0, 40).join(", ")}.`);
  }
  const timelines = file.format === 2 ? tracks : [0];
  if (section === undefined || timelines.some((track) => sectionSpans(file, section, track).length > 0)) return;
  const markers = [...new Set(markersOf(file).map(({ text }) => text))].slice(0, 40);
  const hint = `Give bars such as 9-16${markers.length > 0 ? `, or one of its markers: ${markers.join(", ")}` : ""}.`;
  throw refusal("unknown-section", `${path} has no section "${section}".`, hint);
}

export function markersOf(file: MidiFile, track = 0): { tick: number; text: string }[] {
  return governingEvents(file, META.marker, track).map(({ tick, data }) => ({ tick, text: displayText(data) }));
}

/** In ticks. A marker's section lasts until the next marker. */
function sectionSpans(file: MidiFile, section: string, track: number): (readonly [number, number])[] {
  const markers = markersOf(file, track);
  const marked = markers.filter(({ text }) => text.toLowerCase() === section.trim().toLowerCase());
  if (marked.length > 0) return marked.map(({ tick }) => [tick, markers.find((m) => m.tick > tick)?.tick ?? Infinity]);
  const [, first, last = first] = /^([1-9]\d{0,8})(?:-(\d{1,9}))?$/.exec(section.trim()) ?? [];
  if (first === undefined || Number(last) < Number(first)) return [];
  const meter = metersOf(file)(track);
  return [[meter.bar(Number(first)).start, meter.bar(Number(last)).end]];
}
