// When the launcher leaves a command to the Node client, and what it tells the daemon. It runs under AddressSanitizer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:net";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { expect, inject, onTestFinished, test } from "vitest";
import { socketPath } from "../../src/rpc/locations.ts";
import { compileLauncher, currentBuild, needSanitizedLauncher, SANITIZED } from "../support/launcher.ts";
import { needPrograms } from "../support/needs.ts";
import { MUSE, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

const NOBODY = 65_534;
const handedOver = (...args) => ({ exitCode: 0, stdout: `node ${[MUSE, ...args].join(" ")}\n`, stderr: "" });

/** A scenario whose `launch` finds a stand-in for Node, which only says how it was started. */
async function withoutNode(context, options = {}) {
  const launcher = needSanitizedLauncher(context, inject);
  const repo = await startScenario(options);
  repo.write({ "../stand-in/node": '#!/bin/sh\necho node "$@"\n' });
  fs.chmodSync(repo.path("../stand-in/node"), 0o755);
  const launch = (args, env = {}, program = launcher) =>
    run(program, args, { cwd: repo.root, env: { ...repo.env, PATH: repo.path("../stand-in"), ...env } });
  return { repo, launch, launcher };
}

/** Listens in a daemon's place. `answer` is given each connection once its first request has come. */
async function mockDaemon(path, answer) {
  const requests = [];
  const server = createServer((connection) => {
    connection.on("error", () => {});
    createInterface({ input: connection }).once("line", (line) => {
      requests.push(JSON.parse(line));
      answer(connection);
    });
  });
  fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  await once(server.listen(path), "listening");
  onTestFinished(() => void server.close());
  return requests;
}

const message = (fields) => `${JSON.stringify({ jsonrpc: "2.0", ...fields })}\n`;
const written = (text, more = false) =>
  message({ method: "$/write", params: { id: 1, fd: 1, page: false, more, data: btoa(text) } });
const exit = (exit_code) => message({ id: 1, result: { exit_code } });
const REFUSAL = message({
  id: 1,
  error: { code: -32000, message: "No.", data: { code: "needs-client", exit_code: 1 } },
});

test("ordinary commands start no Node, and the others are handed over whole", async (context) => {
  const { repo, launch } = await withoutNode(context);
  repo.write({ "sub/a": "" });
  expect(await launch(["-C", "sub", "status", "-s"])).toEqual({ exitCode: 0, stdout: "A sub/a\n", stderr: "" });
  expect((await launch(["commit", "-m", "x".repeat(100_000)])).stdout).toMatch(/^\[main /);
  expect(await launch(["log", "--oneline"], { TZ: "Pacific/Chatham" })).toMatchObject({
    stdout: expect.stringContaining("xxx"),
  });
  expect(await launch(["nonsense"])).toMatchObject({ exitCode: 1, stdout: "" });
  for (const args of [
    ["config", "edit"],
    ["-C", "sub", "ui"],
    ["daemon", "stop"],
    ["doctor"],
    ["bundle", "create", "-"],
    ["-C", "gone", "log"],
  ]) {
    expect(await launch(args)).toEqual(handedOver(...args));
  }
  for (const env of [{ MUSE_NO_DAEMON: "1" }, { MUSE_NO_LAUNCHER: "1" }, { MUSE_SOCKET: repo.path("none") }]) {
    expect(await launch(["status"], env)).toEqual(handedOver("status"));
  }
  expect(await launch(["doctor"], { PATH: "/nowhere" })).toMatchObject({
    exitCode: 3,
    stderr: expect.stringContaining("Node"),
  });
});

test.for([-1, 1])("a daemon of another build runs nothing (%i ms)", async (difference, context) => {
  const { repo, launch } = await withoutNode(context);
  const build = { ...currentBuild(), time: currentBuild().time + difference };
  expect(compileLauncher(repo.path("../other"), { build, flags: SANITIZED })).toBeNull();
  const args = ["commit", "--allow-empty"];
  expect(await launch(args, {}, repo.path("../other"))).toEqual(handedOver(...args));
  expect(await repo.head()).toBeNull();
});

test.for([
  ["an error after output", written("begun") + REFUSAL, "begun"],
  ["a hang-up after output", written("begun"), "begun"],
  ["a hang-up with no word", "", ""],
])("neither client runs a command again after %s", async ([, sent, stdout], context) => {
  const { repo, launch } = await withoutNode(context, { init: false });
  const MUSE_SOCKET = repo.path("../mock.sock");
  const requests = await mockDaemon(MUSE_SOCKET, (connection) => connection.end(sent));
  const failure = { stdout, stderr: expect.stringMatching(/^error: /) };
  expect(await launch(["commit"], { MUSE_SOCKET })).toMatchObject({ ...failure, exitCode: 3 });
  expect(await launch([MUSE, "commit"], { MUSE_SOCKET }, process.execPath)).toMatchObject(failure);
  expect(requests.map(({ method }) => method)).toEqual(["cli.run", "cli.run"]);
});

test("a request that a dying daemon never read is handed over", async (context) => {
  if (process.platform !== "linux") context.skip("only Linux tells");
  const { repo, launcher } = await withoutNode(context, { ownDaemon: true });
  const { pid } = await repo.call("daemon.info");
  process.kill(pid, "SIGSTOP");
  await expect.poll(() => fs.readFileSync(`/proc/${pid}/status`, "utf8")).toMatch(/^State:\sT/m);
  const child = spawn(launcher, ["log"], { cwd: repo.root, env: { ...repo.env, PATH: repo.path("../stand-in") } });
  await expect.poll(() => fs.readFileSync(`/proc/${child.pid}/io`, "utf8")).toMatch(/^wchar: \d{3}/m);
  process.kill(pid, "SIGKILL");
  expect(await text(child.stdout)).toBe(handedOver("log").stdout);
});

test("replies may come a byte at a time, among messages that it does not know", async (context) => {
  const { repo, launch } = await withoutNode(context, { init: false });
  const MUSE_SOCKET = repo.path("../mock.sock");
  const noise = `\n{"jsonrpc":"2.0",\n\0\n${message({ id: 2, result: { exit_code: 9 } })}`;
  await mockDaemon(MUSE_SOCKET, async (connection) => {
    for (const byte of noise + written("a", true) + written("\0b", true) + written("cde") + written("") + exit(7)) {
      await new Promise((sent) => connection.write(byte, sent));
    }
  });
  expect(await launch(["log"], { MUSE_SOCKET })).toEqual({ exitCode: 7, stdout: "a\0bcde", stderr: "" });
});

test("it finds the socket, and describes its caller, as the Node client does", async (context) => {
  needPrograms(context, "prlimit", "taskset", "setpriv", "chrt");
  const { repo, launcher } = await withoutNode(context, { init: false });
  const { MUSE_SOCKET: _, ...base } = repo.env;
  const variables = { muse_x: 'a"\\\n é', HTTPS_PROXY: "p", HOMEPAGE: "no", XDG_DATA_HOME: "/d", NO_COLOR: "1" };
  const places = [{ XDG_RUNTIME_DIR: repo.root }, { MUSE_SOCKET: `${repo.root}/${"é".repeat(60)}/a.sock` }];
  const wrappers = [
    "",
    "nice -n 3 prlimit --nofile=500 --fsize=9999999 taskset -c 0 setpriv --no-new-privs",
    "chrt -b 0",
  ];
  for (const place of places) {
    const env = { ...base, ...variables, ...place };
    const requests = await mockDaemon(socketPath(env), (connection) => connection.end(exit(0)));
    for (const wrapper of wrappers) {
      for (const program of [launcher, MUSE]) {
        const script = `umask 027; echo 300 > /proc/self/oom_score_adj; exec ${wrapper} ${program} -C ${repo.sandbox} log '' 'a b'`;
        expect(await run("sh", ["-c", script], { cwd: repo.root, env })).toMatchObject({ exitCode: 0, stderr: "" });
      }
      const [ours, nodes] = requests.splice(0).map(({ params }) => {
        const { groups, allowances } = params.context.process;
        // Node adds its own group to the list, has no number for "unlimited", and raises its limit on open files.
        params.context.process.groups = [...new Set(groups)];
        for (const name in allowances) allowances[name] = Math.min(allowances[name], Number.MAX_SAFE_INTEGER);
        if (!wrapper.includes("nofile")) allowances["open files"] = 0;
        return params;
      });
      expect(ours, wrapper).toEqual(nodes);
      expect(ours).toMatchObject({
        argv: ["log", "", "a b"],
        context: { umask: 0o27, env: { muse_x: variables.muse_x } },
      });
    }
  }
});

test("it sends nothing to another user's socket", async (context) => {
  if (process.getuid() !== 0) context.skip("only root can stand in for another user");
  const { repo, launch } = await withoutNode(context, { init: false });
  const theirs = repo.path("../theirs.sock");
  const requests = await mockDaemon(theirs, (connection) => connection.end(exit(5)));
  fs.chownSync(theirs, NOBODY, NOBODY);
  expect(await launch(["status"], { MUSE_SOCKET: theirs })).toEqual(handedOver("status"));
  expect(requests).toEqual([]);

  // A file of ours, on which another user listens.
  const folder = repo.at("../open").root;
  for (const path of [repo.sandbox, folder]) fs.chmodSync(path, 0o777);
  const listen = `require("net").createServer((c) => c.on("error", () => {}).end(${JSON.stringify(exit(5))})).listen("s", () => console.log())`;
  const server = spawn(process.execPath, ["-e", `process.setuid(${NOBODY}); ${listen}`], { cwd: folder });
  onTestFinished(() => void server.kill());
  await once(server.stdout, "data");
  fs.chownSync(`${folder}/s`, 0, 0);
  expect(await launch(["status"], { MUSE_SOCKET: `${folder}/s` })).toEqual(handedOver("status"));
});
