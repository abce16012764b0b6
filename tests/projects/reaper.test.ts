import { describe, expect, test } from "vitest";
import { toolsFor } from "./in-process.ts";

const { diff, merge, expectMerge, expectClash } = toolsFor("reaper");

const block = (opening, ...lines) => [`<${opening}`, ...lines.flat(Infinity).map((line) => `  ${line}`), ">"];
const project = (...lines) => `${block('REAPER_PROJECT 0.1 "7.0/linux" 1', "TEMPO 120 4 4", lines).join("\n")}\n`;
const track = (name, ...lines) => block(`TRACK {${name}}`, `NAME ${name}`, "VOLPAN 1 0 -1 -1 1", lines);
const item = (name, at, length, ...lines) =>
  block("ITEM", `POSITION ${at}`, `LENGTH ${length}`, `IGUID {${name}}`, `NAME ${name}`, `GUID {${name}-take}`, lines);
const plugin = (name, state = "AAAA", ...lines) => [
  "BYPASS 0 0 0",
  block(`VST "VST: ${name} (Vendor)" ${name}.dll`, state),
  `FXID {${name}}`,
  lines,
];
const send = (from) => `AUXRECV ${from} 0 1 0 0 0 0 0 0 -1:U 0 -1 ''`;

/** Notes are `[beat, pitch, velocity]`, each half a beat long. */
function events(notes, more = []) {
  const hex = (value) => value.toString(16).padStart(2, "0");
  const timed = notes.flatMap(([beat, pitch, velocity = 96]) => [
    [beat * 960, `90 ${hex(pitch)} ${hex(velocity)}`],
    [beat * 960 + 480, `80 ${hex(pitch)} 00`],
  ]);
  const all = [...more, ...timed, [32 * 960, "b0 7b 00"]].sort((a, b) => a[0] - b[0]);
  return all.map(([tick, message], at) => `E ${tick - (all[at - 1]?.[0] ?? 0)} ${message}`);
}
const midi = (notes, more?) => block("SOURCE MIDI", "HASDATA 1 960 QN", events(notes, more));
const withNotes = (notes, more?) => project(track("Keys", item("Verse", 0, 16, midi(notes, more))));
const TUNE = [60, 62, 64, 67, 69, 65].map((pitch, at) => [at * 2, pitch]);

test("a diff speaks of tracks, clips, notes and devices, and hides nothing", () => {
  const before = project(
    track("Vocal", block("FXCHAIN", plugin("Gate"))),
    track("Bass", item("Verse", 8, 8, midi([[4, 56]]))),
  );
  const after = project(
    track("Vocal", "NEWFANGLED 1", block("FXCHAIN", plugin("Gate", "BBBB"), plugin("Compressor"))),
    track("Bass", item("Verse", 15, 7.5, midi([[4, 57]]))),
  )
    .replace("TEMPO 120", "TEMPO 128")
    .replace("VOLPAN 1 ", "VOLPAN 0.70794578 ");
  expect(diff(before, after).lines).toEqual([
    "~ tempo 120 to 128",
    "~ Vocal: -3.0 dB, Gate plugin state changed, Compressor added, another change (NEWFANGLED)",
    "~ Bass: clip Verse moved to bar 9",
    "~ Bass, clip Verse, bar 2: G#3 to A3",
  ]);
});

test("selected notes and points, and line ends, are no musical change", () => {
  const base = project(track("Keys", block("VOLENV2", "PT 0 1 0"), item("Verse", 0, 16, midi(TUNE))));
  const saved = base.replaceAll("E 1440", "e 1440").replace("PT 0 1 0", "PT 0 1 0 0 1").replaceAll("\n", "\r\n");
  expect(diff(base, saved)).toMatchObject({ summary: "no musical change", bump: "none" });
});

test("bars follow the tempo map", () => {
  const map = block("TEMPOENVEX", "PT 0 120 1", `PT 4 60 1 ${3 + (4 << 16)}`);
  const at = (seconds) => project(map, `MARKER 1 ${seconds} Solo 0`);
  expect(diff(at(2), at(10)).lines).toEqual(["~ marker Solo moved to bar 5"]);
});

test("the result is our text with theirs spliced in, in our line ends", () => {
  const base = project(track("A"), track("B"));
  const ours = base.replace("NAME A", "NAME 'A \"one\"'").replaceAll("\n", "\r\n");
  const merged = merge(base, ours, base.replace("NAME B", 'NAME "B two"'));
  expect(merged.text).toBe(ours.replace("NAME B", 'NAME "B two"'));
});

describe("tracks", () => {
  const [kick, snare] = [track("Kick"), track("Snare")];

  test("a send follows its track", () => {
    const ours = project(track("Click"), kick, snare, track("Reverb"));
    const { text } = merge(project(kick, snare, track("Reverb")), ours, project(kick, snare, track("Reverb", send(1))));
    expect(text).toBe(project(track("Click"), kick, snare, track("Reverb", send(2))));
  });

  test("a removed track against a new send from it is one clash, settled either way", () => {
    const base = project(kick, snare, track("Room", send(1)), track("Reverb"));
    const ours = project(kick, track("Room"), track("Reverb"));
    const theirs = project(kick, snare, track("Room", send(1)), track("Reverb", send(1)));
    expectClash(base, ours, theirs, /^Snare: ours: removed; theirs: newly used in Reverb/);
    expect([merge(base, ours, theirs).text, merge(base, ours, theirs, "theirs").text]).toEqual([ours, theirs]);
  });

  test("a removed track comes back with all its items when an edit to one wins", () => {
    const bass = (at) => track("Bass", item("A", 0, 2), item("B", at, 2));
    const [base, ours, theirs] = [project(kick, bass(4)), project(kick), project(kick, bass(8))];
    expectClash(base, ours, theirs, /^Bass: /);
    expect([merge(base, ours, theirs).text, merge(base, ours, theirs, "theirs").text]).toEqual([ours, theirs]);
  });

  test("folders are kept whole", () => {
    const [open, inside, last] = ["ISBUS 1 1", "ISBUS 0 0", "ISBUS 2 -1"];
    const drums = track("Drums", open);
    expectMerge(
      project(drums, track("Kick", last)),
      project(drums, track("Kick", last), track("Bass", inside)),
      project(drums, track("Kick", inside), track("Snare", last)),
      project(drums, track("Kick", inside), track("Snare", last), track("Bass", inside)),
    );
  });

  test("two tracks put into each other conflict as a whole", () => {
    const nested = (outer, inner) => project(track(outer, "ISBUS 1 1"), track(inner, "ISBUS 2 -1"));
    const base = project(track("A", "ISBUS 0 0"), track("B", "ISBUS 0 0"));
    expectClash(base, nested("A", "B"), nested("B", "A"), /^the whole file: .* into each other/);
  });

  test("sends that would make a loop, or two new groups with one number, conflict as a whole", () => {
    const pair = (a, b) => project(track("A", a), track("B", b));
    expectClash(pair([], []), pair(send(1), []), pair([], send(0)), /^the whole file: .*feeds itself/);
    expectClash(
      pair([], []),
      pair("GROUP_FLAGS 1 1", []),
      pair([], "GROUP_FLAGS 1 1"),
      /^the whole file: .*track group/,
    );
    expectMerge(
      pair([], []),
      pair("GROUP_FLAGS 1", []),
      pair([], "GROUP_FLAGS 2"),
      pair("GROUP_FLAGS 1", "GROUP_FLAGS 2"),
    );
  });

  test("a fault that the base has already does not stop a merge", () => {
    const astray = (a, b) => project(track("A", send(9), a), track("B", b));
    expectMerge(astray([], []), astray("PERF 1", []), astray([], "PERF 1"), astray("PERF 1", "PERF 1"));
  });

  test("one new order is kept, and two clash", () => {
    const inOrder = (names, more = []) => project([...names].map((name) => track(name, name === "A" ? more : [])));
    expectMerge(inOrder("ABC"), inOrder("CAB"), inOrder("ABC", ["PERF 1"]), inOrder("CAB", ["PERF 1"]));
    expectClash(inOrder("ABC"), inOrder("CAB"), inOrder("BAC"), /order of the tracks/);
    expect(merge(inOrder("ABC"), inOrder("CAB"), inOrder("BAC"), "theirs").text).toBe(inOrder("BAC"));
  });

  test("a plugin's state is one value", () => {
    const chain = (a, b) => project(track("A", block("FXCHAIN", plugin("Gate", [a, "CCCC", b]))));
    expectClash(chain("A1", "B1"), chain("A2", "B1"), chain("A1", "B2"), /^A, Gate, plugin state: /);
  });

  test("plugins that are linked by position do not merge with a new plugin", () => {
    const chain = (...plugins) => project(track("A", block("FXCHAIN", plugins)));
    const linked = plugin("Delay", "AAAA", block("PROGRAMENV 0", "PLINK 1 0:-1 2 0"));
    const ours = chain(plugin("Tuner"), plugin("Gate"), plugin("Delay"));
    expectClash(chain(plugin("Gate"), plugin("Delay")), ours, chain(plugin("Gate"), linked), /^A/);
  });
});

describe("items", () => {
  test("an edit follows an item to another track", () => {
    const [plain, edited] = [item("Verse", 0, 16, midi(TUNE)), item("Verse", 0, 16, midi(TUNE.with(1, [2, 63])))];
    expectMerge(
      project(track("A", plain), track("B")),
      project(track("A"), track("B", plain)),
      project(track("A", edited), track("B")),
      project(track("A"), track("B", edited)),
    );
  });

  test("two new items in one place clash", () => {
    const [ours, theirs] = [project(track("A", item("X", 0, 4))), project(track("A", item("Y", 2, 4)))];
    expectClash(project(track("A")), ours, theirs, /same place/);
    expect(merge(project(track("A")), ours, theirs, "theirs").text).toBe(theirs);
  });

  test("trims at the two ends clash, though they give one length", () => {
    const placed = (at, length) => project(track("A", item("X", at, length)));
    expectClash(placed(4, 4), placed(5, 3), placed(4, 3), /^A, clip X: /);
  });

  test("a region's two ends clash", () => {
    const region = (start, end) => project(`MARKER 1 ${start} Verse 1 0 1 R {V}`, `MARKER 1 ${end} "" 1`);
    expectClash(region(0, 16), region(12, 16), region(0, 8), /^region Verse: /);
  });

  test("a crop clashes with notes added after it, and not before", () => {
    const clip = (seconds, ...notes) => project(track("A", item("X", 0, seconds, midi([[0, 60], ...notes]))));
    expectClash(clip(8), clip(2), clip(8, [6, 62]), /ended the clip before the new notes/);
    expectMerge(clip(8), clip(2), clip(8, [2, 62]), clip(2, [2, 62]));
  });

  test("a split clashes with an edit", () => {
    const ours = project(track("A", item("X", 0, 4), item("Y", 4, 4)));
    expectClash(
      project(track("A", item("X", 0, 8))),
      ours,
      project(track("A", item("X", 0, 8, "MUTE 1 0"))),
      /was split/,
    );
  });

  test("a new tempo clashes with a new item, and not with a level", () => {
    const base = project(track("A", item("X", 2, 2)), track("B"));
    const faster = project(track("A", item("X", 1, 1)), track("B")).replace("TEMPO 120", "TEMPO 240");
    expectClash(base, faster, project(track("A", item("X", 2, 2)), track("B", item("Y", 8, 2))), /changed the tempo/);
    const quieter = (text) => text.replace("VOLPAN 1 ", "VOLPAN 0.5 ");
    expectMerge(base, faster, quieter(base), quieter(faster));
  });

  test("inserted bars clash with an item added after them, and not with one before", () => {
    const song = (by, ...more) => project(track("A", item("X", 8 + by, 2)), track("B", more, item("Y", 12 + by, 2)));
    expectClash(song(0), song(2), song(0, item("Z", 10, 1)), /moved everything from bar 5 on/);
    expectMerge(song(0), song(2), song(0, item("Z", 0, 1)), song(2, item("Z", 0, 1)));
  });

  test("of two new takes only one can play", () => {
    const take = (name) => project(track("A", item("X", 0, 4, "TAKE SEL", `NAME ${name}`, `GUID {${name}}`)));
    expectClash(project(track("A", item("X", 0, 4))), take("One"), take("Two"), /take One/);
  });

  test("new groups and markers get numbers of their own", () => {
    const song = (a, b, ...markers) =>
      project(markers, track("A", item("W", 0, 1, a), item("X", 1, 1, a), item("Y", 2, 1, b), item("Z", 3, 1, b)));
    const [intro, outro] = ["MARKER 1 0 Intro 0 0 1 R {I}", "MARKER 1 8 Outro 0 0 1 R {O}"];
    const { text } = merge(song([], []), song("GROUP 1", [], intro), song([], "GROUP 1", outro));
    expect(text).toBe(song("GROUP 1", "GROUP 2", intro, outro.replace("1 8", "2 8")));
  });

  test("a pool keeps its notes when the item that held them goes", () => {
    const pooled = (name, at, notes?) =>
      item(name, at, 2, block("SOURCE MIDIPOOL", "HASDATA 1 960 QN", "POOLEDEVTS {P}", notes ? events(notes) : []));
    const edited = TUNE.with(0, [0, 59]);
    const base = project(track("A", pooled("X", 0, TUNE), pooled("Y", 2), pooled("Z", 4)));
    const ours = project(track("A", pooled("Y", 2, TUNE), pooled("Z", 4)));
    const theirs = project(track("A", pooled("X", 0, edited), pooled("Z", 4)));
    expect(merge(base, ours, theirs)).toMatchObject({ clashes: [], text: project(track("A", pooled("Z", 4, edited))) });
  });
});

describe("notes and points", () => {
  test("a pitch and a velocity of one note combine, and distances are worked out again", () => {
    const { text } = merge(
      withNotes(TUNE),
      withNotes([[1, 50], ...TUNE.with(2, [4, 65])]),
      withNotes(TUNE.with(2, [4, 64, 120])),
    );
    expect(text).toBe(withNotes([[1, 50], ...TUNE.with(2, [4, 65, 120])]));
  });

  test("two pitches for one note clash", () => {
    const [ours, theirs] = [withNotes(TUNE.with(2, [4, 65])), withNotes(TUNE.with(2, [4, 63]))];
    expectClash(withNotes(TUNE), ours, theirs, "Keys, clip Verse, bar 2, E4: ours: to F4; theirs: to D#4");
  });

  test("a note that moved far may be another, so an edit to it clashes", () => {
    expectClash(withNotes(TUNE), withNotes(TUNE.with(2, [7, 64])), withNotes(TUNE.with(2, [4, 65])), /replaced/);
  });

  test("notes that would overlap at one pitch clash", () => {
    expectClash(withNotes(TUNE), withNotes([...TUNE, [20, 50]]), withNotes([...TUNE, [20.25, 50]]), /same place/);
  });

  test("two rewrites of one passage clash", () => {
    const rewritten = (note) => withNotes([...TUNE.slice(1), note]);
    expectClash(withNotes(TUNE), rewritten([0.25, 40, 50]), rewritten([0.125, 90, 20]), /same place/);
  });

  const later = (notes) => notes.map(([beat, pitch]) => [beat < 4 ? beat : beat + 4, pitch]);

  test("an edit follows its note past an inserted bar", () => {
    const edited = TUNE.with(4, [8, 70]);
    expectMerge(withNotes(TUNE), withNotes(later(TUNE)), withNotes(edited), withNotes(later(edited)));
  });

  test.each([
    ["moved the later notes", later(TUNE)],
    ["transposed the notes", TUNE.map(([beat, pitch]) => [beat, pitch + 3])],
  ])("a new note clashes with a side that %s", (words, notes) => {
    expectClash(withNotes(TUNE), withNotes(notes), withNotes([...TUNE, [9, 48]]), words);
  });

  test("controller events merge with notes", () => {
    const pedal = [[960, "b0 40 7f"]];
    const edited = TUNE.with(0, [0, 59]);
    expect(merge(withNotes(TUNE), withNotes(edited), withNotes(TUNE, pedal)).text).toBe(withNotes(edited, pedal));
  });

  test("points merge if an untouched one lies between", () => {
    const curve = (...values) =>
      project(
        track(
          "A",
          block(
            "VOLENV2",
            values.map((value, at) => `PT ${at} ${value} 0`),
          ),
        ),
      );
    expectMerge(curve(1, 1, 1), curve(2, 1, 1), curve(1, 1, 3), curve(2, 1, 3));
    expectClash(curve(1, 1, 1), curve(2, 1, 1), curve(1, 3, 1), /^A, volume automation: /);
  });
});

test("a result that breaks an invariant conflicts as a whole", () => {
  const chains = (a, b, c) => project([a, b, c].map((plugins, at) => track(`T${at}`, block("FXCHAIN", plugins))));
  const gate = plugin("Gate");
  const merged = merge(chains(gate, [], []), chains([], gate, []), chains([], [], gate));
  expect(merged).toMatchObject({
    clashes: ["the whole file: in the merged file, a plugin is in two places"],
    text: chains([], gate, []),
  });
});
