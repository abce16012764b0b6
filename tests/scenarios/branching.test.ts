import * as fs from "node:fs";
import { expect, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { CLEAN, COMPACT, startScenario } from "../support/scenario.ts";

test("branches are made, listed, renamed and deleted", async () => {
  const repo = await startScenario();
  const { ours, theirs } = await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  expect(await repo.json("branch", "feat", "HEAD~1")).toMatchObject({ action: "created", branch: "feat" });
  for (const name of ["feat", "feat/x"]) expect(await repo.refusal("branch", { names: [name] })).toBe("branch-exists");
  await repo.ok("branch", "-m", "feat", "feat/x");
  await repo.ok("branch", "-m", "trunk");
  expect(await repo.ok("branch")).toBe("  feat/x\n  side\n* trunk\n");
  expect(await repo.json("branch", "--no-merged")).toMatchObject({
    current: "trunk",
    branches: [{ name: "side", commit_id: theirs, is_current: false }],
  });
  expect(await repo.refusal("branch", { names: ["feat/x", "side"], delete: true })).toBe("not-merged");
  expect(await repo.refusal("branch", { names: ["trunk"], delete: true, force: true })).toBe("current-branch");
  expect(await repo.json("branch", "-D", "side", "feat/x")).toMatchObject({
    action: "deleted",
    branch: "side",
    was: theirs,
  });
  expect([fs.readdirSync(repo.path(".muse/refs/heads")), await repo.head()]).toEqual([["trunk"], ours]);
});

test("checkout carries edits along, and refuses to overwrite them or an untracked file", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "base", kept: "base" }, { a: "ours" }, { a: "theirs", "d/new": "theirs", "x.tmp": "" });
  for (const files of [{ a: "edit" }, { "d/new": "mine" }, { d: "a file" }, { "d/new/deep": "a folder" }]) {
    repo.write(files);
    const before = repo.files();
    expect(await repo.muse("checkout", "side")).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(`\n  ${Object.keys(files)[0]}\n`),
    });
    expect(repo.files()).toEqual(before);
    repo.write({ a: "ours", d: null });
  }
  repo.write({ kept: "edit" });
  expect(await repo.json("checkout", "side")).toMatchObject({ action: "switched", branch: "side" });
  expect(await repo.call("checkout", { target: "side" })).toMatchObject({ action: "already_on" });
  await repo.ok("checkout", "-");
  expect(repo.files()).toEqual({ a: "ours", kept: "edit", "x.tmp": "" });
  expect(fs.existsSync(repo.path("d"))).toBe(false);
});

test("checkout -- restores files, and undo brings the edits back", async () => {
  const repo = await startScenario();
  await repo.commit({ "d/a": "one", "d/b": "one" });
  await repo.commit({ "d/a": "two" });
  repo.write({ "d/a": "edit", "d/b": null, "d/c": "new" });
  await repo.at("d").ok("checkout", "--", ".");
  expect(repo.files()).toEqual({ "d/a": "two", "d/b": "one", "d/c": "new" });
  await repo.ok("undo");
  expect(repo.files()).toEqual({ "d/a": "edit", "d/c": "new" });
  await repo.ok("checkout", "HEAD~1", "--", "d/a");
  expect(repo.read("d/a")).toBe("one");
  expect(await repo.refusal("checkout", { paths: ["d/c"] })).toBe("unknown-path");
});

test("nothing is written through a symlink", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "" }, { b: "" }, { "d/f": "theirs", g: "theirs" });
  const outside = repo.at("../outside");
  outside.write({ g: "precious" });
  for (const [link, target] of [
    ["d", outside.root],
    ["g", outside.path("g")],
  ]) {
    fs.symlinkSync(target, repo.path(link));
    expect(await repo.refusal("checkout", { target: "side" })).toBe("would-overwrite");
    expect(await repo.refusal("rebase", { upstream: "side" })).toBe("would-overwrite");
    for (const [method, params] of [
      ["checkout", { target: "side", force: true }],
      ["merge", { branch: "side", force: true }],
      ["reset", { ref: "side", hard: true, force: true }],
      ["checkout", { target: "side", paths: ["."] }],
    ]) {
      await repo.call(method, params);
      expect(repo.files()).toMatchObject({ "d/f": "theirs", g: "theirs" });
      await repo.call("undo");
      expect(fs.readlinkSync(repo.path(link))).toBe(target);
    }
    fs.unlinkSync(repo.path(link));
  }
  expect(outside.files()).toEqual({ g: "precious" });
});

test.skipIf(COMPACT)("a manifest that leads outside the tree is refused, with nothing written", async () => {
  const repo = await startScenario();
  const id = await repo.commit({ a: "one" });
  const commit = JSON.parse(repo.read(`.muse/commits/${id}.json`));
  const { a } = JSON.parse(repo.read(`.muse/snapshots/${commit.snapshot_id}.json`)).manifest;
  for (const [at, path] of ["../x", `${repo.sandbox}/x`, ".muse/HEAD", "d/.GIT/config"].entries()) {
    const forged = String(at).repeat(64);
    repo.write({
      [`.muse/snapshots/${forged}.json`]: JSON.stringify({ snapshot_id: forged, manifest: { ok: a, [path]: a } }),
      [`.muse/commits/${forged}.json`]: JSON.stringify({ ...commit, commit_id: forged, snapshot_id: forged }),
    });
    expect(await repo.refusal("checkout", { target: forged, force: true })).toBe("unsafe-path");
  }
  expect([repo.files(), repo.read("../x")]).toEqual([{ a: "one" }, null]);
});

test("an untracked or ignored file survives every command", async () => {
  const repo = await startScenario();
  await repo.diverge({ "d/a": "1\n" }, { b: "" }, { "d/a": null, c: "" });
  const strays = { "d/untracked": "u", "d/ignored.tmp": "i", ".hidden": "h" };
  repo.write(strays);
  for (const [method, params] of [
    ["checkout", { target: "side", force: true }],
    ["checkout", { target: "main" }],
    ["merge", { branch: "side" }],
    ["reset", { ref: "HEAD~1", hard: true }],
    ["cherry-pick", { ref: "side" }],
    ["revert", { ref: "HEAD" }],
    ["rebase", { upstream: "side" }],
    ["undo", {}],
    ["redo", {}],
    ["checkout", { paths: ["."] }],
  ]) {
    await repo.call(method, params);
    expect(repo.files(), method).toMatchObject(strays);
  }
  await repo.call("stash.push");
  expect(repo.files()).toMatchObject({ "d/ignored.tmp": "i", ".hidden": "h" });
  await repo.call("stash.pop");
  expect(repo.files()).toMatchObject(strays);
});

test("a detached HEAD works everywhere", async () => {
  const repo = await startScenario();
  const { base, ours } = await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  expect(await repo.json("checkout", base.slice(0, 8))).toEqual({ action: "detached", branch: null, commit_id: base });
  await repo.commit({ d: "" });
  repo.write({ e: "" });
  for (const [method, params] of [
    ["stash.push"],
    ["rebase", { upstream: "main" }],
    ["stash.pop"],
    ["commit"],
    ["revert", { ref: "HEAD" }],
    ["merge", { branch: "side" }],
    ["reset", { ref: "HEAD^", hard: true }],
    ["cherry-pick", { ref: "side" }],
    ["tag", { name: "t" }],
    ["show"],
    ["diff"],
    ["reflog"],
    ["branch"],
  ]) {
    await repo.call(method, params);
  }
  expect(await repo.call("status")).toMatchObject({ ...CLEAN, branch: null });
  expect([Object.keys(repo.files()), repo.read(".muse/refs/heads/main")]).toEqual([["a", "b", "c", "d"], ours]);
});

test("one parser reads every kind of revision, and lists the candidates of an ambiguous one", async () => {
  const repo = await startScenario();
  const { base, ours, theirs } = await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  const { commit_id: merge } = await repo.call("merge", { branch: "side" });
  await repo.call("tag", { name: "v1", commit: base });
  await repo.call("branch", { names: ["odd~1", theirs] });
  repo.write({ ".muse/remotes/origin/main": ours });
  const revisions = {
    head: merge,
    "@": merge,
    "HEAD~": ours,
    "HEAD^2": theirs,
    "main^^": base,
    "HEAD^2~1": base,
    "v1^0": base,
    "origin/main": ours,
    "main@{1}": ours,
    "@{2}": base,
    "HEAD@{1}~1": base,
    "odd~1": theirs,
    "odd~1~1": base,
    "refs/heads/side": theirs,
    [ours.slice(0, 7).toUpperCase()]: ours,
  };
  for (const [ref, id] of Object.entries(revisions)) expect((await repo.call("show", { ref })).commit_id, ref).toBe(id);
  for (const ref of ["nope", "HEAD~9", "HEAD^3", "main@{99}", "../HEAD", "", "~".repeat(2000)])
    expect(await repo.refusal("show", { ref })).toBe("unknown-revision");
  await repo.call("tag", { name: "side", commit: base });
  expect((await repo.muse("show", "side")).stderr).toContain("heads/side  theirs\n  tags/side  base");
  expect((await repo.call("show", { ref: "tags/side" })).commit_id).toBe(base);
});

test("tags, reset and the reflog answer as the reference says", async () => {
  const repo = await startScenario();
  const [first, second] = [await repo.commit({ a: "one" }, "One"), await repo.commit({ a: "two" }, "Two")];
  expect(await repo.json("tag", "v1", "-c", first, "-m", "note")).toMatchObject({
    action: "created",
    name: "v1",
    commit_id: first,
  });
  expect(await repo.refusal("tag", { name: "v1" })).toBe("tag-exists");
  for (const commit of [first, second]) await repo.call("tag.add", { name: "mood:calm", commit });
  await repo.ok("tag", "remove", "mood:calm", first);
  expect(await repo.json("tag", "list")).toMatchObject([
    { name: "mood:calm", commit_id: second },
    { name: "v1", message: "note" },
  ]);
  expect(await repo.json("reset", "HEAD~1")).toEqual({
    action: "reset",
    branch: "main",
    previous_commit: second,
    new_commit: first,
    hard: false,
  });
  expect(repo.read("a")).toBe("two");
  expect(await repo.json("reflog", "-n", "2")).toMatchObject([
    { index: 0, action: "reset", commit_id: first },
    { index: 1, action: "commit", message: "Two", author: "tester" },
  ]);
});

test("diff prints a patch that git applies, with renames and modes", async (context) => {
  needPrograms(context, "git");
  const repo = await startScenario();
  const poem = Array.from({ length: 20 }, (_, line) => `line ${line}\n`).join("");
  const before = { "old name": poem, crlf: "a\r\nb\r\n", gone: "x\n", run: "é", "d/e": "1\n" };
  await repo.commit(before);
  repo.write({
    "old name": null,
    "new name": poem.replace("line 2\n", "two\n"),
    crlf: "a\r\nB\r\n",
    gone: null,
    run: "é\n",
    fresh: "y\n",
  });
  fs.chmodSync(repo.path("run"), 0o755);
  const copy = repo.at("../copy");
  copy.write({ ...before, "../patch": await repo.ok("diff") });
  expect(await copy.shell("git apply --whitespace=nowarn ../patch && test -x run")).toMatchObject({ exitCode: 0 });
  expect(copy.files()).toEqual(repo.files());
  expect(await repo.json("diff")).toMatchObject({
    to: null,
    added: ["fresh", "new name"],
    removed: ["gone", "old name"],
    modified: ["crlf", "run"],
    total_changes: 6,
  });
  expect(await repo.ok("diff", "--stat", "HEAD", "crlf")).toBe(" M crlf  | 2 +-\n 1 file modified\n");
  await repo.commit({});
  expect(await repo.json("show", "--stat")).toMatchObject({ files_added: 2, files_removed: 2, files_modified: 2 });
  expect(await repo.ok("diff", "HEAD~1..HEAD", "--", "d")).toBe("");
});
