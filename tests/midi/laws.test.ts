import { expect, test } from "vitest";
import { applyEdits } from "../../src/plugins/midi/diff/apply.ts";
import { diffMidi } from "../../src/plugins/midi/diff/diff.ts";
import { atDivision } from "../../src/plugins/midi/model/resolution.ts";
import { seeded } from "../support/random.ts";
import { merge } from "./merging.ts";
import { BEAT, controller, message, meta, note, resaved, song, tempo, track } from "./songs.ts";

const ROUNDS = Number(process.env.MUSE_MIDI_ROUNDS ?? 400);

/** Few pitches and beats, so that duplicates, overlaps and shared ticks are common. */
function itemFor(random, channel) {
  const beat = random.below(16) / 2;
  const sounded = () =>
    note(60 + random.below(5), beat, random.pick([0, 0.5, 1, 1, 2]), { channel, velocity: random.pick([60, 80]) });
  return random.pick([
    ...Array(8).fill(sounded),
    () => controller(random.pick([7, 64, 6, 101]), beat, random.pick([0, 127]), channel),
    () => message("program", beat, random.below(3), 0, channel),
    () => tempo(random.pick([90, 120]), beat),
    () => meta(random.pick([1, 6]), beat, random.pick(["A", "B"])),
  ])();
}

function partFor(random, channel) {
  const items = Array.from({ length: 4 + random.below(12) }, () => itemFor(random, channel));
  return { name: `Part ${channel}`, channel, items };
}

function edited(parts, random) {
  const at = random.below(parts.length);
  const part = parts[at];
  const index = random.below(part.items.length);
  const withItems = (items) => parts.with(at, { ...part, items });
  const changeNote = (change) => () =>
    withItems(part.items.map((item, i) => (i === index && "pitch" in item ? { ...item, ...change(item) } : item)));
  return random.pick([
    changeNote(({ pitch }) => ({ pitch: pitch + 1 + random.below(2) })),
    changeNote(() => ({ velocity: 1 + random.below(127) })),
    changeNote(({ start }) => ({ start: start + BEAT / 2 })),
    changeNote(({ duration }) => ({ duration: duration + BEAT })),
    () => withItems([...part.items, itemFor(random, part.channel)]),
    () => withItems([itemFor(random, part.channel), ...part.items]),
    () => withItems(part.items.toSpliced(index, 1)),
    random.pick([
      () => withItems(part.items.map((item) => ("pitch" in item ? { ...item, pitch: item.pitch + 2 } : item))),
      () => parts.toSpliced(at, 0, partFor(random, 4 + random.below(8))),
      () => (parts.length > 1 ? parts.toSpliced(at, 1) : parts),
      () => parts.with(at, { ...part, name: `Take ${random.below(3)}` }),
      () => parts.toReversed(),
    ]),
  ])();
}

function* histories() {
  for (let seed = 0; seed < ROUNDS; seed++) {
    const random = seeded(seed);
    const parts = Array.from({ length: 1 + random.below(3) }, (_, channel) => partFor(random, channel));
    const fileOf = (all) => song(...all.map(({ name, items }) => track(name, items)));
    const side = () => {
      let now = parts;
      for (let edits = 1 + random.below(3); edits > 0; edits--) now = edited(now, random);
      return resaved(atDivision(fileOf(now), random.pick([BEAT, BEAT, BEAT, 96, 960])));
    };
    yield { seed: `seed ${seed}`, base: fileOf(parts), ours: side(), theirs: side() };
  }
}

const eventsOf = (file) => [file.division, ...file.tracks.map(({ events }) => JSON.stringify(events))];

/** The same events in another container, so that the merge cannot just hand back a side. */
const repacked = (file) => resaved({ ...file, container: { ...file.container, trailing: Buffer.of(0) } });

test("one side unchanged gives the other, and equal sides give that side", () => {
  for (const { seed, base, ours } of histories()) {
    for (const sides of [
      [ours, base],
      [base, ours],
      [ours, ours],
      [ours, repacked(base)],
      [repacked(base), ours],
      [ours, repacked(ours)],
    ]) {
      const { state, clashes } = merge(base, ...sides);
      expect([clashes, eventsOf(state)], seed).toEqual([[], eventsOf(ours)]);
    }
  }
});

test("swapping the sides gives the same events, or conflicts both ways", () => {
  let clean = 0;
  for (const { seed, base, ours, theirs } of histories()) {
    const [one, other] = [merge(base, ours, theirs), merge(base, theirs, ours)];
    expect(one.clashes.length > 0, seed).toBe(other.clashes.length > 0);
    if (one.clashes.length > 0) continue;
    clean++;
    expect(eventsOf(one.state), seed).toEqual(eventsOf(other.state));
  }
  expect(clean).toBeGreaterThan(ROUNDS / 2);
  expect(clean).toBeLessThan(ROUNDS);
});

test("applying a diff gives the same music", () => {
  for (const { seed, base, ours } of histories()) {
    const applied = resaved(applyEdits(base, JSON.parse(JSON.stringify(diffMidi(base, ours).edits))));
    expect(diffMidi(applied, ours).edits, seed).toEqual([]);
  }
});
