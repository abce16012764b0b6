import { expect, test } from "vitest";
import { FIELDS } from "../../src/plugins/midi/query/fields.ts";
import { MAX_QUERY_LENGTH, MAX_QUERY_NESTING, parseQuery } from "../../src/plugins/midi/query/parse.ts";
import { matchingBars } from "../../src/plugins/midi/query/search.ts";
import { note, songBytes, track } from "../midi/songs.ts";
import { seeded } from "../support/random.ts";
import { startScenario } from "../support/scenario.ts";
import { chords, drums, piece } from "./pieces.ts";

const COMMIT = { author: "a b", agent_id: "arranger", model_id: "", toolchain_id: "" };
const SONG = piece(chords("C Am G7 Ab"), note(84, 4, 0.5, { velocity: 120 }), drums(4));

const barsOf = (source: string, one = SONG) =>
  matchingBars(one, parseQuery(source), "a.mid", COMMIT, 99).map(({ bar }) => bar);

test.each([
  ["note.pitch > C5", [2, 3]],
  ["note.pitch_class == F#", []],
  ["note.channel == 9", [1]],
  ["note.velocity >= 100 and note.duration == .5", [2]],
  ["note.velocity >= 100 and note.pitch < 60", []],
  ["not note.pitch_class == 0", [3]],
  ["harmony.chord == 'G#maj' OR harmony.quality == min", [2, 4]],
  ["bar==1 or bar==2 and bar==3", [1]],
  ["(bar==1 or bar==2) and not (bar==1)", [2]],
  ['author == "a b" and agent_id == arranger and model_id == "" and track == a.mid and bar <= 1', [1]],
])("%s", (source, bars) => expect(barsOf(source)).toEqual(bars));

test.each([
  ["pitch > 3", 'needs a field, but has "pitch" at character 1'],
  ["constructor == 1", "needs a field"],
  ["bar = 3", "needs one of == != < <= > >="],
  ["author > a", "needs one of == !=, but"],
  ["bar > high", "needs a number for bar"],
  ["(bar > 1", 'needs ")", but ends at character 9'],
  ["author == 'a", "quote that is never closed"],
  ["bar > 1 bar", 'needs "and" or "or"'],
  [`${"(".repeat(MAX_QUERY_NESTING + 1)}bar > 1`, "nests deeper than the limit of 32"],
  [`${"not ".repeat(500)}bar > 1`, "nests deeper"],
  ["bar > 1".padEnd(MAX_QUERY_LENGTH + 1), "limit of 4096 characters"],
])("mistake %#", (source, message) => expect(() => parseQuery(source)).toThrow(message));

test("the deepest negation allowed takes one pass over a bar for each level", () => {
  expect(barsOf(`${"not ".repeat(MAX_QUERY_NESTING)}note.pitch == 84`)).toEqual([2]);
});

test("random queries agree with a plain evaluation, and damaged ones are answered or refused", () => {
  const random = seeded(2026);
  const comparisons = {
    "==": (a, b) => a === b,
    "!=": (a, b) => a !== b,
    "<": (a, b) => a < b,
    ">=": (a, b) => a >= b,
  };
  const fields = {
    bar: (_, bar) => bar.bar,
    "note.velocity": (one) => one.velocity,
    "note.channel": (one) => one.channel,
  };
  const generate = (depth: number) => {
    const kind = depth === 0 ? "compare" : random.pick(["compare", "and", "or", "not"]);
    if (kind === "compare") {
      const [[field, read], [operator, compare]] = [fields, comparisons].map((table) =>
        random.pick(Object.entries(table)),
      );
      const value = random.pick([0, 1, 2, 3, 9, 80, 120]);
      return { source: `${field} ${operator} ${value}`, holds: (one, bar) => compare(read(one, bar), value) };
    }
    const [a, b] = [generate(depth - 1), generate(depth - 1)];
    if (kind === "not")
      return { source: `not ${a.source}`, holds: (_, bar) => !bar.struck.some((one) => a.holds(one, bar)) };
    const holds = (...row) =>
      kind === "and" ? a.holds(...row) && b.holds(...row) : a.holds(...row) || b.holds(...row);
    return { source: `(${a.source} ${kind} ${b.source})`, holds };
  };
  const scraps = [
    ...FIELDS.keys(),
    ..."( ) ' \" \\ == = < not and __proto__ C4 Cb-9 Cmaj 1e999 -0 \0 \ud800 𝄞".split(" "),
    " ",
    "",
  ];
  let refused = 0;
  for (let round = 0; round < 2000; round++) {
    const { source, holds } = generate(4);
    const expected = SONG.bars.filter((bar) => bar.struck.some((one) => holds(one, bar))).map(({ bar }) => bar);
    expect(barsOf(source), source).toEqual(expected);
    const words = source.split(" ");
    words.splice(random.below(words.length), random.below(2), random.pick(scraps) + random.pick(["", ...scraps]));
    try {
      barsOf(words.join(" "));
    } catch (error) {
      expect(error.facts?.code, words.join(" ")).toBe("bad-query");
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(1000);
  expect(refused).toBeLessThan(2000);
});

test("a query searches each version where it came in, newest first", async () => {
  const repo = await startScenario();
  const solo = (symbols) => songBytes(track("Piano", chords(symbols)));
  const first = await repo.commit({ "a.mid": solo("C Am"), "b.mid": solo("Dm") }, "one");
  await repo.commit({ "a.mid": solo("Am C") }, "two");
  await repo.commit({ "a.mid": solo("C Am") }, "three");
  const found = async (params) =>
    (await repo.call("midi.query", { expression: "harmony.quality == min", ...params })).map(
      ({ commit_message, track, bar, chord }) => `${commit_message} ${track} ${bar} ${chord}`,
    );
  const every = ["three a.mid 2 Amin", "two a.mid 1 Amin", "one a.mid 2 Amin", "one b.mid 1 Dmin"];
  expect(await found({})).toEqual(every);
  for (const params of [{ max_results: 2 }, { to: first }, { from: first, to: "HEAD" }]) {
    expect(await found(params)).toEqual(every.slice(0, 2));
  }
  expect(await found({ track: "b.mid" })).toEqual(every.slice(3));
});
