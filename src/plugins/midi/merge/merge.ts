import { isDeepStrictEqual } from "node:util";
import type { Merged, MergeOptions } from "../../../core/plugin-api/contract.ts";
import { matchFiles } from "../compare/match.ts";
import { changesOf, isResave } from "../diff/changes.ts";
import {
  type Container,
  isSmpte,
  MAX_DIVISION,
  type MidiFile,
  sameEvents,
  sameTrack,
  type Track,
} from "../model/file.ts";
import { readMidi } from "../model/read.ts";
import { coarsestDivision, lcm, scaledTrack } from "../model/resolution.ts";
import { UnwritableMidi, writeChecked } from "../model/write.ts";
import { assemble } from "./assemble.ts";
import { carryWholesale } from "./carry-wholesale.ts";
import { Lineage } from "./lineage.ts";
import { mendSeams } from "./mend-seams.ts";
import { mergeEvents } from "./merge-events.ts";
import { mergeNotes } from "./merge-notes.ts";
import { settleSlides } from "./merge-slides.ts";
import { settleManual, settleTracks } from "./merge-tracks.ts";
import { Settler, SIDES, threeWay, type Version } from "./settler.ts";
import type { Slot } from "./slots.ts";

type Files = Readonly<Record<Version, MidiFile>>;

/** The form and the channels are merged first, by `Lineage`. Each step then decides some of what is left. */
const STEPS = [mendSeams, carryWholesale, settleTracks, settleManual, settleSlides, mergeEvents, mergeNotes];

const isSameMusic = (a: MidiFile, b: MidiFile) => isResave(changesOf(matchFiles(a, b)));

const isSameFile = (a: MidiFile, b: MidiFile) => sameEvents(a, b) && isDeepStrictEqual(a.container, b.container);

export function mergeMidi(
  base: MidiFile | null,
  ours: MidiFile,
  theirs: MidiFile,
  options: MergeOptions,
): Merged<MidiFile> {
  const wholeFile = (description: string): Merged<MidiFile> => {
    const settler = new Settler(options);
    const verdict = settler.pick({ key: "file", dimension: "track_structure", address: "the whole file", description });
    return { state: { base, ours, theirs }[verdict] ?? ours, clashes: settler.clashes };
  };
  const clean = (state: MidiFile) => ({ state, clashes: [] });
  if (base === null) return isSameMusic(ours, theirs) ? clean(ours) : wholeFile("the two sides added different music");
  if (isSameFile(base, theirs) || isSameFile(ours, theirs)) return clean(ours);
  if (isSameFile(base, ours)) return clean(theirs);

  const all = [base, ours, theirs];
  const retimed =
    (all.some(isSmpte) && all.some(({ division }) => division !== base.division)) ||
    all.some(({ format }) => (format === 2) !== (base.format === 2));
  if (retimed) {
    if (isSameMusic(base, theirs) || isSameMusic(ours, theirs)) return clean(ours);
    if (isSameMusic(base, ours)) return clean(theirs);
    return wholeFile("a side changed the SMPTE timing or went to or from format 2, so positions cannot be compared");
  }

  const files = { base, ours, theirs };
  const settler = new Settler(options);
  try {
    const lineage = new Lineage(files, settler);
    for (const step of STEPS) step(lineage, settler);
    const music = musicOf(files, assemble(lineage), base.division * lineage.scores.base.scale);
    const merged = { ...music, container: containerOf(files, settler) };
    return { state: readMidi(writeChecked(merged)), clashes: settler.clashes };
  } catch (error) {
    if (!(error instanceof UnwritableMidi)) throw error;
    return wholeFile(`the edits combine, but the result cannot be written: ${error.message}`);
  }
}

/** `fine` is the resolution that the tracks are in. */
function musicOf(
  files: Files,
  merged: readonly { slot: Slot; track: Track }[],
  fine: number,
): Omit<MidiFile, "container"> {
  const each = <Value>(read: (file: MidiFile, version: Version) => Value) => ({
    base: read(files.base, "base"),
    ours: read(files.ours, "ours"),
    theirs: read(files.theirs, "theirs"),
  });
  const divisions = each(({ division }) => division);
  const wanted = threeWay(divisions, Math.max);
  const needed = coarsestDivision(
    merged.map(({ track }) => track),
    fine,
  );
  const known = Object.values(divisions).sort((a, b) => a - b);
  const division = [wanted, ...known, lcm(wanted, needed), needed].find(
    (one) => one % needed === 0 && (one <= MAX_DIVISION || (one === fine && isSmpte(files.base))),
  );
  if (division === undefined) throw new UnwritableMidi(`no resolution up to ${MAX_DIVISION} holds both sides' timing`);

  const tracks = merged.map(({ slot, track }) => {
    const sources = each((file, version) => file.tracks[slot[version]?.index ?? -1]);
    const [first, second = first] = SIDES.flatMap((side) => sources[side] ?? []);
    const spelling = <Value>(read: (source?: Track) => Value) =>
      threeWay(
        { base: read(sources.base ?? first), ours: read(first), theirs: read(second) },
        (ours) => ours,
        isDeepStrictEqual,
      );
    const scaled = {
      ...scaledTrack(track, division, fine),
      runningStatus: spelling((source) => source?.runningStatus),
      tail: spelling((source) => source?.tail),
    };
    // If a merged track equals one side's, its bytes are copied unchanged.
    return (
      [first, second].find(
        (source) => source && sameTrack(source, scaled) && isDeepStrictEqual(source.tail, scaled.tail),
      ) ?? scaled
    );
  });

  const format = threeWay(
    each((file) => file.format),
    Math.max,
  );
  const outgrown =
    format === 0 &&
    tracks.length > 1 &&
    !SIDES.some((side) => files[side].format === 0 && files[side].tracks.length > 1);
  return { format: outgrown ? 1 : format, division, tracks };
}

/** A chunk's position shifts with the number of tracks, which does not count as a change to it. */
function sameData(a: Container[keyof Container], b: Container[keyof Container]): boolean {
  const dataOf = (part: typeof a) => (Array.isArray(part) ? part.map(({ bytes }) => bytes) : part);
  return isDeepStrictEqual(dataOf(a), dataOf(b));
}

/** Unknown chunks and the like can hold lyrics or instruments, so two changes to one kind of them are a clash. */
function containerOf({ base, ours, theirs }: Files, settler: Settler): Container {
  const part = <Field extends keyof Container>(field: Field, address: string) => {
    const versions = { base: base.container[field], ours: ours.container[field], theirs: theirs.container[field] };
    const dispute = { key: field, dimension: "track_structure", address, description: "changed on both sides" };
    const both = () => versions[sameData(versions.ours, versions.theirs) ? "ours" : settler.pick(dispute)];
    return threeWay(versions, both, sameData);
  };
  return {
    headerTail: part("headerTail", "the header's extra bytes"),
    chunks: part("chunks", "the chunks that are not tracks"),
    trailing: part("trailing", "the data after the last track"),
    riff: part("riff", "the RMID wrapper"),
  };
}
