import type { Bump, Delta } from "../../../core/plugin-api/contract.ts";
import { matchFiles } from "../compare/match.ts";
import type { Score } from "../compare/score.ts";
import { meterChanges } from "../form/meter-changes.ts";
import { governingEvents, META, type MidiFile, PLAIN_CONTAINER } from "../model/file.ts";
import { timeSignatureOf } from "../model/meter.ts";
import { type Changes, changesOf, isResave } from "./changes.ts";
import { editsOf, type MidiEdit } from "./edits.ts";
import { linesOf, summaryOf } from "./lines.ts";
import { outlineOf } from "./outline.ts";
import { storedOps } from "./stored.ts";

/** Stands for a file that is not there. */
export const NO_FILE: MidiFile = { format: 1, division: 1, tracks: [], container: PLAIN_CONTAINER };

/**
 * Each field is computed only when it is read. A commit needs only `stored`, a diff needs all but that, and a merge
 * needs none.
 */
export function diffMidi(before: MidiFile, after: MidiFile): Delta<MidiEdit> {
  let known: Changes | undefined;
  const changes = () => {
    known ??= changesOf(matchFiles(before, after));
    return known;
  };
  return {
    get summary() {
      return summaryOf(changes());
    },
    get bump() {
      if (before === after) return "none";
      if (before === NO_FILE) return "minor";
      return after === NO_FILE ? "major" : bumpOf(changes());
    },
    get edits() {
      return editsOf(changes());
    },
    get outline() {
      return outlineOf(changes());
    },
    get lines() {
      return linesOf(changes(), true);
    },
    get detail() {
      return linesOf(changes(), false);
    },
    get stored() {
      return before === NO_FILE || after === NO_FILE ? undefined : { domain: "midi_notes", ops: storedOps(changes()) };
    },
  };
}

function bumpOf(changes: Changes): Bump {
  const { match, removedTracks, addedTracks } = changes;
  if (isResave(changes)) return "none";
  const { before, after, form } = match;
  // A time signature that only slid along with its bar is the same meter.
  const isMeterChanged =
    form.edits.length > 0 ? meterChanges(before, after, form).length > 0 : meterOf(before) !== meterOf(after);
  if (removedTracks.length + match.removedParts.size > 0 || isMeterChanged) return "major";
  return addedTracks.length + match.addedParts.size > 0 ? "minor" : "patch";
}

/** The meter changes as text. Writing out the default 4/4, or repeating a signature, does not count as a change. */
function meterOf({ file, scale }: Score): string {
  const byTick = new Map([[0, "4/4"]]);
  for (const event of governingEvents({ ...file, format: 1 }, META.timeSignature)) {
    const signature = timeSignatureOf(event);
    if (signature !== null) byTick.set(event.tick * scale, `${signature.numerator}/${signature.denominator}`);
  }
  return [...byTick].filter(([, meter], at, all) => meter !== all[at - 1]?.[1]).join(" ");
}
