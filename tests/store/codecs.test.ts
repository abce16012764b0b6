import fc from "fast-check";
import { gzip } from "pako";
import { expect, test } from "vitest";
import { chunkListOf } from "../../src/core/store/chunker.ts";
import { applyDelta, deltaBetween } from "../../src/core/store/compact/codecs/delta.ts";
import { joinGzip, splitGzip } from "../../src/core/store/compact/codecs/gzip.ts";
import { decodePcm, encodePcm } from "../../src/core/store/compact/codecs/pcm.ts";
import { noise, projectXml, punchedIn } from "../support/content.ts";

test("the PCM coder gives back any bytes, in any layout, wherever they were cut", () => {
  const layout = fc.record({
    start: fc.nat(50),
    channels: fc.integer({ min: 1, max: 3 }),
    width: fc.constantFrom(2, 3, 4),
    bigEndian: fc.boolean(),
    float: fc.boolean(),
  });
  let coded = 0;
  const property = fc.property(
    layout,
    fc.nat(99),
    fc.nat(255),
    fc.constantFrom(0, 0xff, 0x80),
    (given, position, seed, fill) => {
      // Quiet stretches with bursts of full-scale noise, which need the escape.
      const bytes = Buffer.alloc(9001, fill);
      for (const at of [seed, 4000 + seed]) noise(seed, 1 + seed * 2).copy(bytes, at);
      const encoded = encodePcm(bytes, { ...given, float: given.float && given.width === 4 }, position);
      if (encoded !== null) expect(decodePcm(encoded, bytes.length).equals(bytes)).toBe(true);
      coded += Number(encoded !== null);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 400 });
  expect(coded).toBeGreaterThan(300);
});

test("a delta gives back its target, and no more than its limit", () => {
  const [base, target] = [projectXml(3000), projectXml(3000, 2)];
  const delta = Buffer.from(deltaBetween(base, target));
  expect([delta.length < target.length / 20, applyDelta(base, delta, target.length).equals(target)]).toEqual([
    true,
    true,
  ]);
  expect(() => applyDelta(base, delta, target.length - 1)).toThrow("limit");
  expect(() => applyDelta(base.subarray(0, 1000), delta, target.length)).toThrow("malformed");
  expect(deltaBetween(noise(1, 50_000), noise(2, 50_000))).toBeNull();
});

test("a gzip file is opened only if it can be made again, and fits the limit", () => {
  const xml = projectXml(3000);
  const files = [{ legacyHash: true }, { level: 9, memLevel: 9 }, { level: 1, header: { name: "song.als" } }].map(
    (options) => Buffer.from(gzip(xml, options)),
  );
  for (const file of files) expect(joinGzip(splitGzip(file, xml.length)).equals(file)).toBe(true);
  const refused = [
    Buffer.from(gzip(xml, { memLevel: 2 })),
    Buffer.concat([files[0], files[0]]),
    files[0].subarray(0, 500),
  ];
  expect([...refused.map((file) => splitGzip(file, 1e7)), splitGzip(files[0], xml.length - 1)]).toEqual([
    null,
    null,
    null,
    null,
  ]);
});

test("an edit changes only the chunks around it, however the stream is cut", () => {
  const bytes = noise(1, 4e6);
  const ids = new Set(chunkListOf([bytes]).map(({ id }) => id));
  const edited = Buffer.concat([Buffer.from("a title"), punchedIn(bytes, 1)]);
  const list = chunkListOf([edited.subarray(0, 77), edited.subarray(77, 1e6), edited.subarray(1e6)]);
  expect([ids.size > 30, list.filter(({ id }) => !ids.has(id)).length]).toEqual([true, 2]);
});
