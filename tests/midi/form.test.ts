// Songs are spelt as letters, one for each bar. `-` is a bar of rest, and a small letter is its bar with one note changed.
import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { seeded } from "../support/random.ts";
import { heard, unlike } from "./heard.ts";
import { merge } from "./merging.ts";
import { BEAT, controller, message, note, song, tempo, timeSignature, track } from "./songs.ts";

function barOf(letter, beat, length, channel) {
  const random = seeded(letter.toUpperCase().charCodeAt(0) * 16 + channel);
  const pitches = Array.from({ length: 4 }, () => 72 - 24 * channel + random.below(12));
  if (channel === 0 && letter !== letter.toUpperCase()) pitches[1] = 90;
  return letter === "-" ? [] : pitches.slice(0, length).map((pitch, at) => note(pitch, beat + at, 1, { channel }));
}

/** A digit before a letter gives that bar so many beats. */
function spelt(form, ...more) {
  const [meters, lead, bass] = [[], [], []];
  let [beat, meter] = [0, 0];
  for (const [, digit = 4, letter] of form.matchAll(/(\d)?(\D)/g)) {
    const length = Number(digit);
    if (length !== meter) meters.push(timeSignature(length, 4, beat));
    lead.push(barOf(letter, beat, length, 0));
    bass.push(barOf(letter, beat, length, 1));
    [beat, meter] = [beat + length, length];
  }
  const bassTrack = track("Bass", message("program", 0, 33, 0, 1), bass);
  return song(track("Meter", tempo(100), meters), track("Lead", lead), bassTrack, ...more);
}

const words = ({ clashes }) => clashes.map(({ address, description }) => `${address}: ${description}`);
const differences = ({ state }, wanted) => unlike(heard(wanted), heard(state));

test.each([
  ["ABXYCDEF", "+ 2 bars inserted at bar 3 (16 notes)"],
  ["AB-CDEF", "+ 1 bar inserted at bar 3 (silent)"],
  ["ABCDCDEF", "+ bars 3-4 repeated"],
  ["ABCDEABF", "+ bars 1-2 copied to bar 6"],
  ["ABEF", "- bars 3-4 cut (16 notes)"],
  ["ABCD", "- bars 5-6 cut (16 notes)"],
  ["ABCDEFXY", "+ 2 bars added at the end (16 notes)"],
  ["ADEFBC", "~ bars 2-3 moved to bar 5"],
  ["A3B3CDEF", "~ bars 2-3 changed from 4/4 to 3/4"],
  ["1XABCDEF", "+ pickup of 1 beat added (2 notes)"],
])("the diff to %s is: %s", (form, line) => {
  expect(diffMidi(spelt("ABCDEF"), spelt(form)).lines).toEqual([line]);
});

test("a change of meter is a major bump, but not one that only slid", () => {
  const bumpTo = (form) => diffMidi(spelt("AB3C3D"), spelt(form)).bump;
  expect(["AXB3C3D", "AB3CD"].map(bumpTo)).toEqual(["patch", "major"]);
});

test("form comes first, other edits are placed in the new bars, and what merely slid is marked in the JSON", () => {
  const { lines, summary, edits, outline } = diffMidi(spelt("ABCD"), spelt("AXBcD"));
  expect(lines).toEqual([
    "+ 1 bar inserted at bar 2 (8 notes)",
    expect.stringMatching(/^~ Lead, bar 4 beat 2: .* pitch to F#6$/),
  ]);
  expect(summary).toBe("1 bar inserted at bar 2, 1 note changed");
  expect(outline).toEqual([
    {
      kind: "inserted",
      description: "1 bar inserted at bar 2",
      before: { division: BEAT, from: 4 * BEAT, to: 4 * BEAT },
      after: { division: BEAT, from: 4 * BEAT, to: 8 * BEAT },
    },
  ]);
  expect(edits.filter(({ implied }) => implied).map(({ changes }) => changes)).toEqual(Array(23).fill(["moved"]));
});

test.each([
  ["ABCDEF", "-ABCDEF", "ABCD-EF", "-ABCD-EF"],
  ["ABCDEF", "AXBCDEF", "ABCDYZEF", "AXBCDYZEF"],
  ["ABCDEF", "ACDEF", "ABCDF", "ACDF"],
  ["ABCDEF", "ABDEF", "ABCXDEF", "ABXDEF"],
  ["ABCDEF", "ABXCDeF", "aBXCDEF", "aBXCDeF"],
  ["ABCDEFGH", "AEFGBCDH", "ABcDEFGH", "AEFGBcDH"],
  ["ABCDEFGH", "AEFGBCDH", "ABCXDEFGH", "AEFGBCXDH"],
  ["ABCDEF", "A3B3CDEF", "AbCDEXF", "A3b3CDEXF"],
  ["ABCDEF", "1XABCDEF", "ABCDCDEF", "1XABCDCDEF"],
  ["ABCABD", "ABABCABD", "ABCaBD", "ABABCaBD"],
])("%s, %s and %s merge to %s", (...forms) => {
  const [base, ours, theirs, wanted] = forms.map((form) => spelt(form));
  for (const result of [merge(base, ours, theirs), merge(base, theirs, ours)]) {
    expect([words(result), differences(result, wanted)]).toEqual([[], []]);
  }
});

test.each([
  ["ABCD", "ABXCD", "ABYCD", "bar 3: ours: 1 bar inserted at bar 3, starting "],
  ["ABCD", "ABCDXY", "ABCDZ", "the ending: ours: 2 bars added at the end, starting "],
  ["ABCDE", "ABE", "ABcDE", "bars 3-4: ours: bars 3-4 cut; theirs: "],
  ["ABCDE", "ABE", "ABCXDE", "ours: bars 3-4 cut; theirs: 1 bar inserted at bar 4"],
  ["ABCDE", "ADE", "ABE", "ours: bars 2-3 cut; theirs: bars 3-4 cut"],
  ["ABCBCD", "ABCD", "AbCBCD", "the music there repeats"],
  ["ABCBCD", "ABCD", "ABCbCD", "the music there repeats"],
  ["ABCDE", "A3B3C3DE", "ABXCDE", "ours: bars 2-4 changed from 4/4 to 3/4; theirs: 1 bar inserted at bar 3"],
  ["ABCDEFGH", "AEFGBCDH", "ABCFGHDE", "moved to"],
])("%s, %s and %s are one clash, and either side can be taken", (...row) => {
  const [base, ours, theirs] = row.slice(0, 3).map((form) => spelt(form));
  const result = merge(base, ours, theirs);
  expect(words(result)).toEqual([expect.stringContaining(row[3])]);
  const taken = merge(base, ours, theirs, { choices: { [result.clashes[0].id]: "theirs" } });
  expect([taken.clashes, differences(taken, theirs)]).toEqual([[], []]);
  if (!row[3].includes("repeats")) expect(differences(result, ours)).toEqual([]);
});

test.each([
  ["a repeat", "ABCBCD", "AbCD"],
  ["a repeat of which one copy was rewritten", "ABCDEBCDXF", "ABCdEF", "ABCDEF"],
  ["one of two equal sections that moved", "ABCDABEF", "aBABCDEF", "ABABCDEF"],
  ["a rotation of equal sections", "CDABCDABE", "ABCDaBCDE", "ABCDABCDE"],
  ["equal sections that were interleaved", "ABEFABEFG", "aBABEFEFG", "ABABEFEFG"],
])("an edit whose place depends on how %s is read is a clash", (_, ours, theirs, base = "ABCD") => {
  expect(words(merge(spelt(base), spelt(ours), spelt(theirs)))).toEqual([expect.stringContaining("in doubt")]);
});

/** The same music a beat late, with no time signature to mark its pickup. */
function offBarLines(form) {
  const [meter, ...parts] = spelt(form).tracks;
  const late = (event) => (event.type.startsWith("note") ? { ...event, tick: event.tick + BEAT } : event);
  return song(meter, ...parts.map(({ events }) => ({ events: events.map(late), end: 0 })));
}

test.each([
  ["ABEF", "ABCDeF", "ABeF"],
  ["ABXYCDEF", "AbcDEF", "AbXYcDEF"],
  ["ADEBCF", "AbcDEF", "ADEbcF"],
])("after an unmarked pickup, %s and %s merge to %s", (...forms) => {
  const [base, ours, theirs, wanted] = ["ABCDEF", ...forms].map(offBarLines);
  const result = merge(base, ours, theirs);
  expect([words(result), differences(result, wanted)]).toEqual([[], []]);
});

test.each(["ABCDEFXY", "ABCD"])(
  "after an unmarked pickup, nothing of the ending %s stays if it is turned down",
  (form) => {
    const [base, ours, theirs] = ["ABCDEF", form, "ABCDEFZW"].map(offBarLines);
    const [{ id }] = merge(base, ours, theirs).clashes;
    const result = merge(base, ours, theirs, { choices: { [id]: "theirs" } });
    expect([words(result), differences(result, theirs)]).toEqual([[], []]);
  },
);

const pad = (...notes) =>
  track(
    "Pad",
    notes.map(([beat, length]) => note(30, beat, length, { channel: 2 })),
  );

test.each([
  ["is held into bars that were cut", "ABE", pad([4, 8])],
  ["ends with a bar that was lengthened", "A5BCDE", pad([4, 4])],
])("a new note that %s is a clash", (_, form, part) => {
  expect(words(merge(spelt("ABCDE"), spelt(form), spelt("ABCDE", part)))).toEqual([
    expect.stringContaining("added in Pad"),
  ]);
});

test("a note that was lengthened with its bar gets its length back if the new meter is turned down", () => {
  const [base, ours] = [spelt("ABCD", pad([4, 4])), spelt("A5BCD", pad([4, 5]))];
  const theirs = spelt("ABXCD", pad([4, 4]));
  const result = merge(base, ours, theirs, { choices: { [merge(base, ours, theirs).clashes[0].id]: "theirs" } });
  expect([words(result), differences(result, theirs)]).toEqual([[], []]);
});

test("an edit to bars that were rewritten in a new meter is a clash, but not to bars that were only barred anew", () => {
  const inThree = (file) =>
    song(track("Meter", tempo(100), timeSignature(4, 4), timeSignature(3, 4, 8)), ...file.tracks.slice(1));
  const [base, theirs] = [spelt("ABCDEFGH", pad([0, 1], [9, 1])), spelt("ABCDEFgH", pad([0, 1], [9, 1]))];
  expect(words(merge(base, inThree(base), theirs))).toEqual([]);
  const rewritten = inThree(spelt("ABCDEFGH", pad([0, 1], [10, 1])));
  expect(words(merge(base, rewritten, theirs))).toEqual([expect.stringContaining("changed from 4/4 to 3/4")]);
});

test("two drum fills in place of the same hits clash", () => {
  const kit = (...fill) =>
    track(
      "Kit",
      note(36, 0, 0.5, { channel: 9 }),
      fill.map(([pitch, beat]) => note(pitch, beat, pitch / 256, { channel: 9 })),
    );
  const [base, ours, theirs] = [
    [[40, 4]],
    [
      [48, 6],
      [48, 6.5],
    ],
    [
      [56, 7],
      [56, 7.5],
    ],
  ].map((fill) => spelt("AB", kit(...fill)));
  expect(words(merge(base, ours, theirs))).toEqual([
    expect.stringContaining("Kit, bar 2: different music for one place"),
  ]);
});

test("a union rule keeps both insertions, ours first", () => {
  const result = merge(spelt("ABCD"), spelt("ABXCD"), spelt("ABYCD"), { rules: { notes: "union" } });
  expect([result.clashes, differences(result, spelt("ABXYCD"))]).toEqual([[], []]);
});

test("a clash keeps its id after the user has settled the form", () => {
  const high = (pitch, beat) => track("Pad", note(pitch, beat, 1, { channel: 2 }));
  const sides = [spelt("ABCDE", high(50, 16)), spelt("AXYBCDE", high(51, 24)), spelt("AZBCDE", high(52, 20))];
  const [form, pitch] = merge(...sides).clashes;
  expect(merge(...sides, { choices: { [form.id]: "theirs" } }).clashes.map(({ id }) => id)).toEqual([pitch.id]);
});

test("a new part plays in the bars that the other side repeated", () => {
  const chords = (...pitches) =>
    track(
      "Pad",
      pitches.map((pitch, bar) => note(pitch, 4 * bar, 4, { channel: 2 })),
    );
  const result = merge(spelt("ABCD"), spelt("ABCBCD"), spelt("ABCD", chords(50, 52, 53, 55)));
  expect([result.clashes, differences(result, spelt("ABCBCD", chords(50, 52, 53, 52, 53, 55)))]).toEqual([[], []]);
});

test("a note that both sides held across their insertions is held across both", () => {
  const drone = (beats) => track("Drone", note(30, 0, beats, { channel: 2 }));
  const result = merge(spelt("ABCD", drone(16)), spelt("AXBCD", drone(20)), spelt("ABCYD", drone(20)));
  expect([result.clashes, differences(result, spelt("AXBCYD", drone(24)))]).toEqual([[], []]);
});

test("a pedal that is released on the bar line is not held through inserted bars", () => {
  const pedal = track("Pedal", controller(64, 4, 127), controller(64, 8, 0));
  const result = merge(spelt("ABCD"), spelt("ABXCD"), spelt("ABCD", pedal));
  expect([result.clashes, differences(result, spelt("ABXCD", pedal))]).toEqual([[], []]);
});

test("two sides that fill one silent bar of a part differently clash", () => {
  expect(words(merge(spelt("A-CD"), spelt("AXCD"), spelt("AYCD")))).toEqual([
    expect.stringContaining("Lead, bar 2: different music for one place"),
    expect.stringContaining("Bass, bar 2: different music for one place"),
  ]);
});

test("clashes name the branches", () => {
  const result = merge(spelt("ABCD"), spelt("ABcD"), spelt("ABD"), { names: { ours: "main", theirs: "short" } });
  expect(words(result)).toEqual([expect.stringMatching(/main \(ours\): .*; short \(theirs\): bar 3 cut$/)]);
});
