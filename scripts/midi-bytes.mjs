const TICKS_PER_BEAT = 96;

function chunk(tag, bytes) {
  const head = Buffer.from(`${tag}\0\0\0\0`);
  head.writeUInt32BE(bytes.length, 4);
  return Buffer.concat([head, Buffer.from(bytes)]);
}

/** A Standard MIDI File of quarter notes, for the tour and the benchmark. `tracks` has lists of notes by name. */
export function midiBytes(tracks, bpm = 120) {
  const meta = (type, bytes) => [0, 0xff, type, bytes.length, ...bytes];
  const tempo = Buffer.alloc(3);
  tempo.writeUIntBE(Math.round(60_000_000 / bpm), 0, 3);
  const chunks = Object.entries(tracks).map(([name, notes], channel) =>
    chunk("MTrk", [
      ...meta(0x03, Buffer.from(name)),
      ...(channel === 0 ? meta(0x51, tempo) : []),
      ...notes.flatMap(({ pitch, velocity = 80 }) => [
        0,
        0x90 + channel,
        pitch,
        velocity,
        TICKS_PER_BEAT,
        0x80 + channel,
        pitch,
        0,
      ]),
      ...meta(0x2f, []),
    ]),
  );
  return Buffer.concat([chunk("MThd", [0, 1, 0, chunks.length, 0, TICKS_PER_BEAT]), ...chunks]);
}
