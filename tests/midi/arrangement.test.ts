// Two sides edit a song's source, and abc2midi exports each. A clean merge must sound like the export with all edits.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { contentEdit, EIGHTH, exported, formEdit, PROGRAMS, randomSong, rearranged } from "./abc-songs.ts";
import { heard, unlike } from "./heard.ts";
import { merge } from "./merging.ts";

const PAIRS = Number(process.env.MUSE_MIDI_PAIRS ?? 150);
const FIRST = Number(process.env.MUSE_MIDI_SEED ?? 0);

/** The order of the bars by their music, in which two equal choruses cannot be told apart. */
const musicAfter = (song, edit) =>
  JSON.stringify(rearranged(song, [edit]).bars.map(({ id, section, ...music }) => music));

/** Two equal sections that swap places leave no trace in the file, so that is no edit. */
function visibleFormEdit(random, song) {
  const edit = formEdit(random, song);
  return musicAfter(song, edit) === musicAfter(song, {}) ? visibleFormEdit(random, song) : edit;
}

/** Whether one of two edits would hide the other. */
const cancels = (a, b) => a.part === b.part || [a, b].every(({ part }) => part.startsWith("piano"));

function sideOf(random, song) {
  const [forms, contents] = random.pick([
    [1, 0],
    [1, 0],
    [0, 1],
    [0, 1],
    [1, 1],
    [0, 2],
  ]);
  const content = Array.from({ length: contents }, () => contentEdit(random, song));
  return {
    form: forms ? [visibleFormEdit(random, song)] : [],
    content: content.filter((edit, at) => at === 0 || !cancels(edit, content[0])),
  };
}

const withEdits = (song, { form, content }) =>
  rearranged(
    content.reduce((now, { make }) => make(now), song),
    form,
  );

/** The song with both sides' edits. Empty if no such song exists, as when one side edits a bar that the other cuts. */
function withBoth(song, ours, theirs) {
  const distinct = (edits, same) => edits.filter((edit, at) => !edits.slice(0, at).some((other) => same(edit, other)));
  const form = distinct([...ours.form, ...theirs.form], (a, b) => musicAfter(song, a) === musicAfter(song, b));
  const alone = (edit) => JSON.stringify(edit.make(song));
  const content = distinct([...ours.content, ...theirs.content], (a, b) => alone(a) === alone(b));
  // An edit that a side made to bars which it cut itself never reached its file.
  const reached = (side) =>
    side.content.filter(({ touches }) => touches.length === 0 || touches.some((id) => !isCut(side, id)));
  const isCut = ({ form }, id) => form.some(({ removes, moves }) => !moves && removes?.includes(id));
  const contradicts = (side, other) =>
    reached(side).some(
      (edit) =>
        edit.touches.some((id) => isCut(other, id) && !isCut(side, id) && alone(edit) !== JSON.stringify(song)) ||
        reached(other).some((rival) => rival.name === "key" && edit.name === "key" && alone(rival) !== alone(edit)),
    );
  if (contradicts(ours, theirs) || contradicts(theirs, ours)) return [];
  return withEdits(song, { form, content }) ?? [];
}

/** In new bars, no merge can know what a new part plays, nor how loud the other side wanted them. */
function maskFor({ bars }) {
  let start = 0;
  const spans = bars.map(({ id, length }) => {
    start += length * EIGHTH;
    return { id, end: start };
  });
  return (note) => {
    if (spans.find(({ end }) => note.start < end)?.id !== null) return note;
    return [PROGRAMS.violin, PROGRAMS.cello].includes(note.instrument) ? null : { ...note, velocity: 0 };
  };
}

test("no merge of two exported edits is clean and wrong", { timeout: 1_800_000 }, (context) => {
  needPrograms(context, "abc2midi");
  const folder = mkdtempSync(`${tmpdir()}/muse-abc-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const counts = { right: 0, contradictory: 0, cautious: 0 };
  const wrong = [];
  for (let seed = FIRST; seed < FIRST + PAIRS; seed++) {
    const random = seeded(seed);
    const song = randomSong(random);
    const sides = [sideOf(random, song), sideOf(random, song)];
    const [base, ours, theirs] = [song, ...sides.map((side) => withEdits(song, side))].map((one) =>
      exported(one, folder),
    );
    const { state, clashes } = merge(base, ours, theirs);
    const answers = [sides, sides.toReversed()].flatMap((order) => withBoth(song, ...order));
    const names = sides
      .map(({ form, content }) => [...form, ...content].map(({ name }) => name).join(" + "))
      .join(" / ");
    if (clashes.length > 0) {
      counts[answers.length === 0 ? "contradictory" : "cautious"]++;
      continue;
    }
    const faultsOf = (both) => unlike(heard(exported(both, folder), maskFor(both)), heard(state, maskFor(both)));
    if (answers.some((both) => faultsOf(both).length === 0)) counts.right++;
    else
      wrong.push(
        `seed ${seed}, ${names}: ${answers.length === 0 ? "the edits contradict each other" : faultsOf(answers[0]).slice(0, 4)}`,
      );
  }
  if (process.env.MUSE_MIDI_PAIRS) console.log(counts);
  expect(wrong).toEqual([]);
  expect(counts.right).toBeGreaterThan(PAIRS / 2);
  expect(counts.contradictory).toBeGreaterThan(0);
});
