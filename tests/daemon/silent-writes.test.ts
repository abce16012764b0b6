// Writes that raise no event where the daemon listens for one.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { needPrograms } from "../support/needs.ts";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

test("a write through one name of a file shows at once under its other names", async () => {
  const repo = await startScenario();
  repo.write({ a: "one", "far/away/other": "" });
  for (const twin of ["b", "far/away/c"]) fs.linkSync(repo.path("a"), repo.path(twin));
  await repo.call("commit");
  await repo.untilWatching();
  for (const text of ["two", "one", "three"]) {
    repo.write({ a: text });
    expect((await repo.dirty()).modified).toEqual(text === "one" ? [] : ["a", "b", "far/away/c"]);
  }
});

/** Gives a way to set the first byte of a file that stays mapped. */
function mapFile(path) {
  const script = `import mmap, sys
file = open(sys.argv[1], "r+b")
view = mmap.mmap(file.fileno(), 0)
for line in sys.stdin: view[0:1] = line[0].encode(); print(flush=True)`;
  const child = spawn("python3", ["-c", script, path]);
  onTestFinished(() => void child.kill());
  return (letter) => child.stdin.write(`${letter}\n`) && once(child.stdout, "data");
}

test.for(["commit", "rescan", "restart"])("a second write to a mapped page is found: %s", async (way, context) => {
  needPrograms(context, "python3");
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ set: "aaaa" });
  const write = mapFile(repo.path("set"));
  await write("b");
  await repo.call("commit");
  // Until the file is this old, its stamp is doubted for another reason.
  await expect.poll(() => Date.now() - fs.statSync(repo.path("set")).ctimeMs).toBeGreaterThan(100);
  expect(await repo.refusal("commit")).toBe("nothing-to-commit");
  if (way === "restart") await repo.ok("daemon", "restart");

  await write("c");
  if (way === "rescan") expect((await repo.call("status", { rescan: true })).modified).toEqual(["set"]);
  await repo.call("commit");
  expect(await repo.ok("show", "HEAD:set")).toBe("caaa");
});

test("a network volume that is mounted inside the tree is listed for every answer", async ({ skip }) => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const share = repo.at("share");
  if (spawnSync("mount", ["-t", "tmpfs", "tmpfs", share.root]).status !== 0) skip("mounting is not allowed here");
  onTestFinished(() => void spawnSync("umount", ["-l", share.root]));
  await startFaultyDaemon(repo, "--require", `${PROJECT}/tests/support/network-volume.cjs`);
  await repo.call("init");
  await repo.commit({ "share/deep/take": "one", local: "one" });
  await repo.untilWatching();
  for (const text of ["two", "one", "three"]) {
    await repo.call("status");
    share.write({ "deep/take": text });
    expect((await repo.dirty()).modified).toEqual(text === "one" ? [] : ["share/deep/take"]);
  }
});

test("the patrol of an idle worktree writes nothing that a sync tool would see", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ a: "one" });
  fs.linkSync(repo.path("a"), repo.path("../outside"));
  await repo.untilWatching();
  const changes = (await repo.client.subscribe({ cwd: repo.root }))[Symbol.asyncIterator]();
  const [cookie] = fs.readdirSync(repo.path(".muse/local/cookies"));
  const touchedAt = () => fs.statSync(repo.path(`.muse/local/cookies/${cookie}`)).mtimeMs;
  const before = touchedAt();
  // Only the patrol can find this write, so hearing of it shows that one has been made.
  repo.write({ "../outside": "two" });
  expect((await changes.next()).value.paths).toEqual(["a"]);
  expect(touchedAt()).toBe(before);
});
