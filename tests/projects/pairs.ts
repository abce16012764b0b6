// Pairs of edits that apply to any project. Each edit takes the format's `edits` and a text, and gives null if the
// project offers nothing to edit in that way.
import { expect } from "vitest";
import { toolsFor } from "./in-process.ts";

const rename = (track, name) => (edits, text) => edits.renameTrack(text, track, name);
const add = (index, name) => (edits, text) => edits.addTrack(text, index, name);
const last = (edit) => (edits, text) => edit(edits.trackCount(text) - 1)(edits, text);
const send = (from, to) => (edits, text) => edits.addSend(text, from, to);
const pitch = (nth, by) => (edits, text) => edits.setPitch(text, nth, by);
const tempo = (bpm) => (edits, text) => edits.setTempo(text, bpm);
const volume = (track, gain) => (edits, text) => edits.setVolume(text, track, gain);
const device = (track, which) => (edits, text) => edits.addDevice(text, track, which);
const automate = (track) => (edits, text) => edits.addAutomation(text, track);
const marker = (name, bar) => (edits, text) => edits.addMarker(text, name, bar);
const remove = (track) => (edits, text) => edits.removeTrack(text, track);
const insertBar = (edits, text) => edits.insertBar(text, 3);

/** The second edit comes first in the expected result, so that the numbers in both mean what they do in the base. */
export const SEPARATE = {
  "two renames": [
    rename(0, "Ours"),
    last((track) => (edits, text) => (track > 0 ? rename(track, "Theirs")(edits, text) : null)),
  ],
  "a track on each side": [add(0, "Ours"), add(1, "Theirs")],
  "a track against a send": [add(0, "Ours"), send(0, 1)],
  "a bar against a later note": [insertBar, pitch(-1, 1)],
  "a pitch against that note's velocity": [pitch(0, 1), (edits, text) => edits.setVelocity(text, 0, 33)],
  "two notes": [pitch(0, -1), pitch(-1, 1)],
  "a moved clip against a note": [(edits, text) => edits.moveClip(text, -1, 64), pitch(-1, 1)],
  "a tempo against a level": [tempo(97), volume(0, 0.25)],
  "devices on two tracks": [device(0, 0), device(1, 1)],
  "a level against automation on it": [volume(1, 0.25), automate(1)],
  "automation on two tracks": [automate(0), automate(1)],
  "two markers": [marker("Ours", 2), marker("Theirs", 4)],
  "a removed track against a rename": [remove(1), rename(0, "Theirs")],
  "a scene against a track": [(edits, text) => edits.addScene(text, 1), add(0, "Theirs")],
  "a track against a bar": [
    add(0, "Ours"),
    (edits, text) => (text.includes("<museScore") ? insertBar(edits, text) : null),
  ],
};

export const CLASHING = {
  "two names for a track": [rename(0, "Ours"), rename(0, "Theirs")],
  "two pitches for a note": [pitch(0, 1), pitch(0, 2)],
  "two tempos": [tempo(97), tempo(151)],
  "two levels": [volume(0, 0.25), volume(0, 0.75)],
  "a removed track against its new name": [remove(1), rename(1, "Theirs")],
};

/** Runs pairs on one project, with each side's save noise added. Returns how many of them applied to it. */
export function tryPairs(label: string, format, bytes, names: readonly string[]): number {
  const { merge } = toolsFor(format.name);
  const text = format.unpack(bytes);
  const saved = (edited, seed) => format.pack(format.noise(edited, seed), bytes);
  const applied = names.filter((name) => {
    const [first, second] = SEPARATE[name] ?? CLASHING[name];
    const where = `${label}: ${name}`;
    const edited = [first, second].map((edit) => edit(format.edits, text));
    if (edited.includes(null)) return false;
    const [ours, theirs] = edited.map((one, at) => saved(one, at + 1));
    const merged = merge(bytes, ours, theirs);
    const known = Math.max(...[ours, theirs].map((side) => format.faults(side).length));
    expect.soft(format.faults(merged.bytes).length, where).toBeLessThanOrEqual(known);
    if (name in CLASHING) {
      expect.soft(merged.clashes, where).toEqual([expect.not.stringMatching(/^the whole file/)]);
      expect.soft(format.read(merged.bytes), where).toEqual(format.read(ours));
      expect.soft(format.read(merge(bytes, ours, theirs, "theirs").bytes), where).toEqual(format.read(theirs));
      return true;
    }
    expect.soft(merged.clashes, where).toEqual([]);
    // Where both sides append something, ours comes first.
    const both = name.startsWith("automation on") ? second(format.edits, edited[0]) : first(format.edits, edited[1]);
    if (both !== null) expect.soft(format.read(merged.bytes), where).toEqual(format.read(format.pack(both, bytes)));
    return true;
  });
  return applied.length;
}
