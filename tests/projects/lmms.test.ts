import { describe, expect, test } from "vitest";
import { toolsFor } from "./in-process.ts";

const { diff, merge, expectMerge, expectClash } = toolsFor("lmms");

const attributes = (values) =>
  Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : ` ${name}="${value}"`));
const tag = (name, values, ...content) =>
  `<${name}${attributes(values).join("")}>${content.flat(Infinity).join("")}</${name}>`;

const clip = (pos, ...keys) =>
  tag(
    "pattern",
    { pos },
    keys.map((key, at) => tag("note", { key, pos: at * 48, len: 48, vol: 100 })),
  );
const track = (name, { vol = 100, pan = 0, fxch = 0, automated = [] } = {}, ...clips) =>
  tag(
    "track",
    { type: 0, name },
    tag(
      "instrumenttrack",
      { vol, pan: automated.length > 0 ? undefined : pan, fxch },
      automated.map((id) => tag("pan", { id, value: pan })),
      tag("instrument", { name: "kicker" }),
    ),
    clips,
  );
const automation = (name, id) =>
  tag(
    "track",
    { type: 5, name },
    tag("automationpattern", { pos: 0, len: 192 }, tag("time", { pos: 0, value: name.length }), tag("object", { id })),
  );
const channel = (num, name, volume = 1) =>
  tag("fxchannel", { num, name, volume }, num > 0 ? tag("send", { channel: 0, amount: 1 }) : "");
const song = (tracks, channels = [], creatorversion = "1.2.2") =>
  tag(
    "lmms-project",
    { version: "1.0", creatorversion },
    tag("head", { bpm: 120 }),
    tag("song", {}, tag("trackcontainer", {}, tracks), tag("fxmixer", {}, channel(0, "Master"), channels)),
  );

const [LOW, HIGH] = [clip(0, 30, 32, 34), clip(0, 60, 62, 64)];

test("tracks with one name are told apart by their music, even after they swap", () => {
  const [low, high] = [(vol) => track("Synth", { vol }, LOW), track("Synth", {}, HIGH)];
  expect(diff(song([low(100), high]), song([high, low(100)])).summary).toBe("1 track changed");
  expectMerge(song([low(100), high]), song([high, low(100)]), song([low(50), high]), song([high, low(50)]));
});

test("of two equal tracks, the one that was edited is the one in its place", () => {
  const twins = (first, second) => song([track("Synth", first), track("Bass", {}, LOW), track("Synth", second)]);
  expectMerge(twins({}, {}), twins({ vol: 50 }, {}), twins({}, { pan: 20 }), twins({ vol: 50 }, { pan: 20 }));
});

test("a new track in place of a removed one does not get its edits", () => {
  const base = song([track("Bass", {}, LOW)]);
  expectClash(base, song([track("Lead", {}, HIGH)]), song([track("Bass", { vol: 50 }, LOW)]), /^Bass: ours: removed/);
});

describe("automation", () => {
  test("of one parameter merges with a new value for another", () => {
    const automated = (vol) => song([track("Bass", { vol, automated: [7] }, LOW), automation("Sweep", 7)]);
    const { text } = merge(song([track("Bass", {}, LOW)]), song([track("Bass", { vol: 50 }, LOW)]), automated(100));
    expect(text).toBe(automated(50));
  });

  test("keeps its parameter when both sides hand out one id", () => {
    const tracks = (bass, lead) => [track("Bass", { automated: bass }, LOW), track("Lead", { automated: lead }, HIGH)];
    const ours = song([...tracks([7], []), automation("Sweep", 7)]);
    const { text } = merge(song(tracks([], [])), ours, song([...tracks([], [7]), automation("Wobble", 7)]));
    expect(text).toBe(song([...tracks([7], [8]), automation("Sweep", 7), automation("Wobble", 8)]));
  });

  test("on a track that the other side removed clashes", () => {
    const lead = track("Lead", {}, HIGH);
    const theirs = song([track("Bass", { automated: [7] }, LOW), lead, automation("Sweep", 7)]);
    const versions = [song([track("Bass", {}, LOW), lead]), song([lead]), theirs];
    expectClash(...versions, /^Bass: ours: removed; theirs: newly used/);
    expect(merge(...versions, "theirs").text).toBe(theirs);
  });
});

describe("mixer channels", () => {
  const routed = (bass, lead, ...channels) =>
    song([track("Bass", { fxch: bass }, LOW), track("Lead", { fxch: lead }, HIGH)], channels);

  test("that both sides add get numbers of their own, even if they look alike", () => {
    const { text } = merge(routed(0, 0), routed(1, 0, channel(1, "FX 1")), routed(0, 1, channel(1, "FX 1")));
    expect(text).toBe(routed(1, 2, channel(1, "FX 1"), channel(2, "FX 1")));
  });

  test("keep their edits when an earlier one is removed", () => {
    const both = (volume) => routed(1, 2, channel(1, "FX 1"), channel(2, "FX 2", volume));
    expectMerge(both(1), routed(0, 1, channel(1, "FX 1")), both(0.5), routed(0, 1, channel(1, "FX 1", 0.5)));
  });

  test("that would feed each other conflict as a whole", () => {
    const feeding = (num, name, to) =>
      channel(num, name).replace("</fxchannel>", `${tag("send", { channel: to })}</fxchannel>`);
    const [a, b] = [channel(1, "A"), channel(2, "B")];
    expectClash(
      routed(1, 2, a, b),
      routed(1, 2, feeding(1, "A", 2), b),
      routed(1, 2, a, feeding(2, "B", 1)),
      /feeds itself/,
    );
  });
});

test("a new pattern and a new instrument of patterns give each other a clip", () => {
  const patterns = (names, ...instruments) =>
    song(
      names.map((name, at) =>
        tag("track", { type: 1, name }, tag("bbtrack", {}, at === 0 ? tag("trackcontainer", {}, instruments) : "")),
      ),
    );
  const kick = (...clips) => track("Kick", {}, clips);
  const ours = patterns(["Intro", "Beat"], kick(clip(0, 40), clip(192, 57, 57)));
  const theirs = patterns(["Beat"], kick(clip(0, 57, 57)), track("Hat", {}, clip(0, 70)));
  const wanted = patterns(
    ["Intro", "Beat"],
    kick(clip(0, 40), clip(192, 57, 57)),
    track("Hat", {}, clip(0), clip(192, 70)),
  );
  expectMerge(patterns(["Beat"], kick(clip(0, 57, 57))), ours, theirs, wanted);

  // Each side's new pattern gets a place of its own, and a clip that belongs to none is kept.
  const added = (name, key) => patterns(["Beat", name], kick(clip(0, 57), clip(192, key), clip(999, 99)));
  const { text } = merge(patterns(["Beat"], kick(clip(0, 57), clip(999, 99))), added("Fill", 40), added("Outro", 50));
  expect(text).toBe(
    patterns(["Beat", "Fill", "Outro"], kick(clip(0, 57), clip(192, 40), clip(384, 50), clip(576, 99))),
  );
});

describe("among equal clips", () => {
  const loops = (name, keys, ...places) =>
    track(
      name,
      {},
      places.map((bar) => clip(bar * 192, ...keys)),
    );
  const edited = (...places) =>
    track(
      "Bass",
      {},
      places.map((bar, at) => clip(bar * 192, at === 1 ? 31 : 30)),
    );

  test("an edit follows an inserted bar that other tracks confirm", () => {
    const lead = (bar) => loops("Lead", [60], bar);
    expectMerge(
      song([loops("Bass", [30], 1, 2, 3), lead(2)]),
      song([loops("Bass", [30], 2, 3, 4), lead(3)]),
      song([edited(1, 2, 3), lead(2)]),
      song([edited(2, 3, 4), lead(3)]),
    );
  });

  test("it clashes where the first clip may as well have moved to the end", () => {
    const lead = loops("Lead", [60], 0);
    const versions = [loops("Bass", [30], 1, 2, 3), loops("Bass", [30], 2, 3, 4), edited(1, 2, 3)];
    expect(merge(...versions.map((bass) => song([bass, lead]))).clashes).toEqual([
      expect.stringMatching(/equal clips/),
    ]);
  });
});

test("inserted bars clash with a later clip on a track that had none", () => {
  const arranged = (bar, ...more) =>
    song([track("Bass", {}, clip(bar * 192, 30)), track("Lead", {}, clip(bar * 192, 60)), track("Pad", {}, more)]);
  expectClash(arranged(2), arranged(3), arranged(2, clip(768, 50)), /moved everything from bar 3 on/);
});

test("a clip that grew clashes with a new one in its way", () => {
  const bass = (...clips) => song([track("Bass", {}, clips)]);
  expectClash(bass(LOW), bass(clip(0, 30, 32, 34, 35, 36, 37)), bass(LOW, clip(192, 50)), /same place/);
});

test("1.2 and 1.3 conflict as a whole", () => {
  const bass = (vol) => [track("Bass", { vol }, LOW)];
  expectClash(song(bass(100)), song(bass(50)), song(bass(100), [], "1.3.0-alpha"), /different formats/);
});
