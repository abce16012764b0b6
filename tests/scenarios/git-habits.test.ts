import { userInfo } from "node:os";
import { expect, test } from "vitest";
import { CLEAN, startScenario } from "../support/scenario.ts";

test("commit --amend replaces the last commit, keeps what was said of it, and can be undone", async () => {
  const repo = await startScenario();
  expect(await repo.refusal("commit", { amend: true })).toBe("no-commits");
  const first = await repo.commit({ a: "1\n", b: "1\n" }, "first");
  repo.write({ a: "2\n" });
  const second = await repo.call("commit", { message: "second", author: "Writer", section: "verse", track: "bass" });

  repo.write({ a: "1\n", c: "new\n" });
  expect(await repo.json("commit", "--amend", "--track", "keys")).toMatchObject({
    parent_commit_id: first,
    message: "second",
    author: "Writer",
    metadata: { section: "verse", track: "keys" },
    files_added: 1,
    files_modified: 0,
  });
  expect(await repo.dirty()).toEqual(CLEAN);
  await repo.call("commit", { amend: true, message: "reworded" });
  expect(await repo.messages()).toEqual(["reworded", "first"]);
  expect(await repo.call("verify")).toMatchObject({ all_ok: true });

  await repo.call("undo");
  await repo.call("undo");
  expect(await repo.head()).toBe(second.commit_id);
  expect(repo.files()).toEqual({ a: "1\n", b: "1\n", c: "new\n" });
});

test("an amended merge keeps both parents, and a stopped one cannot be amended", async () => {
  const repo = await startScenario();
  const { ours, theirs } = await repo.diverge({ a: "1\n" }, { a: "2\n" }, { a: "3\n" });
  await repo.call("merge", { branch: "side" });
  repo.write({ a: "4\n" });
  expect(await repo.refusal("commit", { amend: true })).toBe("operation-in-progress");
  await repo.call("commit", { message: "merged" });
  expect(await repo.call("commit", { amend: true, message: "Merged" })).toMatchObject({
    parent_commit_id: ours,
    parent2_commit_id: theirs,
  });
});

test("show REVISION:PATH, log PATH and diff --name-status read as in git", async () => {
  const repo = await startScenario();
  const lyrics = "\ufeffverse\r\n\x1b[1m";
  await repo.commit({ "d/a:b": lyrics, old: "moves\n", gone: "x\n" }, "first");
  await repo.call("tag", { name: "mood:calm" });
  await repo.commit({ "d/a:b": "chorus\n" }, "second");
  await repo.commit({ old: null, new: "moves\n", gone: null }, "third");

  expect(await repo.ok("show", "mood:calm:d/a:b")).toBe(lyrics);
  expect(await repo.at("d").json("show", "HEAD:a:b")).toMatchObject({ path: "d/a:b", text: "chorus\n" });
  expect((await repo.muse("show", "HEAD:gone")).stderr).toContain("gone is not a file in HEAD");
  expect((await repo.muse("show", "nowhere:new")).stderr).toContain('Cannot find "nowhere:new"');
  expect(await repo.messages("d")).toEqual(["second", "first"]);
  expect(await repo.refusal("log", { branch: "nowhere" })).toBe("unknown-revision");
  expect(await repo.ok("diff", "HEAD~2", "--name-only")).toBe("d/a:b\ngone\nnew\n");
  expect(await repo.ok("diff", "HEAD~2", "--name-status")).toBe("M\td/a:b\nD\tgone\nR\told\tnew\n");
});

test.for([
  ["reset HEAD a", "muse restore --staged PATH"],
  ["rev-parse HEAD", "muse plumbing rev-parse"],
  ["ls-files", "muse plumbing ls-files"],
  ["commit -s -m Fix", "Signed-off-by"],
  ["commit --fixup HEAD", "muse commit --amend"],
  ["log A B", "muse log A..B"],
  ["log --format=%H", "muse log --oneline"],
  ["status -uno", "muse status --short"],
  ["status .", "muse diff --name-status"],
  ["stash -p", "muse stash push PATH"],
  ["stash -k", "muse stash push PATH"],
  ["stash branch topic", "muse switch -c NAME"],
  ["rebase main topic", "muse switch BRANCH"],
  ["merge -s ours topic", "muse merge -X ours"],
  ["cherry-pick -x HEAD", "-m MESSAGE"],
  ["checkout -B topic", "muse switch -C NAME"],
  ["show --name-only", "muse show --stat"],
  ["apply fix.patch", "patch -p1"],
  ["format-patch -1", "muse diff A B"],
  ["commit --unheard-of", "muse commit --help"],
])("`muse %s` is refused, with what to type instead", async ([line, hint]) => {
  const repo = await startScenario({ init: false });
  expect(await repo.muse(...line.split(" "))).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(hint) });
});

test("the author is the login name where no variable gives it", async () => {
  const repo = await startScenario({ env: { USER: "" } });
  repo.write({ a: "" });
  expect((await repo.json("commit")).author).toBe(userInfo().username);
});

test("a stash that holds only a staged edit names that file when it is popped", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.commit({ a: "1\n" });
  repo.write({ a: "2\n" });
  await repo.ok("code", "add", "a");
  repo.write({ a: "1\n" });
  await repo.call("stash.push");
  expect((await repo.call("stash.pop")).paths).toEqual(["a"]);
});

test("the current folder's name is never taken for a glob", async () => {
  const repo = await startScenario();
  repo.write({ "Song [v2]/a.txt": "", "Song 2/b.txt": "", "S*/c.txt": "" });
  const added = async (folder, path) => (await repo.at(folder).call("diff", { paths: [path] })).added;
  expect(await added("Song [v2]", "*.txt")).toEqual(["Song [v2]/a.txt"]);
  expect(await added("S*", ".")).toEqual(["S*/c.txt"]);
  expect(await added("S*", "../Song ?/*")).toEqual(["Song 2/b.txt"]);
});
