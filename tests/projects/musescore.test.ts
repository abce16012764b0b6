import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { toolsFor } from "./in-process.ts";

const { diff, merge, expectMerge, expectClash } = toolsFor("musescore");

const tag = (name, ...content) => `<${name}>${content.flat(Infinity).join("")}</${name.split(" ")[0]}>`;
const note = (pitch, ...more) => tag("Note", more, tag("pitch", pitch), tag("tpc", 14 + ((pitch * 7 + 1) % 12) - 1));
const chord = (length, pitches, ...more) =>
  tag(
    "Chord",
    tag("durationType", length),
    more,
    [pitches].flat().map((pitch) => note(pitch)),
  );
const bar = (...events) => tag("Measure", tag("voice", events));
const halves = (first, second, ...before) => bar(before, chord("half", first), chord("half", second));
const REST = bar(tag("Rest", tag("durationType", "measure"), tag("duration", "4/4")));
const keyOf = (fifths) => tag("KeySig", tag("accidental", fifths));
const slur = (end, bars) =>
  tag('Spanner type="Slur"', end === "next" ? tag("Slur") : "", tag(end, tag("location", tag("measures", bars))));

/** `staves` has the bars of each part, by its name. */
function score(staves, { version = "3.01", more = "", ids = [] } = {}) {
  const parts = Object.keys(staves).map((name, at) =>
    tag(
      ids.length > 0 ? `Part id="${ids[at]}"` : "Part",
      tag(`Staff id="${at + 1}"`),
      tag("trackName", name),
      tag("Instrument", tag("instrumentId", name)),
    ),
  );
  const music = Object.values(staves).map((bars, at) => tag(`Staff id="${at + 1}"`, bars));
  return `${tag(`museScore version="${version}"`, tag("Score", parts, music, more))}\n`;
}

const TUNE = [halves(60, 62), halves(64, 65), halves(67, 69), halves(71, 72)];
const flute = (bars, options?) => score({ Flute: bars }, options);

test("notes, words and layout are told apart", () => {
  const lyric = tag("Lyrics", tag("text", "la"));
  const edited = [
    halves(60, 61),
    bar(chord("half", 64, lyric), chord("half", 65, tag("StemDirection", "up"))),
    REST,
    ...TUNE.slice(2),
  ];
  expect(diff(flute(TUNE), flute(edited))).toMatchObject({
    summary: "1 bar added, 1 note changed, 1 lyric added, layout changed",
    lines: ["+ bar 3 added", "~ Flute, bar 1: D4 to C#4", '~ Flute, bar 2: lyric "la" added, layout (StemDirection)'],
  });
});

describe("bars", () => {
  test("a slur that crosses an inserted bar keeps its ends", () => {
    const slurred = (distance) => [
      bar(chord("whole", 60, slur("next", distance))),
      bar(chord("whole", 62, slur("prev", -distance))),
    ];
    const plain = [bar(chord("whole", 60)), bar(chord("whole", 62))];
    const { text } = merge(flute(plain), flute(plain.toSpliced(1, 0, REST)), flute(slurred(1)));
    expect(text).toBe(flute(slurred(2).toSpliced(1, 0, REST)));
  });

  test("a staff added on one side gets rests for the bars inserted on the other", () => {
    const cello = [48, 50, 52, 53].map((pitch) => bar(chord("whole", pitch)));
    const longer = TUNE.toSpliced(2, 0, halves(80, 81));
    const wanted = score({ Flute: longer, Cello: cello.toSpliced(2, 0, REST) });
    expectMerge(flute(TUNE), flute(longer), score({ Flute: TUNE, Cello: cello }), wanted);
  });

  test("a cut bar against an edit in it comes back in every staff", () => {
    const duet = (bars) => score({ Flute: bars, Oboe: bars });
    const theirs = score({ Flute: TUNE, Oboe: TUNE.with(1, halves(64, 66)) });
    expectClash(duet(TUNE), duet(TUNE.toSpliced(1, 1)), theirs, /^bar 2: ours: removed; theirs: F4 to F#4/);
    expect(merge(duet(TUNE), duet(TUNE.toSpliced(1, 1)), theirs, "theirs").text).toBe(theirs);
  });

  test("a removed staff against an edit in it comes back whole", () => {
    const duet = (bars) => score({ Flute: TUNE, Cello: bars });
    const low = [halves(40, 41), halves(43, 45), halves(47, 48), halves(50, 52)];
    const theirs = duet(low.with(0, halves(40, 42)).with(3, halves(50, 53)));
    expectClash(duet(low), flute(TUNE), theirs, /^Cello: /);
    expect([undefined, "theirs"].map((pick) => merge(duet(low), flute(TUNE), theirs, pick).text)).toEqual([
      flute(TUNE),
      theirs,
    ]);
  });

  test("different bars inserted at one place clash, and equal ones are one", () => {
    const inserted = (pitch, bars = TUNE) => flute(bars.toSpliced(2, 0, halves(pitch, pitch)));
    expectClash(flute(TUNE), inserted(80), inserted(50), /^bar 3: .*same place/);
    const edited = TUNE.with(0, halves(59, 62));
    expectMerge(flute(TUNE), inserted(80), inserted(80, edited), inserted(80, edited));
  });

  test("a bar inserted among equal ones clashes with an edit to them, unless it is at the end", () => {
    const gap = (...bars) => flute([TUNE[0], ...bars, TUNE[1]]);
    expectClash(gap(REST, REST), gap(REST, REST, REST), gap(REST, TUNE[2]), /among equal ones/);
    const ending = (...bars) => flute([TUNE[0], ...bars]);
    expectMerge(ending(REST, REST), ending(REST, REST, REST), ending(TUNE[2], REST), ending(TUNE[2], REST, REST));
  });

  test("a multi-bar rest is dropped once a bar under it has notes", () => {
    const multi = tag('Measure len="8/4"', tag("multiMeasureRest", 2), tag("voice"));
    const base = [TUNE[0], REST, multi, REST];
    const ours = flute(base.with(0, TUNE[1]));
    const filled = merge(flute(base), ours, flute(base.with(3, TUNE[3])));
    expect(filled.text).toBe(flute([TUNE[1], REST, TUNE[3]]));
    expect(merge(flute(base), ours, flute([...base, TUNE[2]])).text).toContain("multiMeasureRest");
    expect(merge(flute(base), ours, flute([TUNE[0], REST, TUNE[3]])).text).toBe(flute([TUNE[1], REST, TUNE[3]]));
  });
});

describe("the whole file conflicts if", () => {
  const whole = (words) => new RegExp(`^the whole file: .*${words}`);

  test("a tie would skip an inserted bar", () => {
    const tie = (end, bars) => slur(end, bars).replaceAll("Slur", "Tie");
    const held = (...notes) => notes.map((one) => bar(tag("Chord", tag("durationType", "whole"), one)));
    const plain = held(note(60), note(60));
    const tied = held(note(60, tie("next", 1)), note(60, tie("prev", -1)));
    expectClash(flute(plain), flute(tied), flute(plain.toSpliced(1, 0, TUNE[1])), whole("skips a bar"));
  });

  test("a voice would overrun a bar that the other side shortened", () => {
    const second = (measure) => measure.replace("</Measure>", `${tag("voice", chord("whole", 48))}</Measure>`);
    const short = bar(chord("half", 60)).replace("<Measure>", '<Measure len="2/4">');
    expectClash(flute([TUNE[0]]), flute([short]), flute([second(TUNE[0])]), whole("does not fit"));
  });

  test("a new staff would lack the key of a new bar", () => {
    const ours = flute([...TUNE, halves(80, 81, keyOf(2))]);
    expectClash(flute(TUNE), ours, score({ Flute: TUNE, Cello: TUNE }), whole("a bar with a key"));
  });

  test("both sides moved a bar", () => {
    const long = [...TUNE, halves(74, 76), halves(77, 79), halves(81, 83)];
    const moved = (to) => flute(long.slice(1).toSpliced(to, 0, long[0]));
    expectClash(flute(long), moved(3), moved(6), whole("moved or removed it too"));
  });

  test("the zip's list of files would be wrong", () => {
    const zipped = (name, bars, more = {}) =>
      zipSync({
        "META-INF/container.xml": Buffer.from(`<container><rootfile full-path="${name}"/></container>`),
        [name]: Buffer.from(flute(bars)),
        ...more,
      });
    const theirs = zipped("b.mscx", TUNE, { "Pictures/p.png": Buffer.from("p") });
    const { clashes } = merge(zipped("a.mscx", TUNE), zipped("a.mscx", TUNE.slice(1)), theirs);
    expect(clashes).toEqual([expect.stringMatching(whole("files"))]);
  });
});

test("of two new elements with one eid, the later is left to get a new one", () => {
  const marked = (at) => (bars) =>
    bars.with(at, bars[at].replace("<voice>", `<voice>${tag("Fermata", tag("eid", 7))}`));
  const { text } = merge(flute(TUNE), flute(marked(0)(TUNE)), flute(marked(3)(TUNE)));
  expect([text.match(/<Fermata>/g).length, text.match(/<eid>/g).length]).toEqual([2, 1]);
});

describe("within a bar", () => {
  test("notes merge where the rhythm is shared, and a chord stays in order", () => {
    const { text } = merge(flute([halves(60, 62)]), flute([halves([60, 67], 62)]), flute([halves([60, 64], 63)]));
    expect(text).toBe(flute([halves([60, 64, 67], 63)]));
  });

  test("a new rhythm clashes with an edit to the voice", () => {
    const ours = flute([bar(chord("quarter", 60), chord("quarter", 60), chord("half", 62))]);
    expectClash(flute([halves(60, 62)]), ours, flute([halves(60, 63)]), /^Flute, bar 1: /);
  });

  test("a slur whose start lost a clash loses its end too", () => {
    const base = flute([bar(chord("whole", 60)), bar(chord("whole", 62))]);
    const ours = flute([halves(60, 60), bar(chord("whole", 62))]);
    const theirs = flute([bar(chord("whole", 60, slur("next", 1))), bar(chord("whole", 62, slur("prev", -1)))]);
    expect(merge(base, ours, theirs)).toMatchObject({ text: ours, clashes: [expect.stringMatching(/^Flute, bar 1/)] });
  });

  test("a new key clashes with edits in the bars that it governs, and not with those before", () => {
    const keyed = (bars) => flute(bars.with(1, halves(64, 65, keyOf(2))));
    expectClash(flute(TUNE), keyed(TUNE), flute(TUNE.with(3, halves(71, 74))), /^Flute, bar 4: .*changed its key/);
    const early = TUNE.with(0, halves(59, 62));
    expectMerge(flute(TUNE), keyed(TUNE), flute(early), keyed(early));
    expectClash(
      flute(TUNE),
      keyed(TUNE),
      score({ Flute: TUNE, Cello: TUNE.map(() => REST) }),
      /^the whole file: .*key/,
    );
  });

  test("a tie onto a note that the other side changed conflicts as a whole", () => {
    const tie = (end, bars) => slur(end, bars).replaceAll("Slur", "Tie");
    const whole = (...notes) => flute(notes.map((one) => bar(tag("Chord", tag("durationType", "whole"), one))));
    const tied = whole(note(60, tie("next", 1)), note(60, tie("prev", -1)));
    expectClash(whole(note(60), note(60)), whole(note(60), note(62)), tied, /^the whole file: .*lost an end/);
  });
});

test("versions of different releases conflict as a whole, and a pick takes that side's bytes", () => {
  const [ours, theirs] = [flute(TUNE.with(0, halves(59, 62))), flute(TUNE, { version: "4.50" })];
  expectClash(
    flute(TUNE),
    ours,
    theirs,
    "the whole file: it was saved in different formats (MuseScore 3.01, MuseScore 4.50)".replace(/[()]/g, "."),
  );
  expect(merge(flute(TUNE), ours, theirs, "theirs").text).toBe(theirs);
});

describe("linked parts", () => {
  const withPart = (bars) => flute(bars, { more: /<Score>.*<\/Score>/.exec(flute(bars))[0] });
  const [first, last] = [TUNE.with(0, halves(59, 62)), TUNE.with(3, halves(71, 74))];

  test("merge with the score", () => {
    expect(merge(withPart(TUNE), withPart(first), withPart(last)).text).toBe(withPart(first.with(3, last[3])));
  });

  test("get the bars that the other side inserted", () => {
    const inserted = (bars) => withPart(bars.toSpliced(1, 0, REST));
    expect(merge(withPart(TUNE), inserted(TUNE), withPart(last)).text).toBe(inserted(last));
  });

  test("take a clashing bar from one side, even where only one side changed the part", () => {
    const duet = (top, low) =>
      score({ Flute: top, Cello: low }, { more: /<Score>.*<\/Score>/.exec(score({ Cello: low }))[0] });
    const [ours, theirs] = [duet(first, TUNE), duet(TUNE.with(0, halves(58, 62)), first)];
    expectClash(duet(TUNE, TUNE), ours, theirs, /^bar 1: /);
    expect([undefined, "theirs"].map((pick) => merge(duet(TUNE, TUNE), ours, theirs, pick).text)).toEqual([
      ours,
      theirs,
    ]);
  });

  test.each([
    ["parts were added or removed", flute(last)],
    ["part has other bars", withPart(TUNE).replace(TUNE[3], TUNE[3] + REST)],
  ])("make the whole file conflict if %s", (words, theirs) => {
    expectClash(withPart(TUNE), withPart(first), theirs, new RegExp(`^the whole file: .*${words}`));
  });

  test("keep their multi-bar rests, or conflict as a whole", () => {
    const multi = tag('Measure len="8/4"', tag("multiMeasureRest", 2), tag("voice"));
    const base = withPart([TUNE[0], REST, REST]);
    expectClash(
      base,
      withPart([TUNE[0], REST, multi, REST]),
      withPart([TUNE[0], REST, TUNE[1]]),
      /^the whole file: .*multi-bar rest/,
    );
  });

  test("do not conflict with a save that changed nothing", () => {
    const longer = flute([...TUNE, REST]);
    const resaved = withPart(TUNE).replace("<Score>", "<programVersion>3.2.3</programVersion><Score>");
    expect(merge(withPart(TUNE), resaved, longer)).toMatchObject({ clashes: [], text: longer });
  });
});

test("a link finds its element though one side's save changed every eid", () => {
  const marked = (eid, first, second) =>
    score({
      Flute: [halves(first, 62, tag("Tempo", tag("eid", eid)))],
      Oboe: [halves(second, 62, tag("Tempo", tag("linkedTo", eid)))],
    });
  const theirs = marked("new", 60, 60).replace(/(.*)<durationType>half/, "$1<dots>0</dots><durationType>half");
  const { text, clashes } = merge(marked("old", 60, 60), marked("old", 59, 60), theirs);
  expect([clashes, text.match(/old|new/g)]).toEqual([[], ["old", "old"]]);
});

test("in a zip, new parts get ids of their own, and the mixer follows", () => {
  const zipped = (names, picture) => {
    const ids = names.map((_, at) => at + 1);
    const tracks = names.map((instrumentId, at) => ({ instrumentId, partId: `${ids[at]}`, volume: -at }));
    const staves = Object.fromEntries(names.map((name, at) => [name, at === 0 ? TUNE : TUNE.map(() => REST)]));
    return zipSync({
      "META-INF/container.xml": Buffer.from('<container><rootfile full-path="song.mscx"/></container>'),
      "song.mscx": Buffer.from(score(staves, { version: "4.50", ids })),
      "audiosettings.json": Buffer.from(JSON.stringify({ tracks })),
      "Thumbnails/thumbnail.png": Buffer.from(picture),
    });
  };
  const merged = merge(zipped(["Flute"], "a"), zipped(["Flute", "Oboe"], "b"), zipped(["Flute", "Horn"], "c"));
  const files = Object.entries(unzipSync(merged.bytes)).map(([name, bytes]) => [name, Buffer.from(bytes).toString()]);
  const {
    "song.mscx": text,
    "audiosettings.json": mixer,
    "Thumbnails/thumbnail.png": picture,
  } = Object.fromEntries(files);
  expect([merged.clashes, picture, text.match(/Part id="\d"/g)]).toEqual([
    [],
    "b",
    [1, 2, 3].map((id) => `Part id="${id}"`),
  ]);
  expect(JSON.parse(mixer).tracks.map((one) => `${one.partId} ${one.instrumentId}`)).toEqual([
    "1 Flute",
    "2 Oboe",
    "3 Horn",
  ]);
  expect(merged.notice).toContain("MuseScore 4");
});
