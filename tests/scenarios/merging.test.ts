import * as fs from "node:fs";
import { expect, test } from "vitest";
import { CLEAN, startScenario } from "../support/scenario.ts";

const lines = (...words) => `${words.join("\n")}\n`;
const poem = (first = "one", last = "nine") => lines(first, ..."two three four five six seven eight".split(" "), last);
const rule = (path, strategy, more = "") =>
  `[[rules]]\npath = "${path}"\ndimension = "*"\nstrategy = "${strategy}"\n${more}\n`;

async function diverged(base, ours, theirs) {
  const repo = await startScenario();
  return { repo, ...(await repo.diverge(base, ours, theirs)) };
}

test("a conflicted merge applies the clean changes, is finished by editing, and has two parents", async () => {
  const { repo, ours, theirs } = await diverged(
    { a: poem(), b: "base\n" },
    { a: poem("ONE"), b: "ours\n" },
    { a: poem("one", "NINE"), b: "theirs\n", c: "" },
  );
  const stopped = await repo.muse("merge", "side", "-f", "json");
  expect([stopped.exitCode, JSON.parse(stopped.stdout)]).toMatchObject([
    1,
    { action: "conflict", branch: "side", conflicts: ["b"] },
  ]);
  expect(repo.files()).toEqual({
    a: poem("ONE", "NINE"),
    b: "<<<<<<< HEAD\nours\n=======\ntheirs\n>>>>>>> side\n",
    c: "",
  });
  expect(JSON.parse(repo.read(".muse/MERGE_STATE.json"))).toMatchObject({
    ours_commit: ours,
    theirs_commit: theirs,
    conflict_paths: ["b"],
    other_branch: "side",
  });
  for (const [method, params, code] of [
    ["commit", {}, "unresolved-conflicts"],
    ["resolve", { paths: ["b"], take: "done" }, "unresolved-conflicts"],
    ["checkout", { target: "side" }, "operation-in-progress"],
  ]) {
    expect(await repo.refusal(method, params)).toBe(code);
  }
  repo.write({ b: "both\n", stray: "" });
  expect(await repo.json("merge", "--continue")).toMatchObject({ action: "merged", message: "Merge side into main" });
  expect((await repo.call("log"))[0]).toMatchObject({ parent_commit_id: ours, parent2_commit_id: theirs });
  expect(await repo.call("status")).toMatchObject({ ...CLEAN, added: ["stray"], operation: null });
});

test("fast-forward, --no-ff, and a dry run that changes nothing", async () => {
  const { repo, base, theirs } = await diverged(
    { a: poem(), b: "1" },
    { a: poem("ONE"), b: "2" },
    { a: poem("one", "NINE"), b: "3", c: "" },
  );
  const everything = () => repo.shell("find . -type f -not -path './.muse/local/*' | sort | xargs cksum");
  const before = await everything();
  expect(await repo.call("merge", { branch: "side", dry_run: true })).toMatchObject({
    action: "conflict",
    conflicts: ["b"],
    sem_ver_bump: "minor",
  });
  expect(await everything()).toEqual(before);
  await repo.call("reset", { ref: base, hard: true });
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ status: "fast_forward", commit_id: theirs });
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ status: "up_to_date" });
  await repo.call("reset", { ref: base, hard: true });
  await repo.ok("merge", "--no-ff", "side", "-m", "Joined");
  expect((await repo.call("log"))[0]).toMatchObject({
    message: "Joined",
    parent_commit_id: base,
    parent2_commit_id: theirs,
  });
});

test.each([
  ["we", { old: null, new: poem("ONE") }, { old: poem("one", "NINE") }],
  ["they", { old: poem("one", "NINE") }, { old: null, new: poem("ONE") }],
  ["both", { old: null, new: poem("one", "NINE") }, { old: null, new: poem("ONE") }],
])("edits follow a file that %s renamed", async (_, ours, theirs) => {
  const { repo } = await diverged({ old: poem() }, ours, theirs);
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ action: "merged" });
  expect(repo.files()).toEqual({ new: poem("ONE", "NINE") });
});

test.each([
  ["add-add", { x: "ours\n" }, { x: "theirs\n" }],
  ["edit-delete", { a: "edited\n" }, { a: null }],
  ["edit-delete", { a: null }, { a: "edited\n" }],
  ["rename-delete", { a: null }, { a: null, x: poem() }],
  ["rename-rename", { a: null, x: poem() }, { a: null, y: poem() }],
  ["file-folder", { x: "ours\n" }, { "x/y": "theirs\n" }],
  ["file-folder", { "x/y": "ours\n" }, { x: "theirs\n" }],
  ["content", { a: "\0ours" }, { a: "\0theirs" }],
])("%s is a conflict, which either side settles and --abort takes back (%#)", async (kind, ours, theirs) => {
  const { repo } = await diverged({ a: poem() }, ours, theirs);
  const before = repo.files();
  expect((await repo.call("merge", { branch: "side" })).conflict_details[0].kind).toBe(kind);
  await repo.call("merge", { abort: true });
  expect(repo.files()).toEqual(before);
  for (const [take, like] of [
    ["ours", "HEAD^"],
    ["theirs", "side"],
  ]) {
    await repo.call("merge", { branch: "side", rerere_autoupdate: false });
    expect(await repo.refusal("merge", { continue: true })).toBe("unresolved-conflicts");
    await repo.call("resolve", { paths: ["."], take });
    await repo.call("commit");
    expect([await repo.dirty(), (await repo.call("diff", { from: like })).total_changes]).toEqual([CLEAN, 0]);
    await repo.call("reset", { ref: "HEAD^", hard: true });
  }
});

test("a re-save does not resolve a binary conflict", async () => {
  const { repo } = await diverged({ a: "\0" }, { a: "\0ours" }, { a: "\0theirs" });
  await repo.call("merge", { branch: "side" });
  repo.write({ a: "\0saved again" });
  expect((await repo.call("status")).conflicts).toEqual(["a"]);
  await repo.ok("resolve", "a", "--done");
  await repo.ok("merge", "--continue");
  expect([repo.read("a"), await repo.dirty()]).toEqual(["\0saved again", CLEAN]);
});

test("the executable bit merges with an edit", async () => {
  const { repo } = await diverged({ run: "one" }, { run: "two" }, { b: "" });
  await repo.call("checkout", { target: "side" });
  fs.chmodSync(repo.path("run"), 0o755);
  await repo.commit({});
  await repo.call("checkout", { target: "main" });
  expect(fs.statSync(repo.path("run")).mode & 0o111).toBe(0);
  await repo.call("merge", { branch: "side" });
  expect([repo.read("run"), fs.statSync(repo.path("run")).mode & 0o111, await repo.dirty()]).toEqual([
    "two",
    0o111,
    CLEAN,
  ]);
});

test("a criss-cross history merges against both ancestors", async () => {
  const { repo, ours, theirs } = await diverged({ a: poem() }, { a: poem("ONE") }, { a: poem("one", "NINE") });
  await repo.call("merge", { branch: theirs });
  await repo.commit({ a: poem("one", "NINE") });
  await repo.call("checkout", { target: "side" });
  await repo.call("merge", { branch: ours });
  await repo.commit({ a: poem("ONE", "nine") });
  // Against either ancestor alone, one of the two reversals would be lost.
  await repo.call("merge", { branch: "main" });
  expect(repo.read("a")).toBe(poem());
});

test(".museattributes decides by first match, and says what it decided", async () => {
  const names = ["d/ours", "theirs", "union", "base", "manual", "auto"];
  const all = (text) => Object.fromEntries(names.map((name) => [name, text]));
  const { repo } = await diverged({ ...all("base\n"), "d/quiet": "base" }, all("ours\n"), {
    ...all("theirs\n"),
    "d/quiet": "theirs",
  });
  const rules = [
    rule("theirs", "ours"),
    rule("d/*", "ours"),
    ...names.slice(1).map((name) => rule(name, name, "priority = 1")),
  ];
  repo.write({ ".museattributes": `[meta]\ndomain = "code"\n${rules.join("")}` });
  expect((await repo.json("attributes")).rules.map(({ source_index }) => source_index)).toEqual([2, 3, 4, 5, 6, 0, 1]);
  const result = await repo.call("merge", { branch: "side" });
  expect(result).toMatchObject({ conflicts: ["auto", "manual"], warnings: [expect.stringContaining('domain "code"')] });
  expect(result.settled.map(({ path }) => path)).toEqual(["base", "d/ours", "d/quiet", "theirs"]);
  expect(repo.files()).toMatchObject({
    "d/ours": "ours\n",
    "d/quiet": "base",
    theirs: "theirs\n",
    union: "ours\ntheirs\n",
    base: "base\n",
    manual: "ours\n",
  });
  await repo.call("merge", { abort: true });
  // Replaying one's own commit must not drop a change that nothing contests.
  await repo.call("cherry-pick", { ref: "side" });
  expect(repo.files()).toMatchObject({ "d/ours": "ours\n", "d/quiet": "theirs", theirs: "theirs\n" });
});

test("rerere reuses a resolution", async () => {
  const { repo, ours } = await diverged({ a: "base\n" }, { a: "ours\n" }, { a: "theirs\n" });
  await repo.call("merge", { branch: "side" });
  expect((await repo.muse("rerere", "apply")).exitCode).toBe(1);
  await repo.commit({ a: "both\n" });
  await repo.call("reset", { ref: ours, hard: true });
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ action: "merged", reused: ["a"] });
  await repo.call("reset", { ref: ours, hard: true });
  await repo.muse("merge", "side", "--no-rerere-autoupdate");
  expect(await repo.json("rerere", "status")).toMatchObject([{ path: "a", has_resolution: true }]);
  await repo.ok("rerere");
  expect([repo.read("a"), (await repo.call("status")).conflicts]).toEqual(["both\n", []]);
  await repo.ok("rerere", "forget", "a");
  expect(await repo.call("rerere.list")).toEqual([]);
});

test("reverting an old commit keeps later ones, and a cherry-pick keeps its author", async () => {
  const repo = await startScenario();
  await repo.commit({ a: poem() });
  repo.write({ a: poem("ONE"), added: "" });
  const { commit_id: old } = await repo.call("commit", { message: "Shout", author: "Other" });
  await repo.commit({ a: poem("ONE", "NINE"), later: "x" });
  expect(await repo.json("revert", old)).toMatchObject({
    action: "reverted",
    reverted_commit: old,
    message: 'Revert "Shout"',
  });
  expect(repo.files()).toEqual({ a: poem("one", "NINE"), later: "x" });
  expect(await repo.refusal("revert", { ref: old })).toBe("nothing-to-commit");
  await repo.commit({ a: poem("uno", "NINE") });
  expect((await repo.muse("cherry-pick", old)).exitCode).toBe(1);
  await repo.call("resolve", { paths: ["a"], take: "ours" });
  expect(await repo.json("cherry-pick", "--continue")).toMatchObject({ action: "cherry_picked", source_commit: old });
  expect((await repo.call("log"))[0]).toMatchObject({ author: "Other", message: "Shout", parent2_commit_id: null });
});

test("rebase --continue and --skip leave a complete history, and --abort the one before", async () => {
  const { repo, ours } = await diverged(
    { a: "base\n", b: "base\n" },
    { first: "" },
    { a: "theirs\n", b: "theirs\n", c: "" },
  );
  for (const files of [{ a: "ours\n" }, { b: "ours\n" }, { last: "" }]) await repo.commit(files);
  const before = [repo.files(), await repo.head()];
  const reachSecondStop = async () => {
    expect(await repo.call("rebase", { upstream: "side" })).toMatchObject({ action: "conflict", conflicts: ["a"] });
    repo.write({ a: "both\n" });
    expect(await repo.call("rebase", { continue: true })).toMatchObject({ action: "conflict", conflicts: ["b"] });
  };
  await reachSecondStop();
  await repo.ok("rebase", "--abort");
  expect([repo.files(), await repo.head()]).toEqual(before);
  await repo.call("rerere.clear");
  await reachSecondStop();
  expect(await repo.json("rebase", "--skip")).toMatchObject({
    action: "rebase",
    onto: "side",
    branch: "main",
    commits_replayed: 3,
  });
  expect(await repo.messages()).toEqual(["Change last", "Change a", "ours", "theirs", "base"]);
  expect([repo.files(), await repo.dirty()]).toEqual([
    { a: "both\n", b: "theirs\n", c: "", first: "", last: "" },
    CLEAN,
  ]);
  expect((await repo.call("show", { ref: ours })).message).toBe("ours");
});

test("rebase squashes, moves onto another base, and refuses a tree that it would damage", async () => {
  const { repo, ours } = await diverged({ a: "base" }, { b: "1" }, { a: "theirs" });
  await repo.commit({ c: "2" }, "second");
  repo.write({ a: "unsaved" });
  expect(await repo.refusal("rebase", { upstream: "side" })).toBe("would-overwrite");
  repo.write({ a: "base" });
  expect(await repo.json("rebase", "--squash", "-m", "All", "side")).toMatchObject({
    action: "squash_rebase",
    commits_squashed: 2,
  });
  expect([await repo.messages(), repo.files()]).toEqual([["All", "theirs", "base"], { a: "theirs", b: "1", c: "2" }]);
  await repo.call("undo");
  await repo.call("rebase", { upstream: ours, onto: "side" });
  expect([await repo.messages(), repo.files()]).toEqual([["second", "theirs", "base"], { a: "theirs", c: "2" }]);
});

test("stash, then commit, then pop keeps both, and survives Python's gc", async () => {
  const repo = await startScenario();
  await repo.commit({ a: poem(), gone: "x" });
  const committed = (await repo.shell("find .muse/objects -type f")).stdout.trim().split("\n");
  repo.write({ a: poem("ONE"), gone: null, fresh: "new" });
  await repo.ok("stash", "push", "-m", "WIP");
  expect(await repo.dirty()).toEqual(CLEAN);
  expect(await repo.json("stash", "list")).toMatchObject([{ index: 0, message: "WIP", branch: "main" }]);
  await repo.shell(
    `find .muse/objects -type f | grep -v ${committed.map((path) => `-e ${path}`).join(" ")} | xargs rm`,
  );
  await repo.commit({ a: poem("one", "NINE"), later: "" });
  await repo.ok("stash", "pop");
  expect(repo.files()).toEqual({ a: poem("ONE", "NINE"), fresh: "new", later: "" });
  expect(await repo.refusal("stash.pop")).toBe("unknown-stash");
});

test("a pop that conflicts keeps the entry, and can be given up without losing the edit that it met", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base\n" });
  repo.write({ a: "stashed\n" });
  await repo.call("stash.push");
  repo.write({ a: "newer\n" });
  expect(await repo.call("stash.pop")).toMatchObject({ action: "conflict", conflicts: ["a"] });
  expect(await repo.refusal("commit")).toBe("operation-in-progress");
  await repo.ok("stash", "pop", "--abort");
  expect(repo.read("a")).toBe("newer\n");
  await repo.call("stash.pop");
  await repo.commit({ a: "both\n" });
  expect(await repo.call("stash.list")).toHaveLength(1);
});

test("without a base, every path in which a stash of Python's differs is a conflict", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  repo.write({ a: "stashed" });
  await repo.call("stash.push");
  await repo.commit({ later: "" });
  repo.write({ ".muse/stashes": null, ".muse/logs": null });
  expect((await repo.call("stash.pop")).conflicts).toEqual(["a", "later"]);
});

test("a dry run does not take our own additions to a conflicted file for removals", async () => {
  const total = (value) => `def total():\n    return ${value}\n`;
  const { repo } = await diverged(
    { "m.py": total(1) },
    { "m.py": `${total(2)}\n\ndef extra():\n    pass\n` },
    { "m.py": total(3) },
  );
  expect(await repo.call("merge", { branch: "side", dry_run: true })).toMatchObject({
    conflicts: ["m.py"],
    sem_ver_bump: "patch",
    breaking_changes: [],
  });
});

test.for(["ours", "theirs"])("a file added to a folder that %s moved follows it", async (mover) => {
  const repo = await startScenario();
  const text = (name) => `${name} one\n${name} two\n${name} three\n${name} four\n`;
  const named = (...paths) => Object.fromEntries(paths.map((path) => [path, text(path.at(-1))]));
  const moving = {
    ...{ old: null, "new/a": `${text("a")}edited\n`, "kept/b": null, split: null, removed: null },
    ...named("new/b", "left/d", "right/e", "new/taken"),
  };
  const adding = named("old/1", "old/sub/2", "kept/3", "split/4", "removed/5");
  adding["old/taken"] = "other\n";
  await repo.diverge(
    named("old/a", "kept/b", "kept/c", "split/d", "split/e", "removed/f"),
    ...(mover === "ours" ? [moving, adding] : [adding, moving]),
  );
  const label = mover === "ours" ? "HEAD" : "side";
  const { warnings, conflict_details } = await repo.call("merge", { branch: "side" });
  expect(conflict_details).toMatchObject([{ path: "new/taken", kind: "add-add" }]);
  await repo.call("resolve", { paths: ["new/taken"], take: mover === "ours" ? "theirs" : "ours" });
  await repo.call("merge", { continue: true });
  expect(repo.read("new/taken")).toBe("other\n");
  expect(warnings).toEqual([
    `${label} moved old/ to new/. These are new, and follow it:\n  new/1\n  new/sub/2\n  new/taken`,
    `${label} moved split/ to several places. These are new, and stay behind:\n  split/4`,
  ]);
  expect(Object.keys(repo.files()).join(" ")).toBe(
    "kept/3 kept/c left/d new/1 new/a new/b new/sub/2 new/taken removed/5 right/e split/4",
  );
  expect(await repo.dirty()).toEqual(CLEAN);
});
