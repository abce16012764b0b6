// Projects through a real daemon, as a user meets them.
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { checkConformance } from "../../src/plugins/kit/conformance.ts";
import { startScenario } from "../support/scenario.ts";
import { openUi, textOf } from "../ui/browser.ts";
import { PLUGINS, toolsFor } from "./in-process.ts";
import { CLASHING, SEPARATE, tryPairs } from "./pairs.ts";
import { FORMATS, formatOf } from "./support/formats.ts";

/** A format's sample, and a way to save it with some edits. */
function sampleOf(format) {
  const { path, bytes } = format.sample();
  const saved = (seed, ...edits) =>
    format.pack(
      format.noise(
        edits.reduce((text, edit) => edit(text), format.unpack(bytes)),
        seed,
      ),
      bytes,
    );
  const rename = (track, name) => (text) => format.edits.renameTrack(text, track, name);
  const pitch = (by) => (text) => format.edits.setPitch(text, 0, by);
  return { path: path.toUpperCase(), bytes, saved, rename, pitch };
}

describe.for(FORMATS)("$name", (format) => {
  const { path, bytes, saved, rename, pitch } = sampleOf(format);

  test("pairs of edits merge or clash", () => {
    expect(tryPairs(path, format, bytes, Object.keys({ ...SEPARATE, ...CLASHING }))).toBeGreaterThan(8);
  });

  test("the plugin keeps the laws of the contract", async () => {
    const versions = [bytes, saved(1, pitch(1)), saved(2, pitch(2)), saved(3, rename(1, "Choir")), saved(4)];
    expect(await checkConformance(PLUGINS[format.name], [{ path, versions, exactEdits: false }])).toEqual([]);
  });

  test("diff, commit and autosave say what changed", async () => {
    const repo = await startScenario();
    await repo.commit({ [path]: bytes });
    repo.write({ [path]: saved(1) });
    expect(await repo.ok("diff")).toBe(`M ${path}  no musical change\n`);
    repo.write({ [path]: saved(2, pitch(1)) });
    expect(await repo.ok("diff")).toMatch(/^M \S+ {2}1 note changed\n {4}~ \w+, .*bar \d: [A-G]#?\d to [A-G]#?\d\n$/);
    await repo.call("autosave.now");
    expect((await repo.call("autosave.list"))[0].summary).toBe("1 note changed");
    expect((await repo.muse("commit", "-m", "Higher")).stdout).toContain(`${path}: 1 note changed`);
  });

  test("clashes are settled one by one in a file that stays whole, and undo takes a merge back", async () => {
    const repo = await startScenario();
    const ours = saved(1, rename(0, "Ours"), pitch(1));
    await repo.diverge(
      { [path]: bytes },
      { [path]: ours },
      { [path]: saved(2, rename(0, "Theirs"), pitch(2), rename(1, "Choir")) },
    );
    const merge = await repo.muse("merge", "side");
    const isUntested = format.name === "reaper" || format.name === "live";
    expect([merge.exitCode, /open it there.*`muse undo`/.test(merge.stderr)]).toEqual([1, isUntested]);
    const expectFile = (...edits) => {
      expect(format.faults(repo.bytes(path))).toEqual([]);
      expect(format.read(repo.bytes(path))).toEqual(format.read(saved(3, ...edits, rename(1, "Choir"))));
    };
    expectFile(rename(0, "Ours"), pitch(1));

    const { clashes } = (await repo.call("status")).conflict_details[0];
    const [name, note] = ["tracks", "notes"].map((wanted) => clashes.find(({ dimension }) => dimension === wanted));
    expect([clashes.length, note.address]).toEqual([2, expect.stringMatching(/, bar \d/)]);
    await repo.ok("resolve", path, "--theirs", "--conflict", note.id);
    await repo.ok("resolve", path, "--ours", "--conflict", name.id);
    expectFile(rename(0, "Ours"), pitch(2));
    await repo.muse("commit");
    for (const _ of ["commit", "resolve", "resolve", "merge"]) await repo.ok("undo");
    expect(repo.bytes(path)).toEqual(ours);
  });

  test("a file that is cut short is bytes with a reason, and never gets markers", async () => {
    const repo = await startScenario();
    const ours = saved(1, rename(0, "Ours"));
    await repo.diverge({ [path]: bytes }, { [path]: ours }, { [path]: bytes.subarray(0, bytes.length - 60) });
    expect(await repo.ok("diff", "main", "side")).toMatch(/not read as \w+: .*cut short/);
    const { exitCode, stderr } = await repo.muse("merge", "side");
    expect([exitCode, stderr, repo.bytes(path)]).toEqual([1, expect.stringContaining("cut short"), ours]);
  });

  test.for([
    ["it is empty", ""],
    ["Git LFS pointer", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n"],
    [/not (an?|start|well)/, "<html></html>"],
  ] as const)("the reason for a stand-in is %s", ([reason, content]) => {
    expect(() => PLUGINS[format.name].deserialize(Buffer.from(content), path)).toThrow(reason);
  });

  test.for([
    ["CRLF", (text) => Buffer.from(text.replace(/\r?\n/g, "\r\n"))],
    ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ] as const)("a file with %s merges, and stays so", ([, encode]) => {
    const { merge } = toolsFor(format.name);
    const text = format.unpack(bytes);
    const ours = rename(0, "Flöte")(text);
    const merged = merge(bytes, encode(ours), rename(1, "合唱")(text));
    expect([merged.clashes, merged.bytes]).toEqual([[], encode(rename(1, "合唱")(ours))]);
  });
});

describe("limits", () => {
  const read = (name, bytes) => () => PLUGINS[name].deserialize(Buffer.from(bytes), "song");
  const huge = Buffer.alloc(129 << 20, " ");

  test("of size hold, whatever a file declares", () => {
    const set = gzipSync(huge, { level: 1 });
    set.writeUInt32LE(10, set.length - 4);
    expect(read("live", set)).toThrow("more than the limit of 128 MiB");
    const score = Buffer.from(zipSync({ "a.mscx": huge }, { level: 1 }));
    score.writeUInt32LE(10, score.lastIndexOf("PK\x01\x02") + 24);
    expect(read("musescore", score)).toThrow("more than the limit of 128 MiB");
  });

  test("of nesting hold", () => {
    expect(read("lmms", "<a>".repeat(100_000))).toThrow("deeper than the limit of 200");
    expect(read("reaper", "<REAPER_PROJECT\n".repeat(100_000))).toThrow("deeper than the limit of 200");
  });

  test("of a commit leave a large set to be described on demand", async () => {
    const repo = await startScenario();
    const format = formatOf(".als");
    const { bytes, saved, pitch } = sampleOf(format);
    const padded = (content) => gzipSync(`${format.unpack(content)}${" ".repeat(9 << 20)}`, { level: 1 });
    await repo.commit({ "big.als": padded(bytes) });
    repo.write({ "big.als": padded(saved(1, pitch(1))) });
    expect((await repo.muse("commit", "-m", "Higher")).stdout).not.toContain("note");
    expect(await repo.ok("show")).toContain("1 note changed");
  });
});

test("a rule for a dimension settles its clashes", async () => {
  const repo = await startScenario();
  const format = formatOf(".rpp");
  const { path, bytes, saved, pitch, rename } = sampleOf(format);
  const rules = '[[rules]]\npath = "*.RPP"\ndimension = "notes"\nstrategy = "theirs"\n';
  await repo.diverge(
    { [path]: bytes, ".museattributes": rules },
    { [path]: saved(1, pitch(1), rename(0, "Low")) },
    { [path]: saved(2, pitch(2)) },
  );
  expect((await repo.muse("merge", "--dry-run", "side")).stderr).toBe("");
  expect((await repo.muse("merge", "side")).exitCode).toBe(0);
  expect(format.read(repo.bytes(path))).toEqual(format.read(saved(3, pitch(2), rename(0, "Low"))));
});

test("the page shows a project's change in words, without its lines", async (context) => {
  const repo = await startScenario();
  const format = formatOf(".rpp");
  const { path, bytes, saved } = sampleOf(format);
  await repo.commit({ [path]: bytes });
  repo.write({ [path]: saved(1, (text) => format.edits.setTempo(text, 128)) });
  const { page } = await openUi(context, repo);
  await textOf(page, ".meaning").toContain("~ tempo 120 to 128");
  expect(await page.locator(".patch").count()).toBe(0);
});
