import {
  CHANNEL_TYPES,
  type Container,
  hasOneDataByte,
  isSysex,
  META,
  type MidiEvent,
  type MidiFile,
  sourceBytes,
  type Track,
  ticksPerBeat,
} from "./file.ts";

/** An event takes some 30 times its size in memory, so a limit on bytes alone would not bound that. */
export const MAX_EVENTS = 2_000_000;
export const MAX_TRACKS = 1024;

/** The data bytes of system messages, which belong on a cable and yet turn up in files. */
const SYSTEM_LENGTHS: Readonly<Record<number, number>> = { 241: 1, 242: 2, 243: 1 };

/** Some bytes are not a MIDI file. The message is a clause that can follow a colon. */
export class UnreadableMidi extends Error {}

const tagAt = (bytes: Buffer, at: number) => bytes.toString("latin1", at, at + 4);

/** Reads a Standard MIDI File, bare or in an RMID wrapper. It gives all of the file or throws `UnreadableMidi`. */
export function readMidi(input: Uint8Array): MidiFile {
  if (input.length === 0) throw new UnreadableMidi("the file is empty");
  const { bytes, riff } = unwrap(Buffer.from(input.buffer, input.byteOffset, input.length));
  if (tagAt(bytes, 0) !== "MThd") throw new UnreadableMidi("it does not start with a MIDI header (MThd)");
  const headerEnd = bytes.length < 14 ? Infinity : 8 + bytes.readUInt32BE(4);
  if (headerEnd > bytes.length) throw new UnreadableMidi("it ends inside its header");
  if (headerEnd < 14) throw new UnreadableMidi("its header is too short");
  const [format, count, division] = [bytes.readUInt16BE(8), bytes.readUInt16BE(10), bytes.readUInt16BE(12)];
  if (format > 2) throw new UnreadableMidi(`its format is ${format}, and only 0, 1 and 2 exist`);
  if (ticksPerBeat({ division }) === 0) throw new UnreadableMidi("its resolution is 0 ticks");
  if (count > MAX_TRACKS) throw new UnreadableMidi(`it has ${count} tracks, and the limit is ${MAX_TRACKS}`);

  const tracks: Track[] = [];
  const chunks: Container["chunks"][number][] = [];
  let [at, room] = [headerEnd, MAX_EVENTS];
  while (tracks.length < count) {
    const name = `track ${tracks.length + 1} of ${count}`;
    if (at + 8 > bytes.length) throw new UnreadableMidi(`it ends before ${name}`);
    const end = at + 8 + bytes.readUInt32BE(at + 4);
    if (tagAt(bytes, at) === "MTrk") {
      const body = bytes.subarray(at + 8, end);
      // Some programs leave off the very last byte, the length of the end-of-track event. No music is missing then.
      const lacksLastByte = end === bytes.length + 1 && body.at(-2) === 0xff && body.at(-1) === META.endOfTrack;
      if (end > bytes.length && !lacksLastByte) throw new UnreadableMidi(`it ends inside ${name}`);
      const track = new TrackReader(lacksLastByte ? Buffer.concat([body, Buffer.of(0)]) : body, name).read(room);
      room -= track.events.length;
      tracks.push(track);
    } else if (chunks.push({ before: tracks.length, bytes: bytes.subarray(at, end) }) > MAX_TRACKS) {
      throw new UnreadableMidi(`it has over ${MAX_TRACKS} chunks that are not tracks`);
    }
    at = end;
  }
  const container = { headerTail: bytes.subarray(14, headerEnd), chunks, trailing: bytes.subarray(at), riff };
  const file = { format, division, tracks, container };
  sourceBytes.set(file, input);
  return file;
}

function unwrap(bytes: Buffer): { bytes: Buffer; riff: Container["riff"] } {
  if (tagAt(bytes, 0) !== "RIFF" || tagAt(bytes, 8) !== "RMID") return { bytes, riff: null };
  for (let at = 12; at + 8 <= bytes.length; ) {
    const size = bytes.readUInt32LE(at + 4);
    const next = at + 8 + size + (size % 2);
    if (tagAt(bytes, at) === "data") {
      const end = Math.max(next, 8 + bytes.readUInt32LE(4));
      const riff = { before: bytes.subarray(12, at), after: bytes.subarray(next, end), outside: bytes.subarray(end) };
      return { bytes: bytes.subarray(at + 8, at + 8 + size), riff };
    }
    at = next;
  }
  throw new UnreadableMidi("its RMID wrapper holds no MIDI data");
}

class TrackReader {
  #at = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly name: string,
  ) {}

  read(room: number): Track {
    const events: MidiEvent[] = [];
    let [tick, running, runningStatus] = [0, 0, false];
    while (this.#at < this.bytes.length) {
      if (events.length > room) throw new UnreadableMidi(`it has more than the limit of ${MAX_EVENTS} events`);
      tick += this.#quantity();
      let status = this.#byte();
      if (status < 0x80) {
        if (running === 0) throw this.#fault("data that belongs to no event");
        status = running;
        runningStatus = true;
        this.#at--;
      }
      const type = CHANNEL_TYPES[(status >> 4) - 8];
      if (type !== undefined) {
        running = status;
        const data1 = this.#dataByte();
        events.push({ type, tick, channel: status & 15, data1, data2: hasOneDataByte(type) ? 0 : this.#dataByte() });
      } else if (status === 0xff) {
        const code = this.#byte();
        const data = this.#take(this.#quantity());
        if (code === META.endOfTrack) break;
        events.push({ type: "meta", tick, code, data });
      } else {
        const data = this.#take(isSysex(status) ? this.#quantity() : (SYSTEM_LENGTHS[status] ?? 0));
        events.push({ type: "system", tick, code: status, data });
      }
    }
    const track = { events, end: tick, runningStatus, tail: this.bytes.subarray(this.#at) };
    sourceBytes.set(track, this.bytes);
    return track;
  }

  #byte(): number {
    const byte = this.bytes[this.#at++];
    if (byte === undefined) throw this.#fault("an event that is cut short");
    return byte;
  }

  #dataByte(): number {
    const byte = this.#byte();
    if (byte > 127) throw this.#fault("a data byte above 127");
    return byte;
  }

  #quantity(): number {
    for (let value = 0, length = 0; length < 4; length++) {
      const byte = this.#byte();
      value = (value << 7) | (byte & 127);
      if (byte < 128) return value;
    }
    throw this.#fault("a time or length of over four bytes");
  }

  #take(length: number): Uint8Array {
    if (this.#at + length > this.bytes.length) throw this.#fault("an event that is cut short");
    this.#at += length;
    return this.bytes.subarray(this.#at - length, this.#at);
  }

  #fault(what: string): UnreadableMidi {
    return new UnreadableMidi(`${this.name} has ${what}, at byte ${this.#at} of the track`);
  }
}
