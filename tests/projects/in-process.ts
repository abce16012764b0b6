// The project plugins without a daemon, for the cases that are too many to run through one.
import { expect } from "vitest";
import { liveFormat } from "../../src/plugins/projects/live/format.ts";
import { lmmsFormat } from "../../src/plugins/projects/lmms/format.ts";
import { museScoreFormat } from "../../src/plugins/projects/musescore/format.ts";
import { projectPlugin } from "../../src/plugins/projects/plugin.ts";
import { reaperFormat } from "../../src/plugins/projects/reaper/format.ts";

export const PLUGINS = Object.fromEntries(
  [reaperFormat, liveFormat, museScoreFormat, lmmsFormat].map((format) => [format.name, projectPlugin(format)]),
);

/** Versions are strings or bytes. */
export function toolsFor(name: string) {
  const plugin = PLUGINS[name];
  const read = (content) => plugin.deserialize(Buffer.from(content), "song");
  const diff = (before, after) => plugin.diff(read(before), read(after));

  /** With `pick`, every clash is settled with that side. `clashes` are those before any pick. */
  function merge(base, ours, theirs, pick?) {
    const states = [base === null ? null : read(base), read(ours), read(theirs)];
    const choices = new Map();
    const run = () => plugin.merge(...states, { path: "song", strategyFor: () => "auto", choices });
    const first = run();
    let last = first;
    while (pick && last.clashes.length > 0) {
      for (const { id } of last.clashes) choices.set(id, pick);
      last = run();
    }
    const bytes = Buffer.from(plugin.serialize(last.state));
    const clashes = first.clashes.map(({ address, description }) => `${address}: ${description}`);
    return { bytes, text: bytes.toString(), clashes, notice: first.notice };
  }

  /** Merges in both directions, and expects a clean result with the content of `wanted`. */
  function expectMerge(base, ours, theirs, wanted) {
    for (const merged of [merge(base, ours, theirs), merge(base, theirs, ours)]) {
      expect(merged.clashes).toEqual([]);
      expect(diff(wanted, merged.bytes).detail).toEqual([]);
    }
  }

  /** Expects just one clash, in both directions. */
  function expectClash(base, ours, theirs, words: string | RegExp) {
    expect(merge(base, ours, theirs).clashes).toEqual([expect.stringMatching(words)]);
    expect(merge(base, theirs, ours).clashes).toHaveLength(1);
  }

  return { plugin, diff, merge, expectMerge, expectClash };
}
