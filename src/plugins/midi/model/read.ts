import {
  CHANNEL_TYPES,
  type Container,
  hasOneDataByte,
  isSysex,
  META,
  type MidiEvent,
  type MidiFile,
  NO_BYTES,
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

const END_OF_TRACK = Buffer.of(0xff, META.endOfTrack, 0);

const endsWith = (bytes: Buffer, ending: Buffer) => bytes.subarray(-ending.length).equals(ending);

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

  const irregularities = new Set<string>();
  const tracks: Track[] = [];
  const chunks: Container["chunks"][number][] = [];
  let [at, room] = [headerEnd, MAX_EVENTS];
  // Like players, this goes by the tracks that are there and not by the header's count.
  while (tracks.length < count ? at < bytes.length || tracks.length === 0 : isWholeTrackAt(bytes, at)) {
    const name = `track ${tracks.length + 1} of ${Math.max(count, tracks.length + 1)}`;
    if (at + 8 > bytes.length) throw new UnreadableMidi(`it ends before ${name}`);
    if (tracks.length === MAX_TRACKS) throw new UnreadableMidi(`it has more than the limit of ${MAX_TRACKS} tracks`);
    const end = at + 8 + bytes.readUInt32BE(at + 4);
    if (tagAt(bytes, at) === "MTrk") {
      const body = end > bytes.length ? lastTrackBody(bytes.subarray(at + 8), name) : bytes.subarray(at + 8, end);
      if (end > bytes.length) irregularities.add("its last track is shorter than its stated length, but is complete");
      const reader = new TrackReader(body, name);
      const track = reader.read(room);
      if (end > bytes.length && !reader.sawEndOfTrack) throw new UnreadableMidi(`it ends inside ${name}`);
      // A length that is too long in an earlier track would hide the tracks that it covers.
      if (Buffer.from(track.tail ?? NO_BYTES).includes("MTrk")) {
        throw new UnreadableMidi(`the length of ${name} reaches into the next track`);
      }
      if (reader.clamped) irregularities.add("it has data bytes above 127, which are read as 127");
      room -= track.events.length;
      tracks.push(track);
    } else if (end > bytes.length) {
      throw new UnreadableMidi(`it ends before ${name}`);
    } else if (chunks.push({ before: tracks.length, bytes: bytes.subarray(at, end) }) > MAX_TRACKS) {
      throw new UnreadableMidi(`it has over ${MAX_TRACKS} chunks that are not tracks`);
    }
    at = end;
  }
  if (tracks.length !== count) {
    irregularities.add(`its header gives ${count} as the number of tracks, but it holds ${tracks.length}`);
  }
  const container = { headerTail: bytes.subarray(14, headerEnd), chunks, trailing: bytes.subarray(at), riff };
  const file = { format, division, tracks, container, irregularities: [...irregularities] };
  sourceBytes.set(file, input);
  return file;
}

function isWholeTrackAt(bytes: Buffer, at: number): boolean {
  if (tagAt(bytes, at) !== "MTrk" || at + 8 > bytes.length) return false;
  return at + 8 + bytes.readUInt32BE(at + 4) <= bytes.length || endsWith(bytes, END_OF_TRACK);
}

/** The rest of a file whose last track claims more bytes than there are. No music is missing if that track is closed. */
function lastTrackBody(rest: Buffer, name: string): Buffer {
  if (endsWith(rest, END_OF_TRACK)) return rest;
  // Some programs leave off the very last byte, the length of the end-of-track event.
  if (endsWith(rest, END_OF_TRACK.subarray(0, 2))) return Buffer.concat([rest, Buffer.of(0)]);
  throw new UnreadableMidi(`it ends inside ${name}`);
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
  /** Whether a data byte was above 127. */
  clamped = false;
  sawEndOfTrack = false;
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
        this.sawEndOfTrack = code === META.endOfTrack;
        if (this.sawEndOfTrack) break;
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
    this.clamped ||= byte > 127;
    return Math.min(byte, 127);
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
