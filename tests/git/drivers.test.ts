import * as fs from "node:fs";
import { expect, test } from "vitest";
import { writeTree } from "../support/disk-tree.ts";
import { gitIn } from "../support/git.ts";
import { pitchesIn, song } from "../support/hub.ts";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";

const asEntry = (bytes) => Buffer.from(bytes).toString("latin1");

async function gitWithSongs(context, path, ours, theirs) {
  needPrograms(context, "git");
  const repo = await startScenario({ init: false });
  const git = gitIn(repo);
  git("init");
  repo.write({ ".gitattributes": "*.txt text\r\n*.png binary" });
  await repo.at("deep").ok("git", "setup");
  git.commit({ [path]: asEntry(song(60, 62, 64, 65)) });
  git("switch", "-c", "side");
  git.commit({ [path]: asEntry(theirs) });
  git("switch", "main");
  git.commit({ [path]: asEntry(ours) });
  return { repo, git };
}

test.for(["song.mid", "-a 'b' $(c)/SONG.MID"])(
  "after setup, git merges two edits of %s, and shows them",
  async (path, context) => {
    const { repo, git } = await gitWithSongs(context, path, song(48, 62, 64, 65), song(60, 62, 64, 77));
    git("merge", "side", "-m", "merged");
    expect(pitchesIn(repo.bytes(path))).toEqual([48, 62, 64, 77]);
    expect(git("diff", "HEAD~1", "HEAD")).toMatch(/F4.*F5/);
    git("mv", "--", path, "other.mid");
    expect(git("diff", "--staged", "-M", "HEAD~1")).toContain("other.mid");
    expect(git("show", "--ext-diff", "main~2")).toContain("4 notes added");

    const attributes = repo.read(".gitattributes");
    expect(attributes).toMatch(/^\*\.txt text\r\n\*\.png binary\r\n(.*\r\n)+$/);
    expect(await repo.json("git", "setup")).toMatchObject({ changed: false });
    expect(git("check-attr", "merge", "a.py")).toBe("a.py: merge: unspecified");
    await repo.ok("git", "setup", "--code", "--local");
    expect([git("check-attr", "merge", "a.py"), repo.read(".gitattributes")]).toEqual([
      "a.py: merge: muse",
      attributes,
    ]);
  },
);

test("a clash stops git's merge, is named, and leaves a song that plays", async (context) => {
  const { repo, git } = await gitWithSongs(context, "song.mid", song(48, 62, 64, 65), song(72, 62, 64, 77));
  expect(git.attempt("merge", "side")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/song\.mid[\s\S]*bar 1/),
  });
  expect(git("status", "--porcelain", "song.mid")).toBe("UU song.mid");
  expect(pitchesIn(repo.bytes("song.mid"))).toEqual([48, 62, 64, 77]);
  expect(git("diff", "--staged")).toContain("Unmerged path song.mid");

  const stages = "<(git show :1:song.mid) <(git show :2:song.mid) <(git show :3:song.mid)";
  expect(await repo.shell(`muse merge-file -p --theirs ${stages} > song.mid`)).toMatchObject({ exitCode: 0 });
  expect(pitchesIn(repo.bytes("song.mid"))).toEqual([72, 62, 64, 77]);
});

test("merge-file merges text by git's conventions, with no repository", async () => {
  const repo = await startScenario({ init: false });
  const files = { base: "1\n2\n3\n4\n5\n", ours: "a\n2\n3\n4\n5\n", theirs: "b\n2\n3\n4\nz\n", empty: "" };
  repo.write(files);
  fs.chmodSync(repo.path("ours"), 0o750);
  expect(await repo.ok("merge-file", "-p", "--union", "base", "ours", "theirs")).toBe("a\nb\n2\n3\n4\nz\n");
  expect(await repo.ok("merge-file", "-p", "base", "base", "theirs")).toBe(files.theirs);
  expect(repo.files()).toEqual(files);

  expect(
    await repo.muse("merge-file", "--marker-size=3", "-L", "A", "-L", "B", "base", "ours", "theirs"),
  ).toMatchObject({ exitCode: 1, stdout: "" });
  expect(repo.files()).toEqual({ ...files, ours: "<<< A\na\n===\nb\n>>> B\n2\n3\n4\nz\n" });
  expect(fs.statSync(repo.path("ours")).mode & 0o777).toBe(0o750);
  expect(
    (await repo.call("merge-file", { base: "empty", ours: "base", theirs: "theirs" })).conflict_details,
  ).toMatchObject([{ kind: "add-add" }]);
});

test("what merge-file cannot merge is left as it was", async () => {
  const repo = await startScenario({ init: false });
  const cut = Buffer.from(song(48, 62)).subarray(0, 20);
  repo.write({ "base.mid": song(60, 62), "ours.mid": song(60, 64), "cut.mid": cut });
  writeTree(repo.root, { "link.mid": "-> ours.mid" });
  for (const [ours, theirs, complaint] of [
    ["ours.mid", "cut.mid", "cannot be merged by content"],
    ["ours.mid", "nowhere.mid", "nowhere.mid does not exist"],
    ["link.mid", "base.mid", "link.mid is not a regular file"],
    ["ours.mid", ".", ". is not a file"],
  ]) {
    expect(await repo.muse("merge-file", "base.mid", ours, theirs)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(complaint),
    });
  }
  expect(pitchesIn(repo.bytes("ours.mid"))).toEqual([60, 64]);
});

test("diff-file compares two files, whatever their names", async () => {
  const repo = await startScenario({ init: false });
  repo.write({ old: song(60), new: song(62), "a.py": "def f():\n    pass\n", "b.py": "def g():\n    pass\n" });
  expect(await repo.ok("diff-file", "old", "new")).toMatch(/C4.*D4/);
  expect((await repo.json("diff-file", "a.py", "b.py")).files[0].meaning.domain).toBe("code");
  expect(await repo.muse("diff-file", "--exit-code", "old", "old")).toEqual({ exitCode: 0, stdout: "", stderr: "" });
  expect(await repo.muse("diff-file", "--exit-code", "a.py", "/dev/null")).toMatchObject({ exitCode: 1 });
  expect((await repo.muse("diff-file", "old")).stderr).toContain("Name two files");
});
