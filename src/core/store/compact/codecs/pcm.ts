// A lossless coder for any stretch of a sound file, wherever it was cut.
//
// It writes the channels, the sample width and the flags, a byte each, and four bytes that say where the first whole
// frame starts. Then come the bytes before that frame, the bytes after the last one, and each channel's bits.
import { defined } from "../../../../common/defined.ts";
import { isSupported, type PcmLayout } from "./pcm-layout.ts";
import { BitReader, BitWriter, readSamples, writeSamples } from "./rice.ts";

const HEADER_BYTES = 7;
const [BIG_ENDIAN, FLOAT] = [1, 2];

/** `position` is where the bytes lie in their file. Null if the result would not be smaller. */
export function encodePcm(bytes: Buffer, file: PcmLayout, position: number): Buffer | null {
  const { channels, width, bigEndian, float } = file;
  const frameBytes = channels * width;
  const before = file.start - position;
  const layout = { ...file, start: before >= 0 ? before : ((before % frameBytes) + frameBytes) % frameBytes };
  const frames = Math.floor((bytes.length - layout.start) / frameBytes);
  if (frames <= 0) return null;
  const bits = new BitWriter(new Uint8Array(frames * frameBytes));
  let previous: Int32Array | undefined;
  for (let channel = 0; channel < channels; channel++) {
    const samples = samplesOf(bytes, layout, channel, frames);
    // Channels are often alike, and then their difference is cheaper.
    const difference = previous && combined(samples, previous, -1);
    const usesDifference = difference !== undefined && roughness(difference) < roughness(samples);
    bits.write(Number(usesDifference), 1);
    writeSamples(bits, usesDifference ? difference : samples);
    previous = samples;
  }
  const coded = bits.finish();
  if (coded === null) return null;
  const header = Buffer.of(channels, width, (bigEndian ? BIG_ENDIAN : 0) | (float ? FLOAT : 0), 0, 0, 0, 0);
  header.writeUInt32BE(layout.start, 3);
  return Buffer.concat([
    header,
    bytes.subarray(0, layout.start),
    bytes.subarray(layout.start + frames * frameBytes),
    coded,
  ]);
}

/** Throws if the bytes are malformed. */
export function decodePcm(coded: Buffer, size: number): Buffer {
  const flags = coded.readUInt8(2);
  const layout = {
    channels: coded.readUInt8(0),
    width: coded.readUInt8(1),
    bigEndian: (flags & BIG_ENDIAN) !== 0,
    float: (flags & FLOAT) !== 0,
    start: coded.readUInt32BE(3),
  };
  const { channels, width, start } = layout;
  if (!isSupported(layout) || start > size) throw new Error("its sample layout is malformed");
  const frames = Math.floor((size - start) / (channels * width));
  const end = start + frames * channels * width;
  const bitsAt = HEADER_BYTES + start + size - end;
  const bytes = Buffer.alloc(size);
  bytes.set(coded.subarray(HEADER_BYTES, HEADER_BYTES + start));
  bytes.set(coded.subarray(HEADER_BYTES + start, bitsAt), end);
  const bits = new BitReader(coded.subarray(bitsAt));
  let previous: Int32Array | undefined;
  for (let channel = 0; channel < channels; channel++) {
    const usesDifference = bits.read(1) === 1;
    const values = new Int32Array(frames);
    readSamples(bits, values);
    previous = usesDifference && previous !== undefined ? combined(values, previous, 1) : values;
    putSamples(bytes, layout, channel, previous);
  }
  return bytes;
}

/** Maps a float's bits to an integer that rises as the float does, and back again. */
const ordered = (bits: number) => bits ^ ((bits >> 31) >>> 1);

function samplesOf(bytes: Buffer, layout: PcmLayout, channel: number, frames: number): Int32Array {
  const { start, channels, width, bigEndian, float } = layout;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const samples = new Int32Array(frames);
  const little = !bigEndian;
  for (let frame = 0, at = start + channel * width; frame < frames; frame++, at += channels * width) {
    if (width === 2) samples[frame] = view.getInt16(at, little);
    else if (width === 3) {
      samples[frame] = (view.getInt16(little ? at + 1 : at, little) << 8) | view.getUint8(little ? at : at + 2);
    } else samples[frame] = float ? ordered(view.getInt32(at, little)) : view.getInt32(at, little);
  }
  return samples;
}

function putSamples(bytes: Buffer, layout: PcmLayout, channel: number, samples: Int32Array): void {
  const { start, channels, width, bigEndian, float } = layout;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const little = !bigEndian;
  for (let frame = 0, at = start + channel * width; frame < samples.length; frame++, at += channels * width) {
    const sample = defined(samples[frame]);
    if (width === 2) view.setInt16(at, sample, little);
    else if (width === 3) {
      view.setInt16(little ? at + 1 : at, sample >> 8, little);
      view.setUint8(little ? at : at + 2, sample);
    } else view.setInt32(at, float ? ordered(sample) : sample, little);
  }
}

function combined(samples: Int32Array, others: Int32Array, sign: 1 | -1): Int32Array {
  const result = new Int32Array(samples.length);
  for (let at = 0; at < samples.length; at++) result[at] = defined(samples[at]) + sign * defined(others[at]);
  return result;
}

/** The size of some second differences, which stands for what coding would cost. */
function roughness(samples: Int32Array): number {
  let total = 0;
  for (let at = 2; at < samples.length; at += 13) {
    total += Math.abs(defined(samples[at]) - 2 * defined(samples[at - 1]) + defined(samples[at - 2]));
  }
  return total;
}
