import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { writeTree } from "../support/disk-tree.ts";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { stateOf } from "../support/repository-state.ts";
import { startScenario } from "../support/scenario.ts";

/** Checking out side replaces, adds and removes files, turns a file into a folder and discards an edit. */
async function withFiles(repo) {
  await repo.diverge({ a: "base", b: "base" }, { gone: "ours" }, { a: "theirs", b: null, "b/c": "theirs" });
  repo.write({ a: "unsaved" });
}

/**
 * Checking out side turns a link into a folder and a folder into a link. A write through either would land in `kept`.
 */
async function withLinks(repo) {
  writeTree(repo.root, { "kept/x": "kept", "a/x": "theirs", b: "-> kept" });
  await repo.call("commit");
  await repo.call("branch", { names: ["side"] });
  writeTree(repo.root, { a: "-> kept", b: null, "b/x": "ours" });
  await repo.call("commit");
}

async function prepare(diverge = withFiles) {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const daemon = await startFaultyDaemon(repo);
  await repo.call("init");
  await diverge(repo);
  const command = () => repo.call("checkout", { target: "side", force: true });
  const before = stateOf(repo);
  await command();
  const after = stateOf(repo);
  await repo.call("undo");
  return { repo, daemon, command, before, after };
}

test.each([
  ["kill", "files", withFiles],
  ["ENOSPC", "files", withFiles],
  ["kill", "links", withLinks],
  ["ENOSPC", "links", withLinks],
])("%s at each step of a command on %s leaves the old state or the new", async (fault, _, diverge) => {
  let { repo, daemon, command, before, after } = await prepare(diverge);
  const outcomes = new Set();
  for (let step = 1; ; step++) {
    repo.write({ "../run/fault": `${fault} ${step}` });
    const error = await command().then(
      () => null,
      (failure) => failure,
    );
    if (repo.read("../run/fault") !== null) break;
    if (fault === "kill") {
      await daemon.exited;
      daemon = await startFaultyDaemon(repo);
    } else if (error !== null)
      expect(error).toMatchObject({ exitCode: 3, hints: [expect.stringContaining("disk space")] });

    const { branch } = await repo.call("status");
    expect(stateOf(repo), `step ${step}`).toEqual(branch === "side" ? after : before);
    if (fault !== "kill") expect(branch).toBe(error === null ? "side" : "main");
    outcomes.add(branch);
    if (branch === "side") await repo.call("undo");
    expect(stateOf(repo)).toEqual(before);
  }
  expect(outcomes.size).toBe(2);
});

test("recovery leaves a file alone that was saved after the crash, and says so", async () => {
  let { repo, daemon, command } = await prepare();
  for (let step = 1; repo.read(".muse/local/journal.json") === null; step++) {
    if (step > 1) daemon = await startFaultyDaemon(repo);
    repo.write({ "../run/fault": `kill ${step}` });
    await Promise.all([command().catch(() => {}), daemon.exited]);
  }
  repo.write({ a: "saved after the crash" });
  expect(await repo.muse("status", "-s")).toMatchObject({
    stdout: "M a\n",
    stderr: expect.stringMatching(/finished[\s\S]*newer work.*\n {2}a\n/),
  });
  expect(repo.files()).toEqual({ a: "saved after the crash", "b/c": "theirs" });
});

test("a volume that is really full fails commands cleanly, and works again once there is room", async ({ skip }) => {
  const outer = await startScenario({ init: false, ownDaemon: true });
  if (spawnSync("mount", ["-t", "tmpfs", "-o", "size=1m", "tmpfs", outer.root]).status !== 0)
    skip("mounting a small volume is not allowed here");
  onTestFinished(() => void spawnSync("umount", ["-l", outer.root]));
  const repo = outer.at("song");
  await repo.ok("init");
  await repo.diverge({ a: "base" }, { b: "" }, { a: "x".repeat(50_000) });
  repo.write({ b: "y".repeat(50_000) });
  const before = stateOf(repo);
  expect(() => fs.writeFileSync(outer.path("filler"), Buffer.alloc(1 << 20))).toThrow("ENOSPC");
  for (const [method, params] of [
    ["commit"],
    ["merge", { branch: "side" }],
    ["reset", { hard: true }],
    ["stash.push"],
  ]) {
    expect(await repo.refusal(method, params)).toBe("io-error");
    expect(stateOf(repo)).toEqual(before);
  }
  outer.write({ filler: null });
  await repo.call("commit");
  expect(await repo.call("merge", { branch: "side" })).toMatchObject({ action: "merged" });
});
