// What git's spellings do where git has no counterpart to compare with.

import { expect, test } from "vitest";
import { treeOnDisk, writeTree } from "../support/disk-tree.ts";
import { cloneInto, pitchesIn, song } from "../support/hub.ts";
import { needPrograms } from "../support/needs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";
import { openTerminal } from "../support/terminal.ts";

test("on a terminal, an editor asks for a missing message", async (context) => {
  needPrograms(context, "tmux");
  const repo = await startScenario();
  repo.write({ "../edit": 'cp "$1" ../shown; { printf "$TEXT"; cat ../shown; } > "$1"\n', a: "1" });
  const terminal = openTerminal(repo, ["sh"], { EDITOR: "sh ../edit", PS1: "$ " });
  const run = async (line, expected) => {
    terminal.enter(`clear; ${line}; echo "ended $((1 + $?))"`);
    await terminal.untilShown(expected);
  };
  await run("TEXT= muse commit", /message is empty[\s\S]*ended 2/);
  expect(repo.read("../shown")).toContain("#   added: a");
  await run("TEXT='First\\n\\nWhy' muse commit", /\] First[\s\S]*ended 1/);
  await run("EDITOR=false muse commit", /Nothing to commit[\s\S]*ended 2/);
  await run("TEXT='The ' muse commit --amend", /\] The First[\s\S]*ended 1/);
  await run("EDITOR=false muse commit --amend", /editor failed[\s\S]*ended 2/);
  await run("EDITOR=false muse commit --amend --no-edit", /\] The First[\s\S]*ended 1/);
  await run("TEXT=Release muse tag -a v1", /Tagged[\s\S]*ended 1/);
  expect(await repo.messages()).toEqual(["The First\n\nWhy"]);
  expect((await repo.call("tag.show", { name: "v1" })).message).toBe("Release");
});

test.for([
  ["\ufeffCafé\r\n\r\nbody\r\n", "utf8"],
  ["\ufeffCafé\r\n\r\nbody\r\n", "utf16le"],
])("commit -F reads %j in %s", async ([text, encoding]) => {
  const repo = await startScenario();
  repo.write({ "../message": Buffer.from(text, encoding), "../legacy": Buffer.from("Caf\xe9", "latin1"), a: "" });
  expect((await repo.muse("commit", "-F", "../legacy")).stderr).toContain("../legacy is not UTF-8");
  expect((await repo.json("commit", "-F", "../message")).message).toBe("Café\n\nbody");
});

test("commit takes a new file by name, and -a says that it leaves one out", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "1", d: "1" });
  repo.write({ a: "2", d: null, "d/x": "1", other: "1" });
  expect(await repo.json("commit", "-m", "folder", "d/x")).toMatchObject({
    files_added: 1,
    files_removed: 1,
    files_modified: 0,
  });
  expect((await repo.muse("commit", "-am", "edit")).stderr).toContain(
    "leaves out new files. `muse add` stages them:\n  other",
  );
  expect(await repo.call("verify")).toMatchObject({ all_ok: true });
});

test("rm, mv and restore are undone, and never go through a link", async () => {
  const repo = await startScenario();
  const outside = repo.at("../outside");
  outside.write({ x: "private" });
  writeTree(repo.root, { link: "-> ../outside", "d/a": "+x 1", b: "1" });
  await repo.call("commit");
  repo.write({ b: "edited" });
  const before = treeOnDisk(repo.root);
  for (const line of ["mv d e", "mv -f d/a b", "rm -rf .", "restore ."]) {
    await repo.ok(...line.split(" "));
    expect(treeOnDisk(repo.root), line).not.toEqual(before);
    await repo.call("undo");
    expect([treeOnDisk(repo.root), (await repo.call("status")).staged], line).toEqual([before, {}]);
  }
  for (const line of [
    "mv -f b link/",
    "mv -f b link/y",
    "mv link/x y",
    "rm -f link/x",
    "add -f link/x",
    "commit link/x",
    "mv b .muse",
  ]) {
    expect(await repo.muse(...line.split(" ")), line).toMatchObject({ exitCode: 1 });
  }
  expect([treeOnDisk(repo.root), treeOnDisk(outside.root)]).toEqual([before, { x: "private" }]);
});

test("-X settles the notes that clash and keeps the others, but not a removal against an edit", async () => {
  const repo = await startScenario();
  await repo.diverge(
    { "a.mid": song(60, 62, 64), "take.bin": "\0", gone: "1" },
    { "a.mid": song(48, 50, 64), "take.bin": "\0ours", gone: "2" },
    { "a.mid": song(60, 74, 76), "take.bin": "\0theirs", gone: null },
  );
  expect(await repo.call("merge", { branch: "side", favour: "theirs" })).toMatchObject({ conflicts: ["gone"] });
  expect([pitchesIn(repo.bytes("a.mid")), repo.read("take.bin")]).toEqual([[48, 74, 76], "\0theirs"]);
});

test("add refuses a file that still has markers, and commit does not cut a range short", async () => {
  const repo = await startScenario();
  const { ours } = await repo.diverge({ a: "1\n" }, { a: "2\n" }, { a: "3\n" });
  await repo.call("checkout", { target: "side" });
  await repo.commit({ b: "" });
  await repo.call("checkout", { target: "main" });
  expect(await repo.call("cherry-pick", { ref: "main..side" })).toMatchObject({ action: "conflict", commits: [] });
  expect(await repo.refusal("add", { paths: ["a"] })).toBe("unresolved-conflicts");
  repo.write({ a: "4\n" });
  expect(await repo.refusal("commit")).toBe("operation-in-progress");
  expect(await repo.refusal("merge", { continue: true })).toBe("operation-in-progress");
  expect((await repo.call("cherry-pick", { continue: true })).commits).toHaveLength(2);
  await repo.call("undo");
  await repo.call("cherry-pick", { abort: true });
  expect([await repo.head(), await repo.dirty()]).toEqual([ours, CLEAN]);
});

test("mergetool hands each conflict to the tool, and settles those that it mends", async () => {
  const repo = await startScenario();
  const names = ["d/a $(x) [1].txt", "stubborn"];
  const all = (text) => Object.fromEntries(names.map((name) => [name, text]));
  await repo.diverge(
    { ...all("base\n"), gone: "1" },
    { ...all("ours\n"), gone: "2" },
    { ...all("theirs\n"), gone: null },
  );
  expect(await repo.ok("mergetool")).toBe("No files need merging.\n");
  await repo.call("merge", { branch: "side" });
  expect((await repo.muse("mergetool")).stderr).toContain("No merge tool is set");
  await repo.ok("config", "--global", "merge.tool", "Join");
  await repo.ok(
    "config",
    "mergetool.Join.cmd",
    'case $MERGED in *.txt) cat "$BASE" "$LOCAL" "$REMOTE" > "$MERGED";; esac',
  );
  expect(repo.read(".muse/config.toml")).not.toContain("mergetool");

  expect(await repo.at("d").muse("mergetool")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("did not change it"),
  });
  expect(repo.read(names[0])).toBe("base\nours\ntheirs\n");
  expect((await repo.call("status")).conflicts).toEqual(["gone", "stubborn"]);

  const edited = `${repo.read("stubborn")}by hand\n`;
  repo.write({ stubborn: edited });
  const attempt = async (command) => {
    await repo.ok("config", "--global", "mergetool.other.cmd", command);
    await repo.muse("mergetool", "--tool", "other", "stubborn");
    return [repo.read("stubborn"), (await repo.call("status")).conflicts.includes("stubborn")];
  };
  expect(await attempt('echo half > "$MERGED"; exit 1')).toEqual([edited, true]);
  expect(await attempt('echo more >> "$MERGED"')).toEqual([`${edited}more\n`, true]);
  expect(await attempt('cp "$REMOTE" "$MERGED"')).toEqual(["theirs\n", false]);
  await repo.call("undo");
  expect([repo.read("stubborn"), (await repo.call("status")).conflicts]).toEqual([
    `${edited}more\n`,
    ["gone", "stubborn"],
  ]);
});

test("branch -u sets what a branch tracks", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "1" }, { a: "2" }, { a: "3" });
  const clone = await cloneInto(repo.at("../clone"), repo.root);
  await clone.ok("switch", "-c", "side", "origin/side~1");
  expect((await clone.muse("branch", "-u", "origin/main")).stderr).toContain("same name");
  expect((await clone.muse("branch", "-u", "nowhere/side")).stderr).toContain("no remote-tracking branch");
  await clone.ok("branch", "-u", "origin/side");
  expect(await clone.call("status")).toMatchObject({ upstream: "origin", behind: 1 });
  await clone.ok("branch", "--unset-upstream", "side");
  expect(await clone.call("status")).toMatchObject({ upstream: null });
});

test("global settings name the author and the first branch of every repository", async () => {
  const repo = await startScenario({ init: false });
  await repo.ok("config", "--global", "user.name", "Writer");
  await repo.ok("config", "--global", "init.defaultBranch", "trunk");
  expect(await repo.ok("config", "user.name")).toBe("Writer\n");
  await repo.ok("init");
  repo.write({ a: "" });
  expect(await repo.json("commit")).toMatchObject({ author: "Writer", branch: "trunk" });
  await repo.ok("config", "user.name", "Local");
  expect((await repo.json("commit", "--allow-empty")).author).toBe("Local");
  expect((await repo.muse("config", "--global", "alias.co", "checkout")).stderr).toContain(
    "no global setting alias.co",
  );
  expect((await repo.muse("config", "--unset")).stderr).toContain("Give a key");
});
