import { type DataEvent, isMeta, META, type MidiFile, type Track } from "./file.ts";

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** For showing only: UTF-8 if it is valid and otherwise Latin-1, on one line, without padding. */
export function displayText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch {
    text = Buffer.from(bytes).toString("latin1");
  }
  return text.replaceAll("\0", "").replace(/\s+/g, " ").trim();
}

/** "" for a track without one. */
export function trackName({ events }: Track): string {
  const event = events.find((one) => isMeta(one, META.trackName));
  return event === undefined ? "" : displayText(event.data);
}

/** What to call each track: its name, with its number from 1 where the name is missing or shared. */
export function trackLabels({ tracks }: MidiFile): string[] {
  const names = tracks.map(trackName);
  return names.map((name, at) =>
    name === ""
      ? `track ${at + 1}`
      : names.indexOf(name) === names.lastIndexOf(name)
        ? name
        : `${name} (track ${at + 1})`,
  );
}

/** Quarter notes a minute. Null for a malformed event. */
export function bpmOf({ data }: DataEvent): number | null {
  const microseconds = data.length === 3 ? data.reduce((value, byte) => value * 256 + byte, 0) : 0;
  return microseconds === 0 ? null : 60_000_000 / microseconds;
}

const FIFTHS = "Cb Gb Db Ab Eb Bb F C G D A E B F# C# G# D# A#".split(" ");

/** Such as "Eb major". Null for a key signature out of range. */
export function keyName({ data: [byte, minor] }: DataEvent): string | null {
  const sharps = ((byte ?? 8) << 24) >> 24;
  if (Math.abs(sharps) > 7 || minor === undefined || minor > 1) return null;
  return `${FIFTHS[sharps + 7 + minor * 3]} ${minor ? "minor" : "major"}`;
}
