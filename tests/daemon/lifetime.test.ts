import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { isRunning } from "../../src/core/disk/process-identity.ts";
import { openLog } from "../../src/daemon/process/log.ts";
import { MUSE, PROJECT, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

const pidOf = async (repo) => (await repo.json("daemon", "status")).pid;
const untilGone = (pid) => expect.poll(() => isRunning({ pid, started: "0" }) && !/\) Z/.test(statOf(pid))).toBe(false);
const statOf = (pid) => (fs.existsSync(`/proc/${pid}/stat`) ? fs.readFileSync(`/proc/${pid}/stat`, "utf8") : "");

test("twenty clients started at once share one daemon", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const started = await Promise.all(Array.from({ length: 20 }, () => repo.json("daemon", "start")));
  expect(new Set(started.map(({ pid }) => pid)).size).toBe(1);
  expect((await repo.json("daemon", "logs")).filter(({ msg }) => msg === "listening")).toHaveLength(1);
  expect(fs.statSync(repo.path("../run")).mode & 0o777).toBe(0o700);
});

test("after SIGKILL the next command recovers unaided", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ a: "one" });
  const pid = await pidOf(repo);
  process.kill(pid, "SIGKILL");
  await untilGone(pid);
  repo.write({ a: "two" });
  expect(await repo.muse("status", "-s")).toEqual({ exitCode: 0, stdout: "M a\n", stderr: "" });
});

test("stop, status and a forced stop of a daemon that is stuck", async () => {
  const repo = await startScenario({ ownDaemon: true });
  expect(await repo.ok("daemon", "stop")).toBe("The daemon has stopped.\n");
  expect(await repo.ok("daemon", "stop")).toBe("The daemon is not running.\n");
  expect((await repo.muse("daemon", "status")).exitCode).toBe(1);
  const { pid } = await repo.json("daemon", "start");
  process.kill(pid, "SIGSTOP");
  expect(await repo.muse("status")).toMatchObject({
    exitCode: 3,
    stderr: expect.stringContaining("muse daemon stop --force"),
  });
  await repo.ok("daemon", "stop", "--force");
  await untilGone(pid);
});

test("an idle worktree is released, and then the idle daemon exits", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true, env: { MUSE_IDLE_SECONDS: "1.5" } });
  await repo.ok("init");
  await repo.ok("status");
  const { pid } = await repo.call("daemon.info");
  await expect.poll(() => repo.info()).toBeUndefined();
  await repo.client.close();
  await untilGone(pid);
  expect(fs.existsSync(repo.env.MUSE_SOCKET)).toBe(false);
});

test("a daemon whose socket is deleted exits, and leaves its successor's alone", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const first = await pidOf(repo);
  repo.write({ "../run": null });
  const { pid: second } = await repo.json("daemon", "start");
  await untilGone(first);
  expect(await pidOf(repo)).toBe(second);
});

test("a newer build replaces the daemon, and an older one does not take it back", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const newer = repo.at("../newer");
  for (const file of fs.readdirSync(`${PROJECT}/dist`).filter((name) => name.endsWith(".cjs"))) {
    newer.write({
      [file]: fs
        .readFileSync(`${PROJECT}/dist/${file}`, "utf8")
        .replace(/version:\s*"[\d.]+",\s*time:/g, 'version: "99.0.0", time:'),
    });
  }
  fs.symlinkSync(`${PROJECT}/node_modules`, newer.path("node_modules"));
  expect(
    (await run(process.execPath, [newer.path("muse.cjs"), "status"], { cwd: repo.root, env: repo.env })).exitCode,
  ).toBe(0);
  await repo.ok("status");
  expect(await repo.json("daemon", "status")).toMatchObject({ version: "99.0.0" });
});

test("the daemon keeps nothing of its first client: each call brings its own identity and umask", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  expect((await repo.shell("umask 077; out=$(MUSE_AUTHOR=first MUSE_AGENT_ID=bot muse init)")).exitCode).toBe(0);
  repo.write({ "d/a": "" });
  expect(await repo.json("commit", "-m", "one")).toMatchObject({ author: "tester", agent_id: "" });
  await repo.shell("rm -r d; umask 002; muse checkout -- d");
  expect([".muse", "d", "d/a"].map((path) => fs.statSync(repo.path(path)).mode & 0o777)).toEqual([0o700, 0o775, 0o664]);
});

test("MUSE_NO_DAEMON works, and leaves nothing running", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true, env: { MUSE_NO_DAEMON: "1" } });
  await repo.ok("init");
  repo.write({ a: "one" });
  await repo.ok("commit", "-m", "one");
  repo.write({ a: "two" });
  expect(await repo.ok("status", "-s")).toBe("M a\n");
  expect(fs.existsSync(repo.path("../run"))).toBe(false);
});

test("a socket path that is too long falls back to a short one, and a file in its place is not replaced", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  repo.write({ "../run/daemon.sock": "precious" });
  expect(await repo.muse("init")).toMatchObject({
    exitCode: 3,
    stderr: expect.stringContaining("not a private place"),
  });
  repo.env.MUSE_SOCKET = repo.path(`../${"long".repeat(30)}/daemon.sock`);
  const { socket } = await repo.json("daemon", "start");
  expect(socket.length).toBeLessThan(40);
  await repo.ok("daemon", "stop");
  fs.rmdirSync(`${socket}.lock`);
});

test("another user's repository needs to be trusted", async ({ skip }) => {
  if (process.geteuid() !== 0) skip("only root can give a folder away");
  const repo = await startScenario();
  fs.chownSync(repo.path(".muse"), 54_321, 54_321);
  expect([await repo.refusal("status"), await repo.refusal("prompt"), await repo.refusal("log")]).toEqual(
    Array(3).fill("untrusted-repository"),
  );
  await repo.ok("trust");
  expect(await repo.call("status")).toMatchObject({ clean: true });
});

test("the log is rotated by size, and collapses repeats", async () => {
  const repo = await startScenario({ init: false });
  const log = openLog(repo.path("log"), false);
  for (let line = 0; line < 100; line++) log.info(`${line}`.padEnd(50_000));
  for (let line = 0; line < 100; line++) log.warn("again");
  log.info("end");
  expect(fs.readdirSync(repo.root)).toEqual(["log", "log.1"]);
  expect(repo.read("log").length).toBeLessThan(2.2e6);
  expect(repo.read("log").match(/again|came 99 more times/g)).toEqual(["again", "came 99 more times"]);
});

test("a call on a connection whose daemon has gone unnoticed reaches the next daemon", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const { pid } = await repo.call("daemon.info");
  // Nothing is awaited meanwhile, so this process cannot see the old socket close.
  execFileSync(process.execPath, [MUSE, "daemon", "restart"], { env: repo.env });
  expect(await repo.call("commit", { allow_empty: true, message: "once" })).toMatchObject({ message: "once" });
  expect(await repo.messages()).toEqual(["once"]);
  expect((await repo.call("daemon.info")).pid).not.toBe(pid);
});
