// Exporters number channels from the top of the score, so adding a part renumbers those below it.
import { describe, expect, test } from "vitest";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { seeded } from "../support/random.ts";
import { heard, unlike } from "./heard.ts";
import { merge } from "./merging.ts";
import { controller, message, note, resaved, song, track } from "./songs.ts";

const PROGRAMS = { flute: 73, violin: 40, piano: 0, cello: 42, bass: 33 };

function partOf(name, channel, extra) {
  const program = PROGRAMS[name] ?? 80 + Number(name);
  const random = seeded(program);
  const notes = Array.from({ length: 16 }, (_, beat) => note(40 + random.below(30), beat, 1, { channel }));
  return [
    message("program", 0, program, 0, channel),
    controller(7, 0, 50 + (program % 50), channel),
    notes,
    extra?.(channel) ?? [],
  ];
}

const LAYOUTS = {
  "format 1": (parts) => song(...parts.map((items) => track("", items))),
  "format 0": (parts) => resaved({ ...song(track("", parts.flat())), format: 0 }),
};

describe.each(Object.keys(LAYOUTS))("in %s", (layout) => {
  const score = (names, extras = {}) =>
    LAYOUTS[layout](names.split(" ").map((name, at) => partOf(name, at < 9 ? at : at + 1, extras[name])));
  const base = score("flute piano bass");
  const expectClean = (ours, theirs, wanted) => {
    for (const { state, clashes } of [merge(base, ours, theirs), merge(base, theirs, ours)]) {
      expect([clashes, unlike(heard(wanted), heard(state))]).toEqual([[], []]);
    }
  };
  const more = (channel) => [note(20, 3.5, 0.25, { channel }), controller(10, 6, 1, channel)];

  test("two added parts leave every other part its sound", () => {
    expectClean(
      score("flute violin piano bass"),
      score("flute piano cello bass"),
      score("flute violin piano cello bass"),
    );
    expectClean(
      score("flute piano bass violin"),
      score("flute piano bass cello"),
      score("flute piano bass violin cello"),
    );
  });

  test("notes and controllers follow their part to its new channel", () => {
    expectClean(
      score("flute violin piano bass"),
      score("flute piano bass", { bass: more }),
      score("flute violin piano bass", { bass: more }),
    );
    expectClean(score("flute bass"), score("flute piano bass", { bass: more }), score("flute bass", { bass: more }));
  });

  test("an addition to a part that was replaced does not go to its successor", () => {
    const { clashes } = merge(base, score("flute cello bass"), score("flute piano bass", { piano: more }));
    expect(clashes).toMatchObject([
      { address: "Acoustic grand piano", description: expect.stringContaining("removed in ours") },
    ]);
  });

  test("a removed part stays removed when the other side only renumbered it", () => {
    expectClean(score("flute bass"), score("flute violin piano bass"), score("flute violin bass"));
  });

  test("with no channel free, it is a conflict", () => {
    const full = "0 1 2 3 4 5 6 7 8 9 10 11 12 13";
    const { clashes } = merge(score(full), score(`${full} violin`), score(`${full} cello`));
    expect(clashes).toMatchObject([{ description: expect.stringContaining("no channel is free") }]);
  });

  test("the diff names the instrument, and passes over the channels", () => {
    expect(diffMidi(base, score("flute violin piano bass"))).toMatchObject({
      lines: ["+ Violin added (16 notes)"],
      bump: "minor",
    });
    expect(diffMidi(base, score("flute bass")).lines).toEqual(["- Acoustic grand piano removed (16 notes)"]);
    expect(diffMidi(base, score("bass piano flute"))).toMatchObject({
      summary: "no musical change",
      lines: expect.arrayContaining([expect.stringContaining("channels renumbered")]),
    });
  });
});

test("two different parts for one new instrument are a conflict", () => {
  const withViolin = (pitch) =>
    song(track("", partOf("flute", 0)), track("", message("program", 0, 40, 0, 1), note(pitch, 0, 4, { channel: 1 })));
  expect(merge(song(track("", partOf("flute", 0))), withViolin(60), withViolin(61)).clashes).toHaveLength(1);
});

test("drums have names, and changes to the setup are one line after the music", () => {
  const kit = (level, ...hits) =>
    song(
      track("Track 1", partOf("flute", 0), controller(91, 0, level), controller(93, 0, level)),
      track(
        "30",
        controller(10, 0, level, 9),
        [36, 38, ...hits].map((pitch, beat) => note(pitch, beat, 0.5, { channel: 9 })),
      ),
    );
  expect(diffMidi(kit(1), kit(2, 42)).lines).toEqual([
    "+ Drums, bar 1 beat 3: closed hi-hat added (eighth note, velocity 80)",
    "~ setup of Flute, Drums: reverb, chorus, pan (3 events)",
  ]);
});
