// A score as the MIDI events that it would play, once through and at concert pitch. Nothing is ever written back.

import { groupBy } from "../../../common/group-by.ts";
import { isZip } from "../../kit/unzip.ts";
import { clamp } from "../analysis/statistics.ts";
import { type DataEvent, DRUM_CHANNEL, META, type MidiEvent, type MidiFile, PLAIN_CONTAINER } from "../model/file.ts";
import { withNotes } from "../model/notes.ts";
import { scoreInArchive } from "./archive.ts";
import { UnreadableMusicXml } from "./domain.ts";
import { DIVISION, metaEvent, PartReader } from "./part.ts";
import { type Element, parseXml } from "./xml.ts";

const MAX_PARTS = 256;

/** Each part's measures, by its id. */
function measuresOf(score: Element): Map<string | undefined, Element[]> {
  if (score.name === "score-partwise")
    return new Map(score.all("part").map((part) => [part.attribute("id"), part.all("measure")]));
  if (score.name !== "score-timewise")
    throw new UnreadableMusicXml("its root is neither score-partwise nor score-timewise");
  const cells = score.all("measure").flatMap((measure) => measure.all("part"));
  return groupBy(cells, (part) => part.attribute("id"));
}

function openPart(entry: Element | undefined, index: number) {
  const instruments = entry?.all("midi-instrument") ?? [];
  const fromOne = (element: Element | undefined, name: string, most: number) => {
    const value = element?.number(name);
    return value === undefined ? undefined : clamp(Math.round(value) - 1, 0, most);
  };
  const spare = index % 15;
  const channel = fromOne(instruments[0], "midi-channel", 15) ?? (spare < DRUM_CHANNEL ? spare : spare + 1);
  const drums = new Map<string | undefined, number>();
  for (const instrument of instruments) {
    const pitch = fromOne(instrument, "midi-unpitched", 127);
    if (pitch !== undefined) drums.set(instrument.attribute("id"), pitch).set(undefined, drums.get(undefined) ?? pitch);
  }
  const [name, program] = [entry?.child("part-name")?.text, fromOne(instruments[0], "midi-program", 127)];
  const setup: MidiEvent[] = name ? [metaEvent(META.trackName, 0, name)] : [];
  if (program !== undefined) setup.push({ type: "program", tick: 0, channel, data1: program, data2: 0 });
  return { reader: new PartReader(channel, drums), setup };
}

export function readMusicXml(bytes: Uint8Array): MidiFile {
  const score = parseXml(isZip(bytes) ? scoreInArchive(bytes) : bytes);
  const measuresById = measuresOf(score);
  if (measuresById.size > MAX_PARTS) throw new UnreadableMusicXml(`it has more than the limit of ${MAX_PARTS} parts`);
  const entries = score.child("part-list")?.all("score-part") ?? [];
  const parts = [...measuresById].map(([id, measures], index) => {
    const entry = entries.find((one) => one.attribute("id") === id);
    return { measures, ...openPart(entry, index) };
  });

  const signatures: DataEvent[] = [];
  let [start, inForce] = [0, ""];
  for (let at = 0; parts.some(({ measures }) => at < measures.length); at++) {
    const lengths = parts.map(({ measures, reader }) => {
      const measure = measures[at];
      return measure === undefined ? 0 : reader.readMeasure(measure, start, at + 1);
    });
    const filled = Math.max(...lengths);
    const [written, unit] = parts.find(({ reader }) => reader.time)?.reader.time ?? [4, 4];
    const unitTicks = (DIVISION * 4) / unit;
    // Each measure must be one bar: an overfull one gets a longer signature, and one after a pickup has it restated.
    const beats = clamp(Math.ceil(filled / unitTicks - 1e-3), written, 255);
    if (inForce !== `${beats}/${unit}`)
      signatures.push(metaEvent(META.timeSignature, start, [beats, Math.log2(unit), 24, 8]));
    const isShort = filled > 0 && filled < beats * unitTicks;
    inForce = isShort ? "" : `${beats}/${unit}`;
    start += isShort ? filled : beats * unitTicks;
  }

  // Several parts often carry the same mark.
  const shared = new Map(
    parts.flatMap(({ reader }) => reader.shared).map((event) => [`${event.code} ${event.tick}`, event]),
  );
  const tracks = parts.map(({ reader, setup }, index) => {
    const events = [...setup, ...(index === 0 ? [...signatures, ...shared.values()] : []), ...reader.events];
    return withNotes({ events: events.sort((a, b) => a.tick - b.tick), end: start }, reader.notes);
  });
  return { format: 1, division: DIVISION, tracks, container: PLAIN_CONTAINER };
}
