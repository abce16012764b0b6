import { expect, test } from "vitest";
import { META } from "../../src/plugins/midi/model/file.ts";
import { writeMidi } from "../../src/plugins/midi/model/write.ts";
import { save } from "../../src/plugins/midi/transforms/save.ts";
import { merge } from "./merging.ts";
import { meta, note, song, track } from "./songs.ts";

const lead = (...items) => track("Lead", note(60, 0), note(64, 4), ...items);

/** It can be written, but a reader stops at the end-of-track in its middle and loses the notes after it. */
const treacherous = () => ({ ...song(lead()), tracks: [lead(meta(META.endOfTrack, 2, []))] });

test("a merge whose bytes would read back as other music is a conflict", () => {
  expect(() => writeMidi(treacherous())).not.toThrow();
  const ours = song(lead(note(67, 6)));
  const { state, clashes } = merge(song(lead()), ours, treacherous());
  expect(clashes).toMatchObject([{ description: expect.stringContaining("the result cannot be written") }]);
  expect(writeMidi(state)).toEqual(writeMidi(ours));
});

test("a transform whose bytes would read back as other music is refused before anything is touched", async () => {
  await expect(save({}, "midi transpose", [{ path: "song.mid", file: treacherous() }], {})).rejects.toMatchObject({
    facts: { code: "unwritable-midi" },
  });
});
