import { expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { notesOf } from "../../src/plugins/midi/model/notes.ts";
import { atDivision } from "../../src/plugins/midi/model/resolution.ts";
import { merge } from "./merging.ts";
import { controller, message, meta, note, resaved, song, tempo, track } from "./songs.ts";

const tune = [60, 62, 64, 65, 67, 69].map((pitch, beat) => note(pitch, beat));
const low = [36, 38, 43, 36].map((pitch, bar) => note(pitch, bar * 4, 2, { channel: 1 }));
const [lead, bass] = [track("Lead", tune), track("Bass", low)];
const base = song(lead, bass);
const changed = (notes, at, change) => notes.with(at, { ...notes[at], ...change });
const withLead = (...items) => song(track("Lead", items), bass);
const raised = (notes, by) => notes.map((one) => ({ ...one, pitch: one.pitch + by }));
const eventsOf = (file) => file.tracks.map(({ events }) => events);
const words = ({ clashes }) => clashes.map(({ address, description }) => `${address}: ${description}`);

function expectClean(ours, theirs, wanted, from = base) {
  for (const sides of [
    [ours, theirs],
    [theirs, ours],
  ]) {
    const { state, clashes } = merge(from, ...sides);
    expect(clashes).toEqual([]);
    expect([state.format, state.division, eventsOf(state)]).toEqual([wanted.format, wanted.division, eventsOf(wanted)]);
  }
}

test("edits to different notes and to different fields of one note combine, and a shared edit applies once", () => {
  const shared = note(72, 7);
  expectClean(
    withLead(changed(changed(tune, 0, { pitch: 59 }), 1, { duration: 240 }), shared),
    withLead(changed(changed(tune, 0, { velocity: 30 }), 2, { start: 1000 }), shared),
    withLead(
      changed(changed(changed(tune, 0, { pitch: 59, velocity: 30 }), 1, { duration: 240 }), 2, { start: 1000 }),
      shared,
    ),
  );
});

test("a transposition combines with edits in another track, and with a velocity in one of its own chords", () => {
  const chords = [...tune, note(62, 0)];
  const softer = changed(chords, 6, { velocity: 20 });
  const newBass = track("Bass", low.slice(1));
  expectClean(
    withLead(raised(chords, 2)),
    song(track("Lead", softer), newBass),
    song(track("Lead", raised(softer, 2)), newBass),
    withLead(chords),
  );
});

test("an edit follows a note that an inserted bar pushed along", () => {
  const riff = Array.from({ length: 32 }, (_, beat) => note(60 + ((beat * beat) % 7), beat));
  const pushed = (notes) => notes.map((one) => ({ ...one, start: one.start + 1920 }));
  const edit = changed(riff, 20, { pitch: 80 });
  expectClean(withLead(pushed(riff)), withLead(edit), withLead(pushed(edit)), withLead(riff));
});

test.each([
  ["sevenths up a minor third", [50, 53, 57, 60], 3, [0]],
  ["octaves up an octave", [48, 60], 12, [0, 2]],
])("an accent stays on its note of chords that keep some pitches: %s", (_, pitches, by, roots) => {
  const chords = roots.flatMap((root, bar) => pitches.map((pitch) => note(pitch + root, bar * 4, 4)));
  const accented = changed(chords, 1, { velocity: 120 });
  const { state } = merge(withLead(chords), withLead(raised(chords, by)), withLead(accented));
  expect(diffMidi(state, withLead(raised(accented, by))).edits).toEqual([]);
});

test("an edit in a sparse track follows a bar that was inserted in all tracks", () => {
  const riff = Array.from({ length: 32 }, (_, beat) => note(60 + ((beat * beat) % 7), beat));
  const pushed = (notes) => notes.map((one) => (one.start < 1920 ? one : { ...one, start: one.start + 1920 }));
  const band = (deep, high) => song(track("Bass", deep), track("Lead", high));
  const edit = changed(low, 2, { velocity: 120 });
  expectClean(band(pushed(low), pushed(riff)), band(edit, riff), band(pushed(edit), pushed(riff)), band(low, riff));
});

test("what is added to a track follows it to another channel", () => {
  const more = (channel) => [note(80, 9, 1, { channel }), controller(10, 8, 20, channel)];
  const moved = tune.map((one) => ({ ...one, channel: 4 }));
  expectClean(withLead(moved), withLead(tune, more(0)), withLead(moved, more(4)));
});

test("a side that added, removed, renamed or reordered tracks still merges", () => {
  const edit = changed(tune, 3, { pitch: 66 });
  const [edited, pad] = [track("Lead", edit), track("Pad", note(50, 0, 8, { channel: 2 }))];
  expectClean(song(pad, lead, bass), withLead(edit), song(pad, edited, bass));
  expectClean(song(lead), withLead(edit), song(edited));
  expectClean(song(track("Flute", tune), bass), withLead(edit), song(track("Flute", edit), bass));
  expectClean(song(bass, lead), withLead(edit), song(bass, edited));
  expectClean(song(lead, bass, pad), song(edited, bass, pad), song(edited, bass, pad));
});

test("edits follow a file that was split by channel", () => {
  const single = (...items) => resaved({ ...song(track("", items)), format: 0 });
  const split = (high, deep) => song(track("", tempo(90)), track("", high), track("", deep));
  const [high, deep] = [
    [...changed(tune, 0, { pitch: 59 }), note(80, 9, 3)],
    [...low, note(30, 20, 3, { channel: 1 })],
  ];
  expectClean(split(tune, low), single(tempo(90), high, deep), split(high, deep), single(tempo(90), tune, low));
  const { state } = merge(split(tune, low), single(tempo(90), tune, low), split(high, deep));
  expect([state.format, diffMidi(state, split(high, deep)).edits]).toEqual([0, []]);
});

test("the result is at a resolution that holds both sides, or is a conflict", () => {
  const offGrid = withLead(changed(tune, 1, { start: 481 }));
  expectClean(resaved(atDivision(base, 96)), offGrid, offGrid);
  const odd = (division, pitch) => {
    const file = atDivision(base, division);
    const events = [message("program", 0, pitch)].map((event) => ({ ...event, tick: 1, channel: pitch }));
    return resaved({ ...file, tracks: [...file.tracks, { events, end: 0 }] });
  };
  expect(merge(base, odd(7, 3), odd(9, 4)).state.division).toBe(63);
  expect(words(merge(base, odd(997, 3), odd(991, 4)))).toEqual([expect.stringContaining("no resolution up to 32767")]);
});

test("a result that cannot be written as intended is a conflict", () => {
  const marked = (...beats) =>
    withLead(
      tune,
      beats.map((beat) => meta(1, beat, `at ${beat}`)),
    );
  const ours = marked(500_000, 700_000);
  const { state, clashes } = merge(marked(300_000, 500_000, 700_000), ours, marked(300_000, 700_000));
  expect(clashes).toMatchObject([{ description: expect.stringContaining("cannot be written") }]);
  expect(state).toBe(ours);
});

test("a note is never struck before the last one of its pitch is released", () => {
  const pan = controller(10, 8, 1);
  const ours = song(track("Lead", tune, pan, note(72, 8)), bass);
  const events = ours.tracks[0].events;
  const strikeFirst = song(
    { events: [...events.slice(0, -3), events.at(-2), events.at(-3), events.at(-1)], end: 0 },
    bass,
  );
  const { state } = merge(withLead(tune, pan), strikeFirst, withLead(tune, pan, note(72, 7)));
  expect(state.tracks[0].events.filter(({ tick }) => tick === 3840).map(({ type }) => type)).toEqual([
    "note_off",
    "note_on",
    "controller",
  ]);
});

test("release velocities outlive a side that spells note-offs as note-ons", () => {
  const released = (release, notes = tune) => withLead(notes.map((one) => ({ ...one, release })));
  const { state } = merge(released(33), released(null), released(33, changed(tune, 0, { pitch: 59 })));
  expect(
    notesOf(state)
      .filter(({ track }) => track === 0)
      .map(({ release }) => release),
  ).toEqual(Array(6).fill(33));
});

const pedal = (down, up) => [controller(64, down, 127), controller(64, up, 0)];

test.each([
  [
    withLead(changed(tune, 5, { pitch: 70 })),
    withLead(changed(tune, 5, { pitch: 71 })),
    "Lead, bar 2 beat 2, A4: ours: pitch to A#4; theirs: pitch to B4",
  ],
  [
    withLead(tune.slice(1)),
    withLead(changed(tune, 0, { velocity: 9 })),
    "Lead, bar 1 beat 1, C4: ours: removed; theirs: softer (velocity 80 to 9)",
  ],
  [
    withLead(tune, tempo(90)),
    song(lead, track("Bass", low, tempo(100))),
    "Lead, bar 1 beat 1, tempo: ours: 90; theirs: 100",
  ],
  [
    withLead(tune, pedal(0, 12)),
    withLead(tune, pedal(5, 6)),
    "Lead, bars 1-4, sustain: ours: 2 events changed; theirs: 2 events changed",
  ],
  [
    withLead(changed(tune, 0, { duration: 1440 })),
    withLead(changed(tune, 2, { pitch: 60 })),
    "would make C4 overlap itself at bar 1 beat 3",
  ],
  [
    song(lead),
    song(lead, track("Bass", changed(low, 1, { pitch: 40 }))),
    "Bass: track removed in ours, and edited in theirs, first D2 at bar 2 beat 1",
  ],
])("clash %# is named, and either side can be taken", (ours, theirs, wording) => {
  const merged = merge(base, ours, theirs);
  expect(words(merged)).toEqual([expect.stringContaining(wording)]);
  expect(eventsOf(merged.state)).toEqual(eventsOf(ours));
  const [{ id, dimension }] = merged.clashes;
  for (const [options, wanted] of [
    [{ choices: { [id]: "theirs" } }, theirs],
    [{ rules: { [dimension]: "theirs" } }, theirs],
    [{ rules: { [dimension]: "base" } }, base],
  ]) {
    const settled = merge(base, ours, theirs, options);
    expect([settled.clashes, eventsOf(settled.state)]).toEqual([[], eventsOf(wanted)]);
  }
});

test("a pitch may not come to overlap itself across tracks that share an instrument", () => {
  const hands = (right, left, setup = []) =>
    song(track("Right", message("program", 0, 0), tune, right), track("Left", setup, note(40, 0), left));
  const clashesWith = (setup) =>
    words(merge(hands([], [], setup), hands(note(55, 8, 2), [], setup), hands([], note(55, 9), setup)));
  expect(clashesWith([])).toEqual([
    expect.stringMatching(/^Left, bar 3 beat 2, G3: .* overlap itself .* on the channel that it shares with Right$/),
  ]);
  for (const apart of [message("program", 0, 33), meta(0x21, 0, [1]), tune[0]]) expect(clashesWith(apart)).toEqual([]);
});

test("two changes to data beside the music are a clash", () => {
  const withLyrics = (file, text) =>
    resaved({ ...file, container: { ...file.container, trailing: Buffer.from(`XFKM${text}`) } });
  const sides = [withLyrics(base, "la"), withLyrics(base, "lo"), withLyrics(withLead(tune.slice(1)), "li")];
  const { clashes } = merge(...sides);
  expect(words({ clashes })).toEqual(["the data after the last track: changed on both sides"]);
  expect(merge(...sides, { choices: { [clashes[0].id]: "theirs" } }).state.container).toEqual(sides[2].container);
});

test("curves over separate spans combine", () => {
  expectClean(withLead(tune, pedal(0, 2)), withLead(tune, pedal(3, 5)), withLead(tune, pedal(0, 2), pedal(3, 5)));
});

test("a passage that clashes throughout is one conflict", () => {
  const long = Array.from({ length: 16 }, (_, beat) => note(60, beat));
  expect(words(merge(withLead(long), withLead(raised(long, 1)), withLead(raised(long, 2))))).toEqual([
    expect.stringMatching(/^Lead, bars 1-4: 16 notes clash, the first at bar 1 beat 1, C4/),
  ]);
});

test("union keeps both notes, and manual holds back edits that would combine", () => {
  const [ours, theirs] = [59, 58].map((pitch) => withLead(changed(tune, 0, { pitch })));
  const united = merge(base, ours, theirs, { rules: { notes: "union" } });
  expect([
    united.clashes,
    notesOf(united.state)
      .slice(1, 4)
      .map(({ pitch }) => pitch),
  ]).toEqual([[], [58, 59, 62]]);
  expect(words(merge(base, ours, withLead(tune.slice(0, 5)), { rules: { notes: "manual" } }))).toEqual([
    expect.stringContaining("manual rule"),
  ]);
});

test("files added on both sides merge only if they are the same music", () => {
  expect(merge(null, base, resaved(atDivision(base, 96))).clashes).toEqual([]);
  expect(merge(null, base, song(lead)).clashes).toHaveLength(1);
});
