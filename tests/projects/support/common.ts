import { createHash } from "node:crypto";

/** A repeatable source of whole numbers below a limit, so that a failing test fails the same way again. */
export function dice(seed) {
  let state = createHash("sha256").update(String(seed)).digest().readUInt32BE(0) || 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

export const digest = (text) => createHash("sha256").update(text).digest();

export const sorted = (list) =>
  list
    .map((item) => [JSON.stringify(item), item])
    .sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
    .map(([, item]) => item);

/** Ties are settled by content, because the order in the file means nothing. */
export const sortedBy = (list, key) => sorted(list).sort((a, b) => a[key] - b[key]);

export function repeats(values) {
  const seen = new Set();
  return [...new Set(values.filter((value) => seen.size === seen.add(value).size))];
}

export const highest = (values, floor) => values.reduce((top, value) => Math.max(top, Number(value) || 0), floor);

/** The last bits of a sum depend on the order in which it was made. Adding zero clears a minus sign. */
export const round = (value) => Math.round(Number(value) * 1e6) / 1e6 + 0;

export const isPitch = (value) => value >= 0 && value <= 127;
