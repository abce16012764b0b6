import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { commitIdOf } from "../../src/core/model/commit.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { treeOnDisk, writeTree } from "../support/disk-tree.ts";
import { cloneInto, hubStorage, song } from "../support/hub.ts";
import { needPrograms } from "../support/needs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

const PROJECT = {
  "docs/index.md": "hello\n",
  "README.md": "-> docs/index.md",
  manual: "-> docs",
  "lib/dangling": "-> ../nowhere/é",
  "lib/loop": "-> loop",
  "lib/long": `-> ${"deep/".repeat(60)}end`,
  "lib/absolute": "-> /usr",
  "song.mid": "-> takes/3.mid",
  "app.py": "-> docs/index.md",
  run: "+x #!/bin/sh\n",
};

async function commitTree(repo, entries, message = "change") {
  writeTree(repo.root, entries);
  return repo.call("commit", { message });
}

async function standInFor(repo, path) {
  const { object_id } = await repo.call("file.read", { path });
  return repo.ok("plumbing", "cat-object", object_id);
}

test("links come back as links from a clone, a bundle, a hub, a worktree and a stash", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.commit({}, "starters");
  writeTree(repo.root, PROJECT);
  await repo.call("stash.push");
  expect(treeOnDisk(repo.root)).toEqual({});
  await repo.call("stash.pop");
  expect((await repo.call("commit", { message: "links" })).warnings).toBeUndefined();
  expect(await repo.call("status")).toMatchObject({ clean: true, skipped: [] });

  const storage = await hubStorage(repo);
  const url = await storage.listen();
  const member = await storage.member("writer", url);
  await cloneInto(member, repo.root);
  await member.call("remote.add", { name: "hub", url: `${url}/writer/links` });
  await member.call("push", { remote: "hub" });
  await member.call("clone", { url: `${url}/writer/links`, directory: "../from-hub" });
  await repo.ok("bundle", "create", "../all.bundle");
  const unbundled = repo.at("../unbundled");
  await unbundled.call("init", { domain: "code" });
  await unbundled.ok("bundle", "unbundle", "../all.bundle");
  await unbundled.call("reset", { hard: true });
  await repo.call("worktree.add", { path: "../second" });
  await repo.ok("worktree", "remove", "../second");
  await repo.call("undo");

  for (const copy of [repo, member, repo.at("../from-hub"), unbundled, repo.at("../second")]) {
    expect(treeOnDisk(copy.root), copy.root).toEqual(PROJECT);
    expect(await copy.dirty()).toEqual(CLEAN);
  }
});

test("tar and unzip make links of an archive's links", async (context) => {
  needPrograms(context, "tar", "unzip");
  const repo = await startScenario();
  await commitTree(repo, PROJECT);
  for (const [name, ...unpack] of [
    ["a.tar.gz", "tar", "xzf"],
    ["a.zip", "unzip", "-q"],
  ]) {
    await repo.ok("archive", "-o", `../${name}`);
    const { root } = repo.at(`../from-${name}`);
    execFileSync(unpack[0], [unpack[1], `../${name}`], { cwd: root, env: repo.env });
    expect(treeOnDisk(root)).toEqual(PROJECT);
  }
});

test("the snapshot id tells a link from a file that holds its target, or its stand-in", async () => {
  const repo = await startScenario();
  const link = await commitTree(repo, { a: "-> b" });
  const standIn = await standInFor(repo, "a");
  const target = await commitTree(repo, { a: "b" });
  const imitation = await commitTree(repo, { a: standIn });
  const escaped = await standInFor(repo, "a");
  const twice = await commitTree(repo, { a: "other" }).then(() => commitTree(repo, { a: escaped }));
  expect(new Set([link, target, imitation, twice].map(({ snapshot_id }) => snapshot_id)).size).toBe(4);

  for (const [{ commit_id }, entry] of [
    [imitation, standIn],
    [link, "-> b"],
    [twice, escaped],
    [target, "b"],
  ]) {
    const copy = repo.at(`../${commit_id}`);
    await repo.call("branch", { names: [commit_id.slice(0, 8), commit_id] });
    await cloneInto(copy, repo.root, { branch: commit_id.slice(0, 8) });
    await repo.call("checkout", { target: commit_id });
    for (const one of [repo, copy]) {
      expect(treeOnDisk(one.root)).toEqual({ a: entry });
      expect(await one.dirty()).toEqual(CLEAN);
    }
    expect(await repo.ok("show", "HEAD:a")).toBe(entry.replace("-> ", ""));
  }
});

test("a stand-in that another program checked out is the link still, until someone edits it", async () => {
  const repo = await startScenario();
  const first = await commitTree(repo, { a: "-> old" });
  await commitTree(repo, { a: "-> b" });
  const standIn = await standInFor(repo, "a");
  writeTree(repo.root, { a: standIn });
  expect(await repo.dirty()).toEqual(CLEAN);
  expect(await commitTree(repo, { other: "1" })).toMatchObject({ files_added: 1, files_modified: 0 });
  await repo.call("checkout", { target: first.commit_id });
  expect(treeOnDisk(repo.root)).toEqual({ a: "-> old" });

  await commitTree(repo, { a: `${standIn} and my notes` });
  expect(await repo.call("file.read", { path: "a" })).toMatchObject({
    symlink: false,
    text: `${standIn} and my notes`,
  });
});

test("a link and a folder trade places, and nothing outside is read or written", async () => {
  const repo = await startScenario();
  const outside = repo.at("../outside");
  outside.write({ "sub/x": "private\n" });
  const asLink = { d: `-> ${outside.root}`, f: `-> ${outside.path("sub/x")}` };
  const asFiles = { "d/sub/x": "ours\n", "d/new": "new\n", f: "ours\n" };
  await commitTree(repo, asLink);
  await repo.call("checkout", { target: "side", create: true });
  await commitTree(repo, { d: null, ...asFiles });
  const step = async (method, params, expected) => {
    await repo.call(method, params);
    expect(treeOnDisk(repo.root)).toEqual(expected);
    expect(await repo.dirty()).toEqual(CLEAN);
    expect(treeOnDisk(outside.root)).toEqual({ "sub/x": "private\n" });
  };
  await step("checkout", { target: "main" }, asLink);
  await step("undo", {}, asFiles);
  await step("redo", {}, asLink);
  await step("merge", { branch: "side" }, asFiles);
  await step("revert", { ref: "HEAD" }, asLink);

  expect(await repo.call("content-grep", { pattern: "private|outside" })).toEqual([]);
  expect(await repo.refusal("midi.notes", { path: "f" })).toBe("unknown-path");
});

test("a checkout never opens a link that it has made, even to flush it", async (context) => {
  needPrograms(context, "mkfifo");
  const repo = await startScenario();
  // Opening a pipe that nobody writes to would never return.
  execFileSync("mkfifo", [repo.at("../outside").path("sub")]);
  const { commit_id } = await commitTree(repo, { d: "-> ../outside", p: "-> ../outside/sub" });
  await commitTree(repo, { d: null, "d/sub/x": "1", p: null });
  await repo.call("checkout", { target: commit_id });
  expect(treeOnDisk(repo.root)).toEqual({ d: "-> ../outside", p: "-> ../outside/sub" });
});

test("links merge whole, and a link against a folder is never written through", async () => {
  const repo = await startScenario();
  const outside = repo.at("../outside");
  await commitTree(repo, { moved: "-> 1", both: "-> a\nb\nc\nd", "song.mid": "-> 1.mid" });
  await repo.call("checkout", { target: "side", create: true });
  writeTree(repo.root, { moved: "-> 2", both: "-> A\nb\nc\nd", "song.mid": null, "d/x": "theirs\n" });
  await repo.commit({ "song.mid": song(60) });
  await repo.call("checkout", { target: "main" });
  const ours = { both: "-> a\nb\nc\nD", "song.mid": "-> 2.mid", d: `-> ${outside.root}` };
  await commitTree(repo, ours);

  const merged = await repo.call("merge", { branch: "side" });
  expect(merged.conflicts).toEqual(["both", "d", "song.mid"]);
  expect(merged.conflict_details.map(({ markers }) => markers)).toEqual([false, false, false]);
  const { d, ...kept } = ours;
  expect(treeOnDisk(repo.root)).toEqual({ ...kept, moved: "-> 2", "d~ours": d, "d/x": "theirs\n" });
  await repo.call("resolve", { paths: ["d", "song.mid"], take: "ours" });
  writeTree(repo.root, { both: "-> by hand" });
  await repo.call("resolve", { paths: ["both"], take: "done" });
  await repo.call("merge", { continue: true });
  expect(treeOnDisk(repo.root)).toEqual({ ...ours, moved: "-> 2", both: "-> by hand" });
  expect(await repo.dirty()).toEqual(CLEAN);
  expect(treeOnDisk(outside.root)).toEqual({});
});

test.for([
  ["git", "apply"],
  ["patch", "-p1", "-i"],
])("a diff of links is a patch for %s", async ([program, ...args], context) => {
  needPrograms(context, program);
  const repo = await startScenario();
  const before = { retargeted: "-> a", gone: "-> b", "to-link": "text\n", "to-file": "-> c" };
  await commitTree(repo, before);
  writeTree(repo.root, { retargeted: "-> z", gone: null, "to-link": "-> d", "to-file": "c", "new.mid": "-> e" });
  expect((await repo.call("diff")).files.find(({ path }) => path === "new.mid")).toMatchObject({
    new_symlink: true,
    notice: null,
    hunks: [{ lines: ["+e", "\\ No newline at end of file"] }],
  });
  fs.writeFileSync(repo.path("../links.patch"), await repo.ok("diff"));
  const copy = repo.at("../copy");
  writeTree(copy.root, before);
  execFileSync(program, [...args, "../links.patch"], { cwd: copy.root, env: repo.env });
  expect(treeOnDisk(copy.root)).toEqual(treeOnDisk(repo.root));
});

test("a linked rule file is heeded and not committed, and history cannot make one", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  repo.write({ "../rules": "*.log\n", "a.log": "1" });
  await commitTree(repo, { ".museignore": "-> ../rules", decoy: "-> ../rules" });
  expect((await repo.call("plumbing.ls-files")).files.map(({ path }) => path)).toEqual([".museattributes", "decoy"]);
  expect((await repo.call("status")).skipped).toEqual([{ path: ".museignore", reason: "symlink" }]);

  const standIn = await standInFor(repo, "decoy");
  const forger = await cloneInto(repo.at("../forger"), repo.root);
  const opened = new Repository(forger.root);
  const head = opened.commits.read(await forger.head());
  const files = new Map([[".museignore", opened.objects.write(Buffer.from(standIn))]]);
  const forged = { ...head, snapshot_id: opened.snapshots.write(files), parent_commit_id: head.commit_id };
  opened.commits.add([{ ...forged, commit_id: commitIdOf(forged) }], []);
  await opened.flush();
  await forger.call("checkout", { target: commitIdOf(forged) });
  forger.write({ "b.log": "1" });
  expect(forger.read(".museignore")).toBe(standIn);
  expect(await forger.dirty()).toEqual({ ...CLEAN, added: ["b.log"] });
});

test("autosave, the stage and a template keep links", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "1" });
  writeTree(repo.root, { link: "-> one" });
  const { checkpoint } = await repo.call("autosave.now");
  await repo.call("add", { paths: ["link"] });
  writeTree(repo.root, { link: "-> two" });
  await repo.call("commit");
  expect(await repo.call("file.read", { path: "link" })).toMatchObject({ symlink: true, text: "one" });
  await repo.call("autosave.restore", { checkpoint: String(checkpoint) });
  expect(treeOnDisk(repo.root)).toEqual({ a: "1", link: "-> one" });

  const [outside, made] = [repo.at("../outside"), repo.at("../made")];
  repo.write({ "d/x": "1" });
  writeTree(made.root, { d: `-> ${outside.root}` });
  await made.call("init", { template: repo.root });
  expect([treeOnDisk(made.root), treeOnDisk(outside.root)]).toEqual([
    { a: "1", link: "-> one", d: `-> ${outside.root}` },
    {},
  ]);
});
