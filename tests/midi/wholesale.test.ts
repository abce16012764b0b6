// One side transposes, slides or loosens a passage, and the other makes a small edit in it.
import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { seeded } from "../support/random.ts";
import { merge } from "./merging.ts";
import { BEAT, controller, meta, note, song, tempo, track } from "./songs.ts";

const BAR = 4 * BEAT;
const inPart = (part, items) => items.flat().map((item) => ({ ...item, part }));

/** Eight bars in which nothing but its place tells a note from the next. */
const BAND = [
  inPart("Tempo", [tempo(100), meta(6, 20, "Chorus")]),
  inPart("Lead", [
    Array.from({ length: 64 }, (_, at) => note(60 + ((at * at + (at >> 3)) % 11), at / 2, 0.25)),
    [2, 18, 22, 26].map((beat) => controller(7, beat, 90)),
  ]),
  inPart(
    "Bass",
    Array.from({ length: 32 }, (_, beat) => note([36, 36, 43, 41][beat % 4], beat, 0.5, { channel: 1 })),
  ),
].flat();

function fileOf(items) {
  const parts = [...new Set(items.map(({ part }) => part))];
  const itemsOf = (name) => items.filter(({ part }) => part === name).map(({ part, ...item }) => item);
  return song(...parts.map((name) => track(name, itemsOf(name))));
}

const timeOf = (item) => item.start ?? item.tick;
const at = (item, time) => ({ ...item, ["start" in item ? "start" : "tick"]: time });
const notes =
  (change, only = undefined) =>
  (items) =>
    items.map((item) => ("pitch" in item && (only ?? item.part) === item.part ? { ...item, ...change(item) } : item));
const both = (first, second) => (items) => second(first(items));

const transposed = (by, part = undefined) => notes(({ pitch }) => ({ pitch: pitch + by }), part);
const softer = notes(({ velocity }) => ({ velocity: velocity - 10 }));
const loosened = notes(({ start, velocity, channel }) => {
  const random = seeded(start + channel);
  return { start: start + random.below(9), velocity: velocity + random.below(3) };
});
const barInserted = (items) => items.map((item) => (timeOf(item) < 2 * BAR ? item : at(item, timeOf(item) + BAR)));
const inBar = (bar) => (item) => Math.floor(timeOf(item) / BAR) + 1 === bar;
const barRepeated = (items) => [
  ...barInserted(items),
  ...items.filter(inBar(2)).map((item) => at(item, timeOf(item) + BAR)),
];
const barCut = (items) =>
  items.flatMap((item) => (inBar(3)(item) ? [] : timeOf(item) < 2 * BAR ? item : at(item, timeOf(item) - BAR)));

const halvesSwapped = (items) =>
  items.map((item) => (item.part === "Tempo" ? item : at(item, (timeOf(item) + 4 * BAR) % (8 * BAR))));
const halfTime = (items) => items.map((item) => at(item, 2 * timeOf(item)));

const added =
  (part, ...more) =>
  (items) => [...items, ...inPart(part, more)];
const shortened = (part) => notes(({ start }) => start === 21 * BEAT && { duration: 30 }, part);

const merged = (ours, theirs, options = {}) => merge(fileOf(BAND), fileOf(ours(BAND)), fileOf(theirs(BAND)), options);
const differences = ({ state }, edit) => diffMidi(state, fileOf(edit(BAND))).detail;
const words = ({ clashes }) => clashes.map(({ address, description }) => `${address}: ${description}`);

test.each([
  ["transposed and played softer", both(transposed(2), softer)],
  ["loosened", loosened],
  ["pushed along by a bar that is repeated", barRepeated],
  ["pushed along and played softer", both(barInserted, softer)],
  ["pushed along and loosened", both(barInserted, loosened)],
  ["pulled forward by a cut", barCut],
  ["written out in half time", halfTime],
])("an edit stays on its note in music that was %s", (_, wholesale) => {
  for (const part of ["Lead", "Bass"]) {
    const result = merged(wholesale, shortened(part));
    expect([result.clashes, differences(result, both(shortened(part), wholesale))], part).toEqual([[], []]);
  }
});

test.each([
  ["transposed and loosened", both(transposed(2), loosened)],
  ["transposed and pushed along", both(transposed(2), barInserted)],
])("no note is taken for added or removed in music that was %s", (_, wholesale) => {
  const { edits } = diffMidi(fileOf(BAND), fileOf(wholesale(BAND)));
  const intervals = edits.flatMap(({ kind, before, after }) => (kind === "note" ? after?.pitch - before?.pitch : []));
  expect(intervals).toEqual(Array(96).fill(2));
});

test("an edit follows its section to another place", () => {
  const result = merged(halvesSwapped, shortened("Lead"));
  expect([result.clashes, differences(result, both(shortened("Lead"), halvesSwapped))]).toEqual([[], []]);
});

test("a controller that one side removed does not come back with the bars that the other pushed along", () => {
  const removed = (items) => items.filter(({ tick }) => tick !== 22 * BEAT);
  const result = merged(barInserted, removed);
  expect([result.clashes, differences(result, both(removed, barInserted))]).toEqual([[], []]);
});

const moved = notes(({ start }) => start === 0 && { start: 21.25 * BEAT }, "Lead");
const pad = added("Pad", note(48, 20, 4, { channel: 2 }), note(50, 24, 4, { channel: 2 }));

const corrected = (by) => notes(({ start, pitch }) => start === 21 * BEAT && { pitch: pitch + by }, "Lead");
const inBars = (from, to, edit) => (items) => {
  const isInside = (item) => timeOf(item) >= (from - 1) * BAR && timeOf(item) < to * BAR;
  return [...items.filter((item) => !isInside(item)), ...edit(items.filter(isInside))];
};
const leadDelayed = notes(({ start }) => start >= 2 * BAR && { start: start + BAR }, "Lead");

test.each([
  ["a note into a transposed part", transposed(2, "Lead"), added("Lead", note(84, 21))],
  ["a note after the end of a transposed part", transposed(-12, "Lead"), added("Lead", note(84, 40))],
  ["a part into a new key", transposed(3), pad],
  ["a part into a section in a new key", inBars(5, 8, transposed(3)), pad],
  ["a part after an inserted bar", barInserted, pad],
  ["a moved note after an inserted bar", barInserted, moved],
  ["a note into a section that moved", halvesSwapped, added("Lead", note(84, 21))],
  ["a controller after a repeated bar", barRepeated, added("Bass", controller(10, 21, 0, 1))],
  ["a tempo after a cut", barCut, added("Tempo", tempo(80, 28))],
  ["a note into a softer passage", softer, added("Lead", note(84, 21))],
  ...[-5, -2, 1, 2, 12].map((by) => [`a note corrected by ${by} into a new key`, transposed(2), corrected(by)]),
  ["a corrected note into a part that went up an octave", transposed(12, "Lead"), corrected(1)],
  ["a part that went up an octave into a new key", transposed(2), transposed(12, "Lead")],
  ["a section's modulation into a new key", transposed(2), inBars(7, 8, transposed(1))],
  ["a section's modulation by the same step into a new key", transposed(2), inBars(7, 8, transposed(2))],
  ["a part that went down an octave into a section's modulation", inBars(7, 8, transposed(1)), transposed(-12, "Lead")],
  [
    "a note into the first of two dynamics",
    both(inBars(3, 5, both(softer, softer)), inBars(6, 8, softer)),
    added("Lead", note(84, 13)),
  ],
])("a wholesale edit carries %s", (_, wholesale, edit) => {
  for (const result of [merged(wholesale, edit), merged(edit, wholesale)]) {
    expect([words(result), differences(result, both(edit, wholesale))]).toEqual([[], []]);
  }
});

test("a note that was corrected back to its old pitch shows in the diff, and is not lost in a cut", () => {
  const edit = both(corrected(-2), transposed(2));
  expect(diffMidi(fileOf(BAND), fileOf(edit(BAND))).lines).toEqual([
    "~ whole piece up 2 semitones",
    expect.stringMatching(/^~ Lead, bar 6 beat 2: .* pitch to /),
  ]);
  const sixthCut = (items) =>
    items.flatMap((item) => (inBar(6)(item) ? [] : timeOf(item) < 5 * BAR ? item : at(item, timeOf(item) - BAR)));
  expect(words(merged(sixthCut, edit))).toEqual([expect.stringContaining("bar 6 cut")]);
});

test.each([
  ["two new keys", transposed(2), transposed(3)],
  ["a new key, and the same step in most of the piece", transposed(2), inBars(1, 6, transposed(2))],
  ["one part's transposition, and the same step in one of its notes", transposed(12, "Lead"), corrected(12)],
])("%s cannot be combined", (_, ours, theirs) => {
  expect(merged(ours, theirs).clashes).not.toEqual([]);
});

test.each([
  [
    notes(({ start, pitch }) => start >= 20 * BEAT && start < 22 * BEAT && { pitch: pitch + 2 }, "Lead"),
    added("Lead", note(84, 21)),
    "Lead, bar 6 beat 2: ours: passage transposed +2",
    "C6 stays",
  ],
  [leadDelayed, added("Lead", note(84, 21)), "Lead, bar 6 beat 2: ours: passage moved 4 beats later", "C6 stays"],
  [halfTime, added("Lead", note(84, 21)), "Lead, bar 6 beat 2: ours: passage moved 21 beats later", "C6 stays"],
])(
  "what is put into a short transposition, or a part that moved alone, is a clash, and can stay or go along: %#",
  (wholesale, edit, ...wording) => {
    const result = merged(wholesale, edit);
    expect(words(result)).toEqual([expect.stringContaining(wording[0])]);
    expect(result.clashes[0].description).toContain(`theirs: ${wording[1]}`);
    expect(differences(result, both(edit, wholesale))).toEqual([]);
    const [{ id, dimension }] = result.clashes;
    expect(differences(merged(wholesale, edit, { choices: { [id]: "theirs" } }), both(wholesale, edit))).toEqual([]);
    const united = merged(edit, wholesale, { rules: { [dimension]: "union" } });
    expect([united.clashes, differences(united, both(edit, wholesale))]).toEqual([[], []]);
  },
);

test("a note put into a bar that was cut is a clash", () => {
  const result = merged(barCut, added("Lead", note(84, 9)));
  expect(words(result)).toEqual([expect.stringContaining("ours: bar 3 cut; theirs: C6 added in Lead, bar 3 beat 2")]);
  expect(differences(result, barCut)).toEqual([]);
  const choices = { [result.clashes[0].id]: "theirs" };
  const edit = added("Lead", note(84, 9));
  expect(differences(merged(barCut, edit, { choices }), edit)).toEqual([]);
  // The bar that comes back is in the new key, like all the rest.
  const inNewKey = merged(both(barCut, transposed(2)), edit, { choices });
  expect([inNewKey.clashes, differences(inNewKey, both(edit, transposed(2)))]).toEqual([[], []]);
});

test.each([
  ["in another track", transposed(2, "Lead"), added("Bass", note(30, 21, 1, { channel: 1 }))],
  ["as a new track, where only one part was transposed", transposed(2, "Lead"), pad],
  ["as a new track, where the key is the same", transposed(12), pad],
  ["on the drums", transposed(2), added("Kit", note(36, 21, 1, { channel: 9 }))],
  ["before the bar that was inserted", barInserted, added("Lead", note(84, 7))],
  ["among notes that were only loosened", loosened, added("Lead", note(84, 21))],
])("a note added %s merges as written", (_, wholesale, edit) => {
  const result = merged(wholesale, edit);
  expect([result.clashes, differences(result, both(wholesale, edit))]).toEqual([[], []]);
});

test("a side that made the same move has already put its note in the right place", () => {
  const wholesale = both(transposed(2), barInserted);
  const more = both(wholesale, added("Lead", note(84, 21)));
  const result = merged(wholesale, more);
  expect([result.clashes, differences(result, more)]).toEqual([[], []]);
});
