import type { Score } from "../compare/score.ts";
import { Wholesale } from "../compare/wholesale.ts";
import type { Range } from "../form/form.ts";
import { formChanges } from "../form/outline.ts";
import type { Changes } from "./changes.ts";
import { keyChangeWords } from "./story.ts";

/** The changes of form and key as JSON. Ticks are in the resolution of the file that they refer to. */
export function outlineOf({ match }: Changes) {
  const { before, after } = match;
  const rangeIn = (score: Score, { from, to }: Range) => ({
    division: score.file.division,
    from: Math.max(0, from) / score.scale,
    to: to === Infinity ? null : to / score.scale,
  });
  const form = formChanges(match).map(({ kind, words, edits: [edit], old, meter }) => ({
    kind,
    description: words,
    before: rangeIn(before, edit?.source ?? old),
    after: edit === undefined || meter !== null ? null : rangeIn(after, edit.result),
  }));
  const keys = new Wholesale(match).keyChanges.map((passage) => ({
    kind: "key",
    description: keyChangeWords(before, passage),
    before: rangeIn(before, passage),
    after: null,
    semitones: passage.interval,
  }));
  return [...form, ...keys];
}
