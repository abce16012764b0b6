import type { DomainPlugin } from "../../core/plugin-api/contract.ts";
import { applyEdits } from "./diff/apply.ts";
import { diffMidi, NO_FILE } from "./diff/diff.ts";
import type { MidiEdit } from "./diff/edits.ts";
import { DIMENSIONS } from "./dimensions.ts";
import { mergeMidi } from "./merge/merge.ts";
import type { MidiFile } from "./model/file.ts";
import { readMidi } from "./model/read.ts";
import { writeMidi } from "./model/write.ts";

export const midiPlugin: DomainPlugin<MidiFile, MidiEdit> = {
  name: "midi",
  schema: {
    description: "Standard MIDI Files, by track, note and event",
    version: "1",
    topLevel: "sequence",
    dimensions: DIMENSIONS,
  },
  deserialize: readMidi,
  serialize: writeMidi,
  diff: diffMidi,
  apply: applyEdits,
  merge: mergeMidi,
  transform(base, ours, theirs, options) {
    const { state, clashes } = mergeMidi(base, ours.state, theirs.state, options);
    if (state === null) return { edits: null, clashes };
    return {
      state,
      clashes,
      get edits() {
        return diffMidi(ours.state, state).edits;
      },
    };
  },
  empty: () => NO_FILE,
};
