import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";

// Compressed bytes start with one byte that says how the rest is held.
const [STORED, BROTLI] = [0, 1];

/** Brotli's qualities. Past 5 it gains a percent or two for many times the work. */
export const EFFORT = { quick: 2, thorough: 5 } as const;
export type Effort = (typeof EFFORT)[keyof typeof EFFORT];

const SAMPLE_BYTES = 1024;
const SAMPLES = 4;

export function compress(bytes: Uint8Array, effort: Effort = EFFORT.thorough): Buffer {
  const isWorthTrying = bytes.length < 4 * SAMPLES * SAMPLE_BYTES || compressibility(bytes) < 0.97;
  const packed = isWorthTrying ? brotli(bytes, effort) : bytes;
  return Buffer.concat(packed.length < bytes.length ? [Buffer.of(BROTLI), packed] : [Buffer.of(STORED), bytes]);
}

/** Throws if the bytes are malformed, or would come to more than `limit`. */
export function decompress(packed: Buffer, limit: number): Buffer {
  const rest = packed.subarray(1);
  if (packed[0] === STORED && rest.length <= limit) return rest;
  if (packed[0] !== BROTLI) throw new Error("its compression is malformed");
  // Node's own 16 KiB steps would be joined in a second copy.
  const chunkSize = Math.min(Math.max(constants.Z_MIN_CHUNK, limit + 1), 16 * rest.length + 4096, 1 << 20);
  return brotliDecompressSync(rest, { maxOutputLength: Math.max(1, limit), chunkSize });
}

/** Roughly the share of its size that compression would leave, judged from a few samples. */
export function compressibility(bytes: Uint8Array): number {
  const step = Math.floor(bytes.length / SAMPLES);
  const length = Math.min(step, SAMPLE_BYTES);
  const sample = Buffer.concat(
    Array.from({ length: SAMPLES }, (_, at) => bytes.subarray(at * step, at * step + length)),
  );
  return brotli(sample, EFFORT.quick).length / Math.max(1, sample.length);
}

function brotli(bytes: Uint8Array, effort: Effort): Buffer {
  // A window that is larger than the input costs time to set up, and gains nothing.
  const window = Math.min(22, Math.max(constants.BROTLI_MIN_WINDOW_BITS, Math.ceil(Math.log2(bytes.length + 16))));
  return brotliCompressSync(bytes, {
    params: {
      [constants.BROTLI_PARAM_QUALITY]: effort,
      [constants.BROTLI_PARAM_LGWIN]: window,
      [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length,
    },
  });
}
