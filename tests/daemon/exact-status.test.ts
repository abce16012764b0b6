import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { differences, fullScan, randomFileOperation } from "../support/file-operations.ts";
import { seeded } from "../support/random.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

test.each([1, 2, 3, 4])("status equals a full scan at once after each random operation (seed %i)", async (seed) => {
  const repo = await startScenario();
  const random = seeded(seed);
  repo.write({ ".museignore": "" });
  let head = new Map();
  for (let step = 0; step < 500; step++) {
    const done = Array.from({ length: random.chance(0.2) ? 4 : 1 }, () => randomFileOperation(repo.root, random));
    expect(await repo.dirty(), `step ${step}: ${done}`).toEqual(differences(head, fullScan(repo.root, head)));
    // Or this might only compare one scan with another.
    if (step % 10 === 0) await repo.untilWatching();
    if (random.chance(0.04)) {
      await repo.call("commit", { allow_empty: true });
      head = fullScan(repo.root, head);
    }
  }
});

test("status is exact after 40,000 writes while the daemon is stopped, in every worktree", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const other = repo.at("../other");
  await other.call("init");
  await other.commit({ "deep/kept.txt": "one" });
  const paths = Array.from({ length: 400 }, (_, at) => `d${at % 20}/f${at}`);
  await repo.commit({
    ".museignore": "",
    "late/a": "one",
    "late/b": "one",
    ...Object.fromEntries(paths.map((path) => [path, "00000"])),
  });
  const head = fullScan(repo.root, new Map());
  await Promise.all([repo.untilWatching(), other.untilWatching()]);

  const { pid } = await repo.call("daemon.info");
  process.kill(pid, "SIGSTOP");
  for (let write = 0; write < 40_000; write++)
    fs.writeFileSync(repo.path(paths[write % 399]), String(write).padStart(5), { flag: "r+" });
  // The queue is full by now, so none of these raises an event.
  repo.write({ late: null, "late/a": "two", "new/c": "" });
  other.write({ "deep/kept.txt": "two" });
  process.kill(pid, "SIGCONT");

  expect(await repo.dirty()).toEqual(differences(head, fullScan(repo.root, head)));
  expect(await other.dirty()).toEqual({ ...CLEAN, modified: ["deep/kept.txt"] });
  await repo.untilWatching();
  repo.write({ "late/b": "one" });
  expect((await repo.dirty()).deleted).toEqual([]);
});

test("once watching, an edit costs one hash and no scan; a restart costs no hash", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit(Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`d${at % 80}/f${at}`, `take ${at}`])));
  await repo.untilWatching();
  // Until a rescan finds nothing to hash, some file is too young for its stamp to vouch for it.
  const hashesOfRescan = async () =>
    -(await repo.info()).hashed + ((await repo.call("status", { rescan: true })) && (await repo.info()).hashed);
  await expect.poll(hashesOfRescan).toBe(0);
  await repo.ok("daemon", "restart");
  await repo.untilWatching();
  expect(await repo.dirty()).toEqual(CLEAN);
  const before = await repo.info();
  expect(before).toMatchObject({ hashed: 0, files: 300, watches: 81 });

  repo.write({ "d1/f1": "take X", "d2/f2": "a different size", "d3/new": "new" });
  expect(await repo.dirty()).toEqual({ added: ["d3/new"], modified: ["d1/f1", "d2/f2"], deleted: [] });
  expect(await repo.info()).toMatchObject({ hashed: 1, last_rescan: before.last_rescan });
});

test("an edit made while no daemon runs is seen, and a damaged index is passed over", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ a: "one", b: "one" });
  await repo.ok("daemon", "stop");
  const { atime, mtime } = fs.statSync(repo.path("a"));
  repo.write({ a: "two" });
  fs.utimesSync(repo.path("a"), atime, mtime);
  expect(await repo.ok("status", "-s")).toBe("M a\n");
  await repo.ok("daemon", "stop");
  const saved = repo.bytes(".muse/local/index");
  saved.write('"ac"', saved.indexOf('"ab"'));
  repo.write({ ".muse/local/index": saved });
  expect(await repo.ok("status", "-s")).toBe("M a\n");
});

test("a write that raises no event is found by --rescan, by commit, and in time by itself", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "one" });
  fs.linkSync(repo.path("a"), repo.path("../twin"));
  await repo.untilWatching();
  repo.write({ "../twin": "two" });
  expect((await repo.call("status", { rescan: true })).modified).toEqual(["a"]);
  await repo.call("commit");
  repo.write({ "../twin": "three" });
  expect(await repo.call("commit")).toMatchObject({ files_modified: 1 });
  repo.write({ "../twin": "four" });
  await expect.poll(() => repo.dirty()).toEqual({ ...CLEAN, modified: ["a"] });
});

test("a root that is replaced is opened anew", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "one" });
  await repo.untilWatching();
  fs.renameSync(repo.root, repo.path("../moved"));
  await repo.at(".").call("init", { default_branch: "fresh" });
  repo.write({ b: "" });
  expect(await repo.call("status")).toMatchObject({ branch: "fresh", added: ["b"], deleted: [] });
  expect(await repo.at("../moved").dirty()).toEqual(CLEAN);
});

test("pipes, other repositories and names that are not UTF-8 are skipped, and named", async () => {
  const repo = await startScenario();
  await repo.untilWatching();
  repo.write({ "inner/song": "" });
  execFileSync("mkfifo", [repo.path("pipe")]);
  fs.writeFileSync(Buffer.from(`${repo.root}/caf\xe9`, "latin1"), "");
  await repo.at("inner").call("init");
  expect(await repo.call("status")).toMatchObject({
    added: [],
    skipped: [
      { path: "caf\\xe9", reason: "name is not UTF-8" },
      { path: "inner", reason: "repository" },
      { path: "pipe", reason: "special file" },
    ],
  });
  repo.write({ "inner/.muse": null });
  expect((await repo.dirty()).added).toEqual(["inner/song"]);
});

test("odd names are files like any other", async () => {
  const repo = await startScenario();
  const names = ["__proto__", "back\\slash/f", "e\u0301", "é", "line\nbreak", "*/[a]", "work/work", "～", "𝄞"];
  await repo.commit(Object.fromEntries(names.map((name) => [name, "one"])));
  for (let round = 0; round < 20; round++) {
    repo.write(Object.fromEntries(names.map((name) => [name, round % 2 ? "one" : "two"])));
    expect((await repo.dirty()).modified).toHaveLength(round % 2 ? 0 : names.length);
  }
});

test("with daemon.watch set to never, every answer comes from a scan", async () => {
  const repo = await startScenario();
  await repo.call("config.set", { key: "daemon.watch", value: "never" });
  await repo.commit({ a: "one" });
  repo.write({ a: "two" });
  expect((await repo.dirty()).modified).toEqual(["a"]);
  expect(await repo.info()).toMatchObject({ mode: "scanning", mode_reason: 'daemon.watch is "never"', watches: 0 });
});

test("a broken ignore file is an error until it is mended, and no change is missed meanwhile", async () => {
  const repo = await startScenario();
  await repo.commit({ "d/a": "one" });
  await repo.untilWatching();
  repo.write({ ".museignore": "[global]\npatterns = [", "d/a": "two" });
  expect(await repo.refusal("status")).toBe("bad-settings");
  repo.write({ ".museignore": "d/" });
  expect(await repo.dirty()).toEqual({ ...CLEAN, added: [".museignore"], modified: ["d/a"] });
});

test("an unreadable folder is not a deleted one", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  // Root reads everything, unless it gives that power up.
  const limited = process.geteuid() === 0 ? "setpriv --bounding-set=-dac_override,-dac_read_search" : "";
  expect((await repo.shell(`${limited} muse init`)).exitCode).toBe(0);
  await repo.commit({ "locked/a": "one", b: "one" });
  await repo.untilWatching();
  fs.chmodSync(repo.path("locked"), 0);
  expect(await repo.call("status")).toMatchObject({ ...CLEAN, skipped: [{ path: "locked", reason: "unreadable" }] });
  await repo.commit({ b: "two" });
  fs.chmodSync(repo.path("locked"), 0o755);
  expect(await repo.call("status")).toMatchObject({ ...CLEAN, skipped: [] });
});

test("when the kernel runs out of watches, answers come from scans and the setting is named", async ({ skip }) => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  // A user namespace has a limit of its own, so the rest of the machine is not affected.
  const limited = await repo.shell("unshare -Ur sh -c 'echo 20 > /proc/sys/user/max_inotify_watches && muse init'");
  if (limited.exitCode !== 0) skip("user namespaces are not allowed here");
  await repo.commit(Object.fromEntries(Array.from({ length: 50 }, (_, at) => [`d${at}/f`, "one"])));
  await expect.poll(async () => (await repo.info()).mode_reason).toContain("fs.inotify.max_user_watches");
  repo.write({ "d49/f": "two" });
  expect([(await repo.dirty()).modified, (await repo.info()).mode]).toEqual([["d49/f"], "scanning"]);
});

test("a worktree that any command opens comes to be watched, without a status", async () => {
  const repo = await startScenario();
  await repo.call("log");
  await expect.poll(async () => (await repo.info()).mode).toBe("watching");
});

test("a tree so large that two threads scan it shows every edit made while the daemon was down", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const folders = Array.from({ length: 400 }, (_, at) => `f${String(at).padStart(3, "0")}`);
  for (const folder of folders) {
    fs.mkdirSync(repo.path(folder));
    for (let file = 0; file < 80; file++) fs.writeFileSync(repo.path(`${folder}/${file}`), "");
  }
  await repo.call("commit");
  await repo.ok("daemon", "stop");

  const inEvery = (step, name) => folders.filter((_, at) => at % 7 === step).map((folder) => `${folder}/${name}`);
  const dirty = { added: inEvery(0, "new/deep"), modified: inEvery(2, "1"), deleted: inEvery(4, "2") };
  for (const path of [...dirty.added, ...dirty.modified]) repo.write({ [path]: "edit" });
  for (const path of dirty.deleted) repo.write({ [path]: null });
  expect(await repo.json("status")).toMatchObject(dirty);
  expect(await repo.call("status", { rescan: true })).toMatchObject(dirty);
});
