import { midiPlugin } from "../../src/plugins/midi/plugin.ts";

/** Merges through the plugin. `rules` are strategies by dimension, and `choices` sides by clash id. */
export function merge(base, ours, theirs, { rules = {}, choices = {}, names = undefined } = {}) {
  const strategyFor = (dimension) => rules[dimension] ?? "auto";
  return midiPlugin.merge(base, ours, theirs, {
    path: "song.mid",
    strategyFor,
    names,
    choices: new Map(Object.entries(choices)),
  });
}
