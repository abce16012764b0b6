// Deltas in Fossil's format: the target's length, then commands that copy from the base or insert bytes, then a checksum.
import { createDelta } from "fossil-delta";

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz~";
const [COPY, INSERT, END] = ["@", ":", ";"].map((sign) => sign.charCodeAt(0));

const PROBES = 32;
const PROBE_BYTES = 24;
const UNPROBED_BYTES = 16 << 10;
/** The library needs some 50 bytes of memory for each byte that it cannot copy. */
const MAX_NEW_BYTES = 2 << 20;

/** Null if the two have too little in common for a delta to be worth its making. */
export function deltaBetween(base: Buffer, target: Buffer): Uint8Array | null {
  if (target.length > UNPROBED_BYTES) {
    const step = Math.floor(target.length / PROBES);
    const probes = Array.from({ length: PROBES }, (_, at) => target.subarray(at * step, at * step + PROBE_BYTES));
    const missed = probes.filter((probe) => !base.includes(probe)).length;
    if (missed === PROBES || missed * step > MAX_NEW_BYTES) return null;
  }
  return createDelta<Uint8Array>(base, target);
}

/**
 * Throws if the delta is malformed, or its target is longer than `limit`. The library's own `applyDelta` has no such
 * limit, and copies byte by byte. The checksum is not read, since the caller checks the content against its id.
 */
export function applyDelta(base: Buffer, delta: Buffer, limit: number): Buffer {
  let at = 0;
  /** Reads a number, and steps over the sign that ends it. */
  const number = () => {
    let value = 0;
    for (;;) {
      const digit = DIGITS.indexOf(String.fromCharCode(delta.readUInt8(at++)));
      if (digit === -1) return value;
      value = value * 64 + digit;
    }
  };
  const length = number();
  if (length > limit) throw new Error("its delta makes more than the limit allows");
  const target = Buffer.allocUnsafe(length);
  for (let filled = 0; ; ) {
    const count = number();
    const command = delta[at - 1];
    if (command === END && filled === length) return target;
    const [source, start] = command === COPY ? [base, number()] : [delta, at];
    if ((command !== COPY && command !== INSERT) || start + count > source.length || filled + count > length) {
      throw new Error("its delta is malformed");
    }
    filled += source.copy(target, filled, start, start + count);
    if (command === INSERT) at += count;
  }
}
