import { once } from "node:events";
import * as fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { TimeZone } from "../../src/cli/time-zone.ts";
import { withLock } from "../../src/core/disk/lock.ts";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { rawClient } from "../support/raw-client.ts";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

/** All that the daemon sends for one `cli.run`. Nothing is read until `meanwhile` has ended. */
async function runRaw(repo, argv, meanwhile = async (_raw) => {}) {
  const raw = await rawClient(repo.env.MUSE_SOCKET);
  raw.send(1, "cli.run", { cwd: repo.root, argv });
  await meanwhile(raw);
  const printed = ["", "", ""];
  for (;;) {
    const { id, params, result, error } = await raw.next();
    if (id === 1)
      return { stdout: printed[1], stderr: printed[2], exitCode: result?.exit_code, error: error?.data.code };
    if (params) printed[params.fd] += Buffer.from(params.data, "base64");
  }
}

test("a failed command is a result, and an error means that it never began", async () => {
  const repo = await startScenario();
  repo.write({ a: "" });
  expect(await runRaw(repo, ["status", "-s"])).toEqual({ stdout: "A a\n", stderr: "", exitCode: 0 });
  expect(await runRaw(repo, ["show", "x"])).toEqual({
    stdout: "",
    stderr: expect.stringMatching(/^error: /),
    exitCode: 1,
  });
  expect(await runRaw(repo, ["archive", "-o", "-"])).toEqual({ stdout: "", stderr: "", error: "needs-client" });
});

test("the method is for the socket alone", async () => {
  const repo = await startScenario();
  const params = { argv: ["status"] };
  expect(
    await repo.refusal("cli.run", { ...params, context: { build: undefined, confine: { repositories: [repo.root] } } }),
  ).toBe("method-not-allowed");
  const request = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "cli.run", params: { ...params, cwd: repo.root } });
  const { stdout } = await repo.shell(`echo '${request}' | MUSE_NO_DAEMON=1 muse daemon stdio`);
  expect(JSON.parse(stdout).error.data.code).toBe("method-not-allowed");
});

/** A repository whose `log` and `status` stand still in their rendering, until the file `hold` is removed. */
async function withSlowRendering() {
  const repo = await startScenario({ init: false, ownDaemon: true, env: { MUSE_DIRTY_TIMEOUT: "100" } });
  const hold = repo.path("../hold");
  repo.env.HOLD = hold;
  await startFaultyDaemon(repo, "--require", `${PROJECT}/tests/support/slow-rendering.cjs`);
  const other = repo.at("../other");
  for (const one of [repo, other]) await one.call("init");
  await repo.commit({ a: "" }, "RENDERED\n".repeat(50_000));
  repo.write(Object.fromEntries(Array.from({ length: 1500 }, (_, at) => [`RENDERED${at}`.padEnd(200, "x"), ""])));
  repo.write({ "../hold": "" });
  onTestFinished(() => fs.rmSync(hold, { force: true }));
  return { repo, other, hold };
}

test.for(["log", "status"])("rendering a large %s delays no prompt, status or other command", async (command) => {
  const { repo, other, hold } = await withSlowRendering();
  const slow = repo.ok(command, "--format", "text");
  await expect.poll(() => fs.existsSync(`${hold}.reached`)).toBe(true);
  expect((await repo.call("prompt")).dirty).toBe(1500);
  expect(await other.ok("prompt")).toBe("♪ main\n");
  expect(await other.ok("status")).toContain("No commits yet");
  expect(await other.ok("config", "set", "user.name", "A")).toBe("user.name = A\n");
  fs.rmSync(hold);
  expect((await slow).match(/RENDERED/g)).toHaveLength(command === "log" ? 50_000 : 1500);
});

test("a command that is cancelled while it renders prints no more", async () => {
  const { repo, hold } = await withSlowRendering();
  const outcome = await runRaw(repo, ["log"], async (raw) => {
    await expect.poll(() => fs.existsSync(`${hold}.reached`)).toBe(true);
    raw.send(undefined, "$/cancelRequest", { id: 1 });
    raw.send(2, "daemon.info");
    await raw.next();
    fs.rmSync(hold);
  });
  expect(outcome).toEqual({ stdout: "", stderr: "error: Cancelled.\n", exitCode: 130 });
});

test("a client that has stopped reading does not keep the daemon from stopping", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ a: "" }, "line\n".repeat(1_000_000));
  const raw = await rawClient(repo.env.MUSE_SOCKET);
  raw.send(1, "cli.run", { cwd: repo.root, argv: ["log"] });
  await once(raw.socket, "readable");
  expect(await repo.json("daemon", "stop")).toEqual({ stopped: true });
});

test("a daemon that stops finishes a command that writes, and gives back one that has not begun", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ a: "" });
  const other = repo.at("../other");
  await other.call("init");
  const [writing, reading] = await withLock(repo.path(".muse/locks"), { umask: 0o22 }, async () => {
    // While the lock is held, a journal keeps every call to this repository waiting.
    repo.write({ ".muse/local/journal.json": "" });
    const runs = [["commit", "--allow-empty", "-m", "Kept"], ["log"]].map((argv) => runRaw(repo, argv));
    // The same thread takes up commands in order, so once this has ended, both have made their calls.
    await runRaw(other, ["config", "show"]);
    await runRaw(other, ["config", "show"]);
    await repo.call("daemon.stop");
    await runs[1];
    repo.write({ ".muse/local/journal.json": null });
    return runs;
  });
  expect(await reading).toEqual({ stdout: "", stderr: "", error: "needs-client" });
  expect(await writing).toMatchObject({ stdout: expect.stringContaining("Kept"), exitCode: 0 });
});

test("a named time zone gives the offsets that the process's own would", () => {
  const zone = TimeZone.named("Europe/Berlin");
  expect(zone.format("2026-03-29T00:59:59Z")).toBe("2026-03-29 01:59:59 +0100");
  expect(zone.format("2026-03-29T01:00:00Z")).toBe("2026-03-29 03:00:00 +0200");
  expect(TimeZone.named("America/St_Johns").format("2026-01-01T00:00:00Z")).toBe("2025-12-31 20:30:00 -0330");
  const utcOf = (wall) =>
    zone
      .fromWallClock(new Date(`${wall}Z`))
      .toISOString()
      .slice(0, 16);
  const walls = ["2026-03-29T02:30", "2026-03-29T03:30", "2026-10-25T02:30", "2026-10-25T03:30"];
  expect(walls.map(utcOf)).toEqual(["2026-03-29T01:30", "2026-03-29T01:30", "2026-10-25T00:30", "2026-10-25T02:30"]);
  expect(["JST-9", "europe/berlin", "", "No/Where"].map(TimeZone.named)).toEqual([null, null, null, null]);
});
