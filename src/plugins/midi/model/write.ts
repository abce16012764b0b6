import {
  CHANNEL_TYPES,
  endOf,
  hasOneDataByte,
  isChannelEvent,
  isSysex,
  META,
  type MidiFile,
  NO_BYTES,
  sameEvents,
  sourceBytes,
  type Track,
} from "./file.ts";
import { readMidi, UnreadableMidi } from "./read.ts";

const MAX_QUANTITY = 0x0fffffff;

/** Some events cannot be written. The message is a clause that can follow a colon. */
export class UnwritableMidi extends Error {}

/** Writes a MIDI file. A file or track that is the very object that `readMidi` returned keeps its original bytes. */
export function writeMidi(file: MidiFile): Uint8Array {
  const source = sourceBytes.get(file);
  if (source !== undefined) return source;
  const { headerTail, chunks, trailing, riff } = file.container;
  const header = Buffer.alloc(6);
  for (const [at, word] of [file.format, file.tracks.length, file.division].entries()) {
    header.writeUInt16BE(checked(word, 0xffff, "a header field"), at * 2);
  }
  const chunksWhere = (wanted: (before: number) => boolean) =>
    chunks.filter(({ before }) => wanted(before)).map(({ bytes }) => bytes);
  const bytes = Buffer.concat([
    chunk("MThd", [header, headerTail]),
    ...file.tracks.flatMap((track, at) => [
      ...chunksWhere((before) => before === at),
      chunk("MTrk", [sourceBytes.get(track) ?? encodeTrack(track)]),
    ]),
    ...chunksWhere((before) => before >= file.tracks.length),
    trailing,
  ]);
  if (riff === null) return bytes;
  const body = [Buffer.from("RMID"), riff.before, chunk("data", [bytes], "LE"), Buffer.alloc(bytes.length % 2)];
  return Buffer.concat([chunk("RIFF", [...body, riff.after], "LE"), riff.outside]);
}

/** Writes a file and reads it again. Throws `UnwritableMidi` unless it holds exactly the events intended. */
export function writeChecked(file: MidiFile): Uint8Array {
  const bytes = writeMidi(file);
  try {
    if (sameEvents(file, readMidi(bytes))) return bytes;
  } catch (error) {
    throw error instanceof UnreadableMidi ? new UnwritableMidi(error.message) : error;
  }
  throw new UnwritableMidi("it would read back as other events");
}

function chunk(tag: string, parts: readonly Uint8Array[], order: "BE" | "LE" = "BE"): Buffer {
  const bytes = Buffer.concat([Buffer.from(tag), Buffer.alloc(4), ...parts]);
  bytes[`writeUInt32${order}`](bytes.length - 8, 4);
  return bytes;
}

function checked(value: number, most: number, what: string): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new UnwritableMidi(`${what} would be ${value}, outside 0 to ${most}`);
}

function encodeTrack(track: Track): Uint8Array {
  const out: number[] = [];
  const quantity = (value: number) => {
    checked(value, MAX_QUANTITY, "the ticks between two events");
    for (let shift = 21; shift > 0; shift -= 7) if (value >> shift > 0) out.push(((value >> shift) & 127) | 128);
    out.push(value & 127);
  };
  let [tick, running] = [0, 0];
  for (const event of track.events) {
    quantity(event.tick - tick);
    tick = event.tick;
    if (isChannelEvent(event)) {
      const status = ((CHANNEL_TYPES.indexOf(event.type) + 8) << 4) | checked(event.channel, 15, "a channel");
      if (status !== running || !track.runningStatus) out.push(status);
      running = status;
      out.push(checked(event.data1, 127, "a data byte"));
      if (!hasOneDataByte(event.type)) out.push(checked(event.data2, 127, "a data byte"));
      continue;
    }
    running = 0;
    if (event.type === "meta") out.push(0xff);
    out.push(event.code);
    if (event.type === "meta" || isSysex(event.code)) quantity(event.data.length);
    for (const byte of event.data) out.push(byte);
  }
  quantity(endOf(track) - tick);
  out.push(0xff, META.endOfTrack, 0);
  return Buffer.concat([Buffer.from(out), track.tail ?? NO_BYTES]);
}
