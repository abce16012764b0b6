import fc from "fast-check";
import { expect, test } from "vitest";
import { hasConflictMarkers, mergeText } from "../../src/core/text/merge-text.ts";
import { diffSequences } from "../../src/core/text/sequence-diff.ts";
import { seeded } from "../support/random.ts";

const labels = { ours: "HEAD", theirs: "side" };
const merge = (...sides) => mergeText(...sides.map((side) => Buffer.from(side)), { labels });
const items = fc.array(fc.nat(4), { maxLength: 30 });

function patched(a, b) {
  return diffSequences(a, b).reduceRight(
    (list, { aStart, aEnd, bStart, bEnd }) => [...list.slice(0, aStart), ...b.slice(bStart, bEnd), ...list.slice(aEnd)],
    a,
  );
}

function longestCommon(a, b) {
  let row = Array(b.length + 1).fill(0);
  for (const item of a) {
    const next = [0];
    for (const [at, other] of b.entries()) next.push(item === other ? row[at] + 1 : Math.max(row[at + 1], next[at]));
    row = next;
  }
  return row.at(-1);
}

test("a diff turns one side into the other, with the fewest edits", () => {
  const property = fc.property(items, items, (a, b) => {
    expect(patched(a, b)).toEqual(b);
    expect(diffSequences(a, b).reduce((sum, { aStart, aEnd }) => sum + aEnd - aStart, 0)).toBe(
      a.length - longestCommon(a, b),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("a diff stays right where it gives up on being the shortest", () => {
  const random = seeded(2);
  for (const lengths of [
    [6000, 6000],
    [6000, 40],
    [40, 6000],
  ]) {
    const [a, b] = lengths.map((length) => Array.from({ length }, () => random.below(10)));
    expect(patched(a, b)).toEqual(b);
  }
});

test("the merge laws hold", () => {
  const text = fc
    .tuple(items, fc.constantFrom("\n", "\r\n"), fc.boolean())
    .map(([lines, end, closed]) => lines.join(end) + (closed ? end : ""));
  const property = fc.property(text, text, text, (base, ours, theirs) => {
    for (const sides of [
      [base, base, ours],
      [base, ours, base],
      [base, ours, ours],
    ])
      expect(String(merge(...sides).bytes)).toBe(ours);
    const { bytes, conflictLines } = merge(base, ours, theirs);
    expect(hasConflictMarkers(bytes)).toBe(conflictLines.length > 0);
    if (conflictLines.length === 0) expect(merge(base, theirs, ours).bytes).toEqual(bytes);
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

test("20,000 lines with many repeats merge to both sides' edits", () => {
  const random = seeded(4);
  const base = Array.from({ length: 20_000 }, () => `line ${random.below(10)}\n`);
  const edited = (...offsets) => base.map((line, at) => (offsets.includes(at % 200) ? `edit ${at}\n` : line)).join("");
  expect(String(merge(base.join(""), edited(0), edited(100)).bytes)).toBe(edited(0, 100));
});

test.each([
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["a BOM", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
  ["no final newline", (text) => Buffer.from(text.trimEnd())],
])("a merge keeps %s", (_, save) => {
  expect(merge(save("a\né\nc\n"), save("A\né\nc\n"), save("a\né\nC\n")).bytes).toEqual(save("A\né\nC\n"));
  expect(hasConflictMarkers(merge(save("a\n"), save("b\n"), save("c\n")).bytes)).toBe(true);
});

test("a side that only re-saved with CRLF and a BOM does not conflict", () => {
  expect(String(merge("a\nb\n", "\ufeffa\r\nb\r\n", "a\nB\n").bytes)).toBe("\ufeffa\r\nB\r\n");
});

test("markers take the file's line ends, and leave out what the sides share", () => {
  expect(String(merge("a\r\n", "x\r\nb", "x\r\nc").bytes)).toBe(
    "x\r\n<<<<<<< HEAD\r\nb\r\n=======\r\nc\r\n>>>>>>> side\r\n",
  );
});
