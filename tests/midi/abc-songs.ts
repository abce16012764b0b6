// Random songs with repeated sections, edits to their source, and their export by abc2midi. Lengths are in eighths.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { readMidi } from "../../src/plugins/midi/model/read.ts";

export const EIGHTH = 240;
export const PROGRAMS = { flute: 73, violin: 40, piano: 0, cello: 42, bass: 33, drums: null };

const SCALE = [0, 2, 4, 5, 7, 9, 11];
const degree = (step) => 12 * Math.floor(step / 7) + SCALE[((step % 7) + 7) % 7];
const RHYTHMS = [[2, 2, 2, 2], [2, 1, 1, 2, 2], [4, 2, 2], [3, 1, 4], [1, 1, 2, 4], [4, 4], [2, 2, 1, 1, 1, 1], [8]];
const DYNAMICS = { f: "!f!", p: "!p!" };

const tuneBar = (random, low) =>
  random.pick(RHYTHMS).map((length) => ({ pitches: [low + degree(random.below(9))], length }));
const rest = (length) => [{ pitches: [], length }];

function newBar(random, groove) {
  const root = random.below(6);
  const chord = [0, 2, 4].map((step) => 48 + degree(root + step));
  return {
    length: 8,
    soft: [],
    flute: tuneBar(random, 72),
    piano: [4, 4].map((length) => ({ pitches: chord, length })),
    bass: [3, 1, 2, 2].map((length, at) => ({ pitches: [36 + degree(root + (at === 2 ? 4 : 0))], length })),
    drums: groove.map((pitches) => ({ pitches, length: 2 })),
  };
}

export function randomSong(random) {
  const groove = [[36, 42], [38, 42], random.pick([[36, 42], [42]]), [38, 42]];
  const section = () => Array.from({ length: random.pick([2, 4, 4]) }, () => newBar(random, groove));
  const sections = { A: section(), B: section(), C: section(), D: [newBar(random, groove)] };
  const form = [...random.pick(["ABABCBD", "AABA", "ABCAB", "AABBCBB", "ABACABD", "CAABAB"])];
  let id = 0;
  const bars = form.flatMap((name, at) => sections[name].map((bar) => ({ ...bar, id: id++, section: at })));
  const parts = random.pick([
    ["flute", "piano", "bass", "drums"],
    ["flute", "piano", "bass", "drums"],
    ["flute", "bass"],
    ["flute"],
  ]);
  return { parts, programs: PROGRAMS, key: 0, bars, groove };
}

const mapBars = (test, change) => (song) => ({
  ...song,
  bars: song.bars.map((bar) => (test(bar) ? { ...bar, ...change(bar) } : bar)),
});

/**
 * An edit to the order of the bars. It makes or takes the bars `removes`, and puts `adds` before the bar `before`. New
 * bars have no id.
 */
export function formEdit(random, song) {
  const { bars } = song;
  const at = random.below(bars.length);
  const sectionAt = (index) => bars.filter(({ section }) => section === bars[index].section);
  const section = sectionAt(at);
  const after = section.at(-1).id + 1;
  const copies = (some) => some.map((bar) => ({ ...bar, id: null }));
  const fresh = (count) => Array.from({ length: count }, () => ({ ...newBar(random, song.groove), id: null }));
  const ids = (some) => some.map(({ id }) => id);
  const otherStart = random.pick(
    bars.filter(({ id }) => id !== section[0].id && id !== after && id === sectionAt(id)[0].id),
  )?.id;
  return random.pick([
    () => ({ name: "insert", before: at, adds: fresh(1 + random.below(3)) }),
    () => ({ name: "rest", before: at, adds: [{ length: 8, soft: [], id: null }] }),
    () => ({ name: "ending", before: bars.length, adds: fresh(2) }),
    () => ({ name: "repeat", before: after, adds: copies(section) }),
    () => ({ name: "copy", before: otherStart ?? 0, adds: copies(section) }),
    () => ({ name: "cut bar", removes: [at] }),
    () => ({ name: "cut section", removes: ids(section) }),
    () => ({ name: "move", removes: ids(section), before: otherStart ?? bars.length, moves: true }),
    () => ({ name: "three-four", shortens: ids(section) }),
  ])();
}

/** Makes edits to the order of the bars. Null if they contradict each other. */
export function rearranged(song, edits) {
  const idsOf = (some) => some.flatMap(({ removes = [], shortens = [] }) => [...removes, ...shortens]);
  const [moves, inPlace] = [edits.filter((edit) => edit.moves), edits.filter((edit) => !edit.moves)];
  const places = edits.flatMap(({ before }) => before ?? []);
  const cut = inPlace.flatMap(({ removes = [] }) => removes);
  const hasRepeats = (list) => new Set(list).size < list.length;
  if ([idsOf(moves), idsOf(inPlace), places].some(hasRepeats)) return null;
  if (places.some((place) => cut.includes(place) && cut.includes(place - 1))) return null;
  if (moves.some(({ removes }) => removes.every((id) => cut.includes(id)))) return null;

  const kept = (id) => {
    const isShortened = edits.some(({ shortens }) => shortens?.includes(id));
    return cut.includes(id) ? [] : [{ ...song.bars[id], ...(isShortened && { length: 6 }) }];
  };
  const arrivals = (place) =>
    edits
      .filter(({ before }) => before === place)
      .flatMap(
        ({ adds, removes }) => adds ?? removes.flatMap((id, at) => [...(at > 0 ? arrivals(id) : []), ...kept(id)]),
      );
  const bars = song.bars.flatMap(({ id }) => {
    const move = moves.find(({ removes }) => removes.includes(id));
    if (move === undefined) return [...arrivals(id), ...kept(id)];
    return move.removes[0] === id ? arrivals(id) : [];
  });
  return { ...song, bars: [...bars, ...arrivals(song.bars.length)] };
}

/** An edit that keeps the order of the bars. `touches` names the bars and the part that it changes. */
export function contentEdit(random, song) {
  const { id } = random.pick(song.bars);
  const inBar = (name, part, change) => ({ name, part, touches: [id], make: mapBars((bar) => bar.id === id, change) });
  const at = random.below(8);
  const later = song.bars.slice(id).map((bar) => bar.id);
  const addPart = (part, low, touches) => {
    const music = new Map(touches.map((bar) => [bar, tuneBar(random, low)]));
    const write = mapBars(
      (bar) => music.has(bar.id),
      (bar) => ({ [part]: music.get(bar.id) }),
    );
    const order = Object.keys(PROGRAMS);
    const withPart = (now) => ({ ...now, parts: order.filter((one) => one === part || now.parts.includes(one)) });
    return { name: `add ${part}`, part, touches, make: (now) => withPart(write(now)) };
  };
  const [step, rewrite, tempo, key] = [
    random.pick([-2, -1, 1, 2]),
    tuneBar(random, 72),
    60 + random.below(30),
    random.pick([-2, 1, 2, 5]),
  ];
  const repitched = (notes) =>
    notes.map((one, index) => (index === at % notes.length ? { ...one, pitches: [one.pitches[0] + step] } : one));
  const edits = [
    inBar("note", "flute", ({ flute }) => ({ flute: repitched(flute) })),
    inBar("rewrite", "flute", () => ({ flute: rewrite })),
    // A tempo on the first bar is the whole song's, and stays at the start.
    ...(id > 0 ? [inBar("tempo", "flute tempo", () => ({ tempo }))] : []),
    inBar("bass rhythm", "bass", ({ bass }) => ({ bass: Array(4).fill({ pitches: bass[0].pitches, length: 2 }) })),
    inBar("crash", "drums", ({ drums }) => ({
      drums: drums.with(0, { pitches: [...drums[0].pitches, 49], length: 2 }),
    })),
    inBar("silence", "drums", () => ({ drums: rest(8) })),
    inBar("pedal", "piano pedal", () => ({ pedal: true })),
    {
      name: "softer",
      part: "bass dynamics",
      touches: [],
      make: mapBars(
        (bar) => later.includes(bar.id),
        () => ({ soft: ["bass"] }),
      ),
    },
    {
      name: "program",
      part: "bass program",
      touches: [],
      make: (now) => ({ ...now, programs: { ...now.programs, bass: 35 } }),
    },
    { name: "key", part: "flute key", touches: [], make: (now) => ({ ...now, key }) },
    {
      name: "remove piano",
      part: "piano",
      touches: [],
      make: (now) => ({ ...now, parts: now.parts.filter((one) => one !== "piano") }),
    },
    addPart(
      "violin",
      60,
      song.bars.map((bar) => bar.id),
    ),
    addPart("cello", 43, later.slice(0, 3)),
  ];
  return random.pick(
    edits.filter(({ name, part }) => name.startsWith("add") || song.parts.includes(part.split(" ")[0])),
  );
}

const KEYS = { "-2": "Bb", 0: "C", 1: "Db", 2: "D", 5: "F" };
const LETTERS = ["=C", "^C", "=D", "^D", "=E", "=F", "^F", "=G", "^G", "=A", "^A", "=B"];

function abcPitch(pitch) {
  const octave = Math.floor(pitch / 12) - 5;
  return LETTERS[pitch % 12] + (octave < 0 ? ",".repeat(-octave) : "'".repeat(octave));
}

function abcBar(song, part, bar, last) {
  let left = bar.length;
  const notes = (bar[part] ?? rest(8)).flatMap(({ pitches, length }) => {
    const kept = Math.min(length, left);
    left -= kept;
    const spelt = pitches.map((pitch) => `${abcPitch(pitch + (part === "drums" ? 0 : song.key))}${kept}`).join("");
    return kept === 0 ? [] : pitches.length === 0 ? `z${kept}` : pitches.length > 1 ? `[${spelt}]` : spelt;
  });
  const pedal = (value) => `[I:MIDI=control 64 ${value}]`;
  if (bar.pedal && part === "piano") notes.splice(0, 1, pedal(127), notes[0], pedal(0));
  const marks = [
    // abc2midi misplaces the time signatures of a voice that begins with rests, so only the first voice has them.
    bar.length !== (last?.length ?? 8) && part === song.parts[0] && `[M:${bar.length / 2}/4]`,
    bar.tempo && part === song.parts[0] && `[Q:1/4=${bar.tempo}]`,
    DYNAMICS[bar.soft.includes(part) ? "p" : "f"],
  ];
  return `${marks.filter(Boolean).join("")}${notes.join(" ")} |`;
}

/** Exports through a file in `folder`. */
export function exported(song, folder) {
  const voices = song.parts.flatMap((part, index) => [
    `V:${index + 1}`,
    part === "drums" ? "%%MIDI channel 10" : `%%MIDI program ${song.programs[part]}`,
    ...song.bars.map((bar, at) => abcBar(song, part, bar, song.bars[at - 1])),
  ]);
  const header = ["X:1", "T:Song", "M:4/4", "L:1/8", "Q:1/4=100", `K:${KEYS[song.key]}`];
  writeFileSync(`${folder}/song.abc`, `${[...header, ...voices].join("\n")}\n`);
  execFileSync("abc2midi", [`${folder}/song.abc`, "-o", `${folder}/song.mid`, "-silent"]);
  return readMidi(readFileSync(`${folder}/song.mid`));
}
