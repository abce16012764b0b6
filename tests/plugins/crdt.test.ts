import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { awMap, gCounter, lwwRegister, orSet, rga, vectorClock } from "../../src/plugins/index.ts";

const SEEDED = { seed: 6, numRuns: 150 };
const WRITERS = ["a", "b", "__proto__"];

/** One local operation of each type. `id` is unique, and `word` comes from a few, so that writers collide. */
const OPERATIONS = {
  gCounter: [gCounter, (value, { writer, n }) => gCounter.increment(value, writer, n + 1)],
  vectorClock: [vectorClock, (value, { writer }) => vectorClock.increment(value, writer)],
  lwwRegister: [
    lwwRegister,
    (value, { writer, word, n }) => lwwRegister.join(value, { value: word, timestamp: n, author: writer }),
  ],
  orSet: [orSet, (value, { word, n, id }) => (n === 0 ? orSet.remove(value, word) : orSet.add(value, word, id))],
  awMap: [awMap, (value, { word, n, id }) => (n === 0 ? awMap.remove(value, word) : awMap.set(value, word, id, id))],
  rga: [
    rga,
    (value, { word, n, id }) =>
      word === "x" && value[n] ? rga.delete(value, value[n].id) : rga.insert(value, value[n]?.id ?? null, id, word),
  ],
};

const steps = fc.array(
  fc.record({
    at: fc.nat(2),
    word: fc.constantFrom("x", "y", "é"),
    n: fc.nat(3),
    hearFrom: fc.option(fc.nat(2), { freq: 2 }),
  }),
  { maxLength: 30, size: "max" },
);

describe.each(Object.entries(OPERATIONS))("%s", (_, [{ empty, join }, operate]) => {
  test("three copies that edit and gossip keep the laws of a join", () => {
    const property = fc.property(steps, (history) => {
      const copies = [empty, empty, empty];
      for (const [number, step] of history.entries()) {
        const before = copies[step.at];
        const edited = operate(before, { ...step, writer: WRITERS[step.at], id: String(number).padStart(2, "0") });
        expect(join(before, edited)).toEqual(edited);
        copies[step.at] = step.hearFrom === null ? edited : join(edited, copies[step.hearFrom]);
      }
      const [a, b, c] = JSON.parse(JSON.stringify(copies));
      const expectSame = (x, y) => expect(JSON.stringify(x)).toBe(JSON.stringify(y));
      expectSame(join(a, b), join(b, a));
      expectSame(join(join(a, b), c), join(a, join(b, c)));
      expectSame(join(a, a), a);
      expectSame(join(a, empty), a);
    });
    fc.assert(property, SEEDED);
  });
});

test("counts add up across writers, and clocks tell order from concurrency", () => {
  const base = gCounter.increment(gCounter.empty, "constructor", 2);
  const [a, b] = [gCounter.increment(base, "__proto__", 3), gCounter.increment(base, "b")];
  expect(gCounter.value(gCounter.join(a, b))).toBe(6);
  expect(() => gCounter.increment(base, "a", 0)).toThrow(RangeError);
  const { happensBefore, concurrent } = vectorClock;
  expect([happensBefore(base, a), happensBefore(a, a), happensBefore(a, b)]).toEqual([true, false, false]);
  expect([concurrent(a, b), concurrent(base, a)]).toEqual([true, false]);
});

test("an addition survives a removal that had not seen it", () => {
  const set = orSet.add(orSet.add(orSet.empty, "live"), "draft");
  const removed = orSet.remove(orSet.remove(set, "live"), "draft");
  expect(orSet.elements(orSet.join(removed, orSet.add(set, "live")))).toEqual(["live"]);
  const map = awMap.set(awMap.empty, "key", "C", "1");
  const [d, e] = [awMap.set(map, "key", "D", "3"), awMap.set(map, "key", "E", "2")];
  expect(awMap.get(awMap.join(awMap.remove(map, "key"), e), "key")).toBe("E");
  expect(awMap.get(awMap.join(d, e), "key")).toBe("D");
});

test("a list keeps each writer's run together, and what follows a deleted node", () => {
  const base = rga.insert(rga.insert(rga.empty, null, "1", "start"), "1", "2", "end");
  const ours = rga.insert(rga.insert(base, "1", "3a", "a"), "3a", "4a", "aa");
  const theirs = rga.delete(rga.insert(base, "1", "3b", "b"), "1");
  expect(rga.values(rga.join(ours, theirs))).toEqual(["b", "a", "aa", "end"]);
  expect(rga.values(rga.join(ours, rga.insert(base, "2", "3a", "same id")))).toEqual([
    "start",
    "a",
    "aa",
    "end",
    "same id",
  ]);
});
