import fc from "fast-check";
import { expect, test } from "vitest";
import { inUtc, isCheckpointName } from "../../src/cli/commands/autosave/checkpoint-times.ts";
import { TimeZone } from "../../src/cli/time-zone.ts";
import { overlayAfter } from "../../src/core/autosave/checkpoint.ts";
import { retained } from "../../src/core/autosave/retention.ts";
import { unsharedBytesOf } from "../../src/core/autosave/store.ts";

const NOW = Date.parse("2026-06-01T00:00Z");
const DAY = 1440;

/** A save is how many minutes ago it was, and the files that it wrote; null deletes one. */
const history = (saves) =>
  saves.map(([minutes, files], at) => ({
    number: at + 1,
    at: new Date(NOW - minutes * 60_000).toISOString(),
    files: Object.entries(files).map(([path, id]) => ({
      path,
      committed: null,
      saved: id === null ? null : { id, kind: "file" },
      size: 10,
    })),
  }));

test("a save every five minutes for a hundred days thins with age", () => {
  const saves = Array.from({ length: (100 * DAY) / 5 }, (_, at) => [100 * DAY - at * 5 - 1, { song: `v${at}` }]);
  const ages = retained(history(saves), NOW, 2 ** 30).map(({ at }) => (NOW - Date.parse(at)) / 60_000);
  const between = (from, to) => ages.filter((age) => age >= from && age < to).length;
  const edges = [0, 120, DAY, 7 * DAY, 90 * DAY, Number.POSITIVE_INFINITY];
  expect(edges.slice(1).map((edge, at) => between(edges[at], edge))).toEqual([24, 22 * 6, 6 * 24, 83, 0]);
});

test("the last version of work that was deleted is not thinned away", () => {
  const saves = [{ idea: "1" }, { idea: "2" }, { idea: null }, { song: "1" }].map((files, at) => [
    10 * DAY - at - 1,
    files,
  ]);
  expect(retained(history(saves), NOW, 2 ** 30).map(({ number }) => number)).toEqual([2, 4]);
});

test("whatever is dropped, each checkpoint that stays gives the same files, within the cap", () => {
  const files = fc.dictionary(fc.constantFrom("a", "b", "c"), fc.option(fc.nat(20).map(String)));
  const saves = fc.array(fc.tuple(fc.oneof(fc.nat(300), fc.nat(100 * DAY)), files), { minLength: 1, maxLength: 40 });
  const holds = (given, cap) => {
    const all = history(given.toSorted(([a], [b]) => b - a));
    const kept = retained(all, NOW, cap);
    expect(kept.at(-1).number).toBe(all.length);
    expect(unsharedBytesOf(kept)).toBeLessThanOrEqual(cap);
    for (const [at, { number }] of kept.entries()) {
      expect(overlayAfter(kept.slice(0, at + 1))).toEqual(overlayAfter(all.slice(0, number)));
    }
  };
  fc.assert(fc.property(saves, fc.integer({ min: 30, max: 200 }), holds), { seed: 8, numRuns: 200 });
});

test("times are read on the user's clock, as the list shows them", () => {
  const zone = TimeZone.named("Asia/Tokyo");
  const now = new Date("2026-03-21T20:00Z");
  expect(inUtc("4:30", "last", zone, now)).toBe("2026-03-21T19:30:59.000Z");
  expect(inUtc("23:50", "first", zone, now)).toBe("2026-03-21T14:50:00.000Z");
  expect(inUtc("yesterday", "first", zone, now)).toBe("2026-03-20T15:00:00.000Z");
  expect(inUtc("2026-03-21 13:00:07 +0100", "last", zone, now)).toBe("2026-03-21T12:00:07.000Z");
  expect([inUtc("12", "last", zone), inUtc("5 minutes ago", "last", zone)]).toEqual(["12", "5 minutes ago"]);
  for (const typed of ["25:00", "2026-02-30"]) expect(() => inUtc(typed, "last", zone)).toThrow("is not a time");
  expect(["12", "14:30", "today", "1.hour.ago", "t", "12.mid", "monday"].filter(isCheckpointName)).toEqual([
    "12",
    "14:30",
    "today",
    "1.hour.ago",
  ]);
});
