import * as fs from "node:fs";
import { describe, expect, test } from "vitest";
import { CLEAN, startScenario } from "../support/scenario.ts";

async function withLinked() {
  const repo = await startScenario();
  repo.write({ ".museignore": "*.wav\n", "run.sh": "" });
  fs.chmodSync(repo.path("run.sh"), 0o755);
  await repo.commit({ a: "base\n", "sub/b": "b\n" });
  await repo.call("worktree.add", { path: "../linked", create: "side" });
  return { repo, linked: repo.at("../linked") };
}

const listed = async (repo) => (await repo.call("worktree.list")).map(({ branch, state }) => `${branch} ${state}`);

describe("a linked worktree", () => {
  test("is watched, shares history, and keeps its own HEAD, merge and undo", async () => {
    const { repo, linked } = await withLinked();
    await linked.untilWatching();
    linked.write({ "take.wav": "ignored here too" });
    expect(await linked.dirty()).toEqual(CLEAN);
    await linked.commit({ a: "side\n" }, "On side");
    await repo.commit({ a: "main\n" }, "On main");
    await linked.call("merge", { branch: "main" });
    expect(await linked.at("sub").call("prompt")).toMatchObject({
      root: linked.root,
      branch: "side",
      operation: "merge",
    });
    expect(await repo.call("prompt")).toMatchObject({ branch: "main", operation: null, dirty: 0 });
    await linked.call("undo");
    expect([linked.read("a"), repo.read("a"), (await repo.messages("side"))[0]]).toEqual([
      "side\n",
      "main\n",
      "On side",
    ]);
  });

  test("keeps its detached commits through a gc in the main one", async () => {
    const { repo, linked } = await withLinked();
    await linked.call("checkout", { detach: true });
    await linked.commit({ a: "adrift\n" });
    await repo.ok("gc", "--prune-now");
    expect(await linked.call("content-grep", { pattern: "adrift" })).toHaveLength(1);
  });

  test("can be of a branch that only a remote has, which it then tracks", async () => {
    const repo = await startScenario();
    const { theirs } = await repo.diverge({ a: "base" }, { a: "ours" }, { a: "theirs" });
    await repo.ok("clone", ".", "../clone");
    const added = await repo.at("../clone").call("worktree.add", { path: "../linked", branch: "side" });
    expect(added).toMatchObject({ branch: "side", head_commit: theirs });
    expect(await repo.at("../linked").call("status")).toMatchObject({ clean: true, upstream: "origin" });
  });

  test("never shares its branch", async () => {
    const { repo, linked } = await withLinked();
    for (const [where, method, params] of [
      [repo, "worktree.add", { path: "../other", branch: "side" }],
      [repo, "worktree.add", { path: "../other", branch: "main" }],
      [repo, "checkout", { target: "side" }],
      [repo, "branch", { names: ["side"], delete: true }],
      [linked, "checkout", { target: "main" }],
    ]) {
      expect(await where.refusal(method, params)).toBe("branch-in-use");
    }
    expect(fs.existsSync(repo.path("../other"))).toBe(false);
    expect(await repo.refusal("worktree.add", { path: "sub", detach: true })).toBe("path-blocked");
    expect(await repo.refusal("worktree.add", { path: ".muse/x", detach: true })).toBe("unsafe-path");
    await linked.call("checkout", { target: "renamed", create: true });
    await repo.call("checkout", { target: "side" });
    expect(await listed(linked)).toEqual(["side main", "renamed linked"]);
  });

  test("with unsaved work is removed only by force, and undo brings all of it back", async () => {
    const { repo, linked } = await withLinked();
    linked.write({ a: "edited", "sub/b": null, new: "new", "take.wav": "ignored" });
    const files = linked.files();
    expect(await repo.refusal("worktree.remove", { target: "side" })).toBe("unsaved-work");
    expect(await repo.refusal("worktree.remove", { target: "main" })).toBe("main-worktree");
    expect(await linked.refusal("worktree.remove", { target: ".", force: true })).toBe("current-worktree");
    await repo.call("worktree.remove", { target: "../linked", force: true });
    expect([fs.existsSync(linked.root), await listed(repo)]).toEqual([false, ["main main"]]);
    await repo.call("undo");
    expect(linked.files()).toEqual(files);
    expect(await linked.dirty()).toEqual({ added: ["new"], modified: ["a"], deleted: ["sub/b"] });
    expect(await repo.refusal("redo")).toBe("unsaved-work");
    expect(await listed(repo)).toEqual(["main main", "side linked"]);
    await repo.call("redo", { force: true });
    expect(fs.existsSync(linked.root)).toBe(false);
  });

  test("counts a commit on no branch and a repository inside it as unsaved", async () => {
    const { repo, linked } = await withLinked();
    await linked.at("inner").call("init");
    await linked.call("checkout", { detach: true });
    await linked.commit({ a: "adrift" });
    await expect(repo.call("worktree.remove", { target: "linked" })).rejects.toThrow(/inner\/.*\n.*on no branch/);
  });

  test("goes with the undo of its making, unless it holds work", async () => {
    const { repo, linked } = await withLinked();
    linked.write({ new: "new" });
    expect(await repo.refusal("undo")).toBe("unsaved-work");
    linked.write({ new: null });
    await repo.call("undo");
    expect(fs.existsSync(linked.root)).toBe(false);
    await repo.call("undo");
    expect((await repo.call("branch")).branches).toHaveLength(1);
    await repo.call("redo");
    await repo.call("redo");
    expect(await linked.call("status")).toMatchObject({ branch: "side", clean: true });
  });

  test("comes back detached if its branch has moved since", async () => {
    const { repo, linked } = await withLinked();
    const third = repo.at("../third");
    await repo.call("worktree.add", { path: third.root, detach: true });
    await repo.call("worktree.remove", { target: "side" });
    await third.call("checkout", { target: "side" });
    await third.commit({ a: "moved on" });
    await repo.call("undo");
    expect(await linked.call("status")).toMatchObject({ branch: null, clean: true });
  });

  test("is repaired after a move of either end, and pruned once it is gone", async () => {
    const { repo, linked } = await withLinked();
    fs.renameSync(linked.root, repo.path("../moved"));
    const moved = repo.at("../moved");
    expect(await listed(repo)).toEqual(["main main", "side missing"]);
    await moved.call("worktree.repair");
    fs.renameSync(repo.root, repo.path("../home2"));
    const main = repo.at("../home2");
    expect((await main.call("worktree.repair")).repaired).toEqual([moved.root]);
    expect(await moved.call("status")).toMatchObject({ branch: "side", clean: true });
    main.write({ "../moved": null });
    expect((await main.call("worktree.prune")).pruned).toEqual([{ name: "linked", path: moved.root }]);
    expect(await listed(main)).toEqual(["main main"]);
  });

  test("of Python's is listed, and its folder is never deleted", async () => {
    const repo = await startScenario();
    await repo.commit({ a: "" });
    const entry = { name: "old", branch: "main", path: repo.path("../work-old") };
    repo.write({ ".muse/worktrees/old.json": JSON.stringify(entry), "../work-old/a": "edited" });
    expect(await listed(repo)).toEqual(["main main", "main unlinked"]);
    await repo.call("worktree.remove", { target: "old" });
    expect([await listed(repo), repo.read("../work-old/a")]).toEqual([["main main"], "edited"]);
  });
});

describe("clean", () => {
  test("in a subfolder, it leaves the rest of the tree alone", async () => {
    const repo = await startScenario();
    repo.write({ "takes/rough": "", "keep-me": "" });
    expect((await repo.at("takes").call("clean", { force: true })).removed).toEqual(["takes/rough"]);
    expect(Object.keys(repo.files())).toEqual(["keep-me"]);
  });

  test("removes untracked files, then folders and ignored files as asked, and undo brings the files back", async () => {
    const repo = await startScenario();
    await repo.commit({ kept: "", ".museignore": "*.wav\n" });
    repo.write({
      kept: "edited",
      "new/deep/a": "a",
      "takes/one.wav": "wav",
      ".env": "secret",
      "vendor/.git/HEAD": "",
      "vendor/x": "",
    });
    fs.symlinkSync("kept", repo.path("link"));
    await repo.at("inner").call("init");
    repo.write({ "inner/song": "" });
    const before = repo.files();

    expect(await repo.refusal("clean")).toBe("needs-force");
    expect((await repo.call("clean", { dry_run: true, force: true })).removed).toEqual(["link", "new/deep/a"]);
    expect(repo.files()).toEqual(before);
    await repo.call("clean", { force: true });
    expect(fs.readdirSync(repo.path("new/deep"))).toEqual([]);
    expect(await repo.call("clean", { force: true, directories: true, include_ignored: true })).toMatchObject({
      removed: ["takes/one.wav"],
      removed_directories: ["new", "new/deep", "takes"],
    });
    expect(fs.readdirSync(repo.root).sort().join(" ")).toBe(".env .muse .museattributes .museignore inner kept vendor");
    await repo.call("undo");
    await repo.call("undo");
    expect(repo.files()).toEqual(before);
    expect(fs.readlinkSync(repo.path("link"))).toBe("kept");
  });

  test("leaves what a stopped merge brought in, and what the paths do not name", async () => {
    const repo = await startScenario();
    await repo.diverge({ a: "base" }, { a: "ours" }, { a: "theirs", incoming: "" });
    await repo.call("merge", { branch: "side" });
    repo.write({ "one.txt": "", other: "" });
    expect((await repo.call("clean", { force: true, paths: ["*.txt", "incoming"] })).removed).toEqual(["one.txt"]);
  });
});
