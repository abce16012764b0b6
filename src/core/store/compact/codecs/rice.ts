// Codes one channel of samples as FLAC's fixed predictors do. Each block stores a difference of order 0 to 3, in a Rice
// code of its own. All arithmetic wraps at 32 bits, so any input comes back exactly.
import { defined } from "../../../../common/defined.ts";

const BLOCK = 256;
const ORDERS = 4;
/** In place of a block's Rice parameter, this says that every residual is zero. */
const ALL_ZERO = 31;
/** A quotient that reaches this is followed by the whole value. */
const ESCAPE = 24;

export class BitWriter {
  #at = 0;
  #pending = 0;
  #count = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** At most 24 bits. */
  write(value: number, bits: number): void {
    this.#pending = (this.#pending << bits) | value;
    for (this.#count += bits; this.#count >= 8; this.#at++) {
      this.#count -= 8;
      this.bytes[this.#at] = this.#pending >>> this.#count;
    }
  }

  /** The low bits of a value, up to all 32. */
  writeWide(value: number, bits: number): void {
    const low = Math.min(bits, 16);
    if (bits > low) this.write((value >>> low) & ((1 << (bits - low)) - 1), bits - low);
    this.write(value & ((1 << low) - 1), low);
  }

  /** Null if it did not fit. The padding lets a reader always take four bytes at once. */
  finish(): Uint8Array | null {
    this.writeWide(0, 32);
    this.write(0, 7);
    return this.#at <= this.bytes.length ? this.bytes.subarray(0, this.#at) : null;
  }
}

/** Throws a RangeError past the end. */
export class BitReader {
  readonly #view: DataView;
  #bit = 0;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Up to 32 bits. */
  read(bits: number): number {
    if (bits > 24) return (this.read(bits - 16) << 16) | this.read(16);
    const value = bits === 0 ? 0 : this.#peek() >>> (32 - bits);
    this.#bit += bits;
    return value;
  }

  readRice(parameter: number): number {
    const window = this.#peek();
    const quotient = Math.min(Math.clz32(window), ESCAPE);
    const length = quotient + 1 + parameter;
    if (length <= ESCAPE) {
      this.#bit += length;
      return (quotient << parameter) | ((window >>> (32 - length)) ^ (1 << parameter));
    }
    this.#bit += quotient === ESCAPE ? ESCAPE : quotient + 1;
    return quotient === ESCAPE ? this.read(32) : (quotient << parameter) | this.read(parameter);
  }

  #peek(): number {
    return this.#view.getInt32(this.#bit >>> 3) << (this.#bit & 7);
  }
}

const residuals = new Int32Array(ORDERS * BLOCK);

export function writeSamples(bits: BitWriter, samples: Int32Array): void {
  // Low bits that are zero throughout, as in 16-bit sound that was saved as 24, are left out.
  let used = 0;
  for (let at = 0; at < samples.length; at++) used |= defined(samples[at]);
  const shift = used === 0 ? 0 : 31 - Math.clz32(used & -used);
  bits.write(shift, 5);
  let last = 0;
  let slope = 0;
  let curve = 0;
  for (let start = 0; start < samples.length; start += BLOCK) {
    const length = Math.min(BLOCK, samples.length - start);
    let [cost0, cost1, cost2, cost3] = [0, 0, 0, 0];
    for (let at = 0; at < length; at++) {
      const sample = defined(samples[start + at]) >> shift;
      const first = (sample - last) | 0;
      const second = (first - slope) | 0;
      const third = (second - curve) | 0;
      last = residuals[at] = sample;
      slope = residuals[BLOCK + at] = first;
      curve = residuals[2 * BLOCK + at] = second;
      residuals[3 * BLOCK + at] = third;
      cost0 += Math.abs(sample);
      cost1 += Math.abs(first);
      cost2 += Math.abs(second);
      cost3 += Math.abs(third);
    }
    const costs = [cost0, cost1, cost2, cost3];
    const least = Math.min(...costs);
    const order = costs.indexOf(least);
    const parameter = least === 0 ? ALL_ZERO : Math.min(30, 32 - Math.clz32((least / length) * 0.8));
    bits.write((order << 5) | parameter, 7);
    if (parameter !== ALL_ZERO) writeBlock(bits, order * BLOCK, length, parameter);
  }
}

function writeBlock(bits: BitWriter, start: number, length: number, parameter: number): void {
  for (let at = start; at < start + length; at++) {
    const residual = defined(residuals[at]);
    const folded = (residual << 1) ^ (residual >> 31);
    const quotient = folded >>> parameter;
    if (quotient + parameter < ESCAPE) {
      bits.write((1 << parameter) | (folded & ((1 << parameter) - 1)), quotient + 1 + parameter);
    } else if (quotient < ESCAPE) {
      bits.write(1, quotient + 1);
      bits.writeWide(folded, parameter);
    } else {
      bits.write(0, ESCAPE);
      bits.writeWide(folded, 32);
    }
  }
}

export function readSamples(bits: BitReader, samples: Int32Array): void {
  const shift = bits.read(5);
  let last = 0;
  let slope = 0;
  let curve = 0;
  for (let start = 0; start < samples.length; start += BLOCK) {
    const order = bits.read(2);
    const parameter = bits.read(5);
    const end = Math.min(start + BLOCK, samples.length);
    for (let at = start; at < end; at++) {
      const folded = parameter === ALL_ZERO ? 0 : bits.readRice(parameter);
      const predicted = (order > 0 ? last : 0) + (order > 1 ? slope : 0) + (order > 2 ? curve : 0);
      const sample = (predicted + ((folded >>> 1) ^ -(folded & 1))) | 0;
      const first = (sample - last) | 0;
      curve = (first - slope) | 0;
      slope = first;
      last = sample;
      samples[at] = sample << shift;
    }
  }
}
