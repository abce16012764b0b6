import fc from "fast-check";
import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { PagedManifest } from "../../src/core/model/manifest.ts";
import { snapshotIdOf } from "../../src/core/model/snapshot.ts";

const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const path = fc.tuple(fc.constantFrom("a", "～", "𝄞", '"'), fc.nat(400)).map((parts) => parts.join(""));
const edits = fc.array(fc.tuple(path, fc.constantFrom("x", "y", "z", null)), { maxLength: 900, size: "max" });

test("a paged manifest behaves as a plain map does, through any edits", () => {
  const property = fc.property(fc.array(edits, { minLength: 2, maxLength: 4 }), fc.nat(5), (rounds, few) => {
    let [paged, plain] = [PagedManifest.from(new Map()), new Map()];
    // The last round is small, so that most pages are shared.
    for (const round of [...rounds, rounds[0].slice(0, few)]) {
      const [nextPaged, next] = [paged.edited(round), new Map(plain)];
      for (const [name, id] of round) id === null ? next.delete(name) : next.set(name, id);
      const sorted = [...next].sort(([a], [b]) => byBytes(a, b));
      const names = [...new Set([...plain.keys(), ...next.keys()])].sort(byBytes);
      expect([...nextPaged].join()).toBe(sorted.join());
      expect(names.filter((name) => nextPaged.get(name) !== next.get(name))).toEqual([]);
      expect(paged.differences(nextPaged)).toEqual(names.filter((name) => plain.get(name) !== next.get(name)));
      expect(snapshotIdOf(nextPaged)).toBe(hashOf(sorted.flat().join("\0")));
      expect(Object.entries(JSON.parse(`{${Buffer.concat(nextPaged.jsonBytes())}}`)).join()).toBe(sorted.join());
      [paged, plain] = [nextPaged, next];
    }
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});
