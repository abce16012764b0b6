// The daemon serves every client alike, whichever one started it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { PROJECT, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

const pidOf = async (repo) => (await repo.json("daemon", "status")).pid;

async function withoutDaemon({ skip }, needs = "true") {
  if (process.platform !== "linux") skip("this reads /proc");
  const repo = await startScenario({ init: false, ownDaemon: true });
  if ((await repo.shell(needs)).exitCode !== 0) skip(`\`${needs}\` is not allowed here`);
  return repo;
}

test("it keeps no descriptor of the script that started it", async (context) => {
  const repo = await withoutDaemon(context);
  const opened = [3, 9, 16, 17, 18, 19, 42, 200].map((fd) => `${fd}>held`).join(" ");
  expect((await repo.shell(`muse daemon start ${opened}`)).exitCode).toBe(0);
  expect((await repo.shell(`ls -l /proc/${await pidOf(repo)}/fd`)).stdout).toMatch(/^(?!.*held).*socket/s);
});

test.for([
  ["a limit on file size", "ulimit -f 100;"],
  ["few open files", "ulimit -n 200;"],
  ["a low priority", "nice -n 15"],
  ["a high OOM score", "choom -n 900 --"],
  ["an idle policy", "chrt --idle 0"],
  ["no new privileges", "setpriv --no-new-privs"],
  ["other groups", "setpriv --groups 4242"],
])("one that was started with %s gives way, once", async ([_, wrapper], context) => {
  const repo = await withoutDaemon(context, `${wrapper} true`);
  expect((await repo.shell(`${wrapper} muse init`)).exitCode).toBe(0);
  const first = await pidOf(repo);
  repo.write({ "take.wav": Buffer.alloc(1 << 20) });
  await repo.ok("commit", "-m", "A take");
  const second = await pidOf(repo);
  expect(second).not.toBe(first);
  await repo.ok("status");
  expect(await pidOf(repo)).toBe(second);
});

test("a client with lower limits uses the daemon that is there", async (context) => {
  const repo = await withoutDaemon(context);
  await repo.ok("init");
  const pid = await pidOf(repo);
  expect((await repo.shell("ulimit -f 100; nice muse status")).exitCode).toBe(0);
  expect(await pidOf(repo)).toBe(pid);
});

test("one that serves a WebSocket stays, and the client that it would fail gets a private one", async (context) => {
  const repo = await withoutDaemon(context);
  expect((await repo.shell("ulimit -f 100; muse init && muse websocket open")).exitCode).toBe(0);
  const pid = await pidOf(repo);
  repo.write({ "take.wav": Buffer.alloc(1 << 20) });
  await repo.ok("commit", "-m", "A take");
  expect(await pidOf(repo)).toBe(pid);
});

test.for([".", "lyrics"])("a sandbox that has a copy mounted over %s works on the copy", async (folder, context) => {
  const repo = await withoutDaemon(context, "unshare -rm true");
  await repo.ok("init");
  await repo.commit({ "lyrics/verse": "first" });
  repo.write({ "lyrics/verse": "an evening's work" });
  const pid = await pidOf(repo);
  const inside = `mount --bind ../scratch ${folder} && cd ${repo.root} && muse reset --hard && cat lyrics/verse`;
  const { stdout, stderr } = await repo.shell(`cp -a ${folder} ../scratch && unshare -rm sh -c '${inside}'`);
  expect(repo.read("lyrics/verse")).toBe("an evening's work");
  expect(stdout, stderr).toMatch(/first$/);
  expect(await pidOf(repo)).toBe(pid);
});

test("a call about another folder than the daemon sees at that path is refused", async () => {
  const repo = await startScenario();
  const connection = await repo.client.connection();
  await expect(connection.request("reset", { cwd: repo.root, context: { folder: "1:1" } })).rejects.toMatchObject({
    code: "daemon-elsewhere",
  });
});

test("one that has outlived the sandbox that started it gives way", async (context) => {
  const repo = await withoutDaemon(context, "unshare -rm true");
  await repo.ok("init");
  await repo.ok("daemon", "stop");
  await repo.shell(`unshare -rm sh -c 'mount --bind -o ro . ${repo.root} && muse daemon start'`);
  const first = await pidOf(repo);
  repo.write({ a: "" });
  await repo.ok("commit");
  expect(await pidOf(repo)).not.toBe(first);
});

test.for([
  ["pid namespace", "unshare -rpf --mount-proc --kill-child"],
  ["host name", "unshare -ru"],
])("the locks of a daemon that was killed under another %s are free at once", async ([_, wrapper], context) => {
  const repo = await withoutDaemon(context, `${wrapper} true`);
  await repo.shell("MUSE_NO_DAEMON=1 muse init");
  repo.write({ a: "", "../run/fault": "kill 1" });
  const daemon = `node --require ${PROJECT}/tests/support/faults.cjs ${PROJECT}/dist/daemon.cjs foreground`;
  const script = `hostname elsewhere 2>/dev/null; { ${daemon} 2>&1; } | { read started; muse commit; }`;
  await repo.shell(`${wrapper} ${wrapper.includes("-ru") ? "" : "--uts"} sh -c '${script}'`);
  // A claim whose heartbeat is in the future never expires, so only its witness can show that it is dead.
  const claims = [".muse/locks", "../run/daemon.sock.lock"].flatMap((folder) =>
    fs.readdirSync(repo.path(folder)).map((name) => repo.path(`${folder}/${name}`)),
  );
  expect(claims).toHaveLength(4);
  for (const claim of claims) fs.utimesSync(claim, new Date(), new Date(Date.now() + 86_400_000));
  expect(await repo.json("commit")).toMatchObject({ files_added: 1 });
  expect(fs.readdirSync(repo.path(".muse/locks"))).toEqual([]);
});

test("a live daemon under another host name keeps its socket, and can be killed", async (context) => {
  const repo = await withoutDaemon(context, "unshare -ru true");
  await repo.shell("unshare -ru sh -c 'hostname elsewhere; muse daemon start'");
  expect((await repo.muse("daemon", "run")).stderr).toContain("already listens");
  expect(fs.readdirSync(repo.path("../run/daemon.sock.lock"))).toHaveLength(2);
  await repo.ok("daemon", "stop", "--force");
  expect((await repo.muse("daemon", "status")).exitCode).toBe(1);
});

test.for(["start", "run"])("autosave goes on after an upgrade, with no command (daemon %s)", async (way) => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const installed = repo.at("../installed");
  const install = () => fs.cpSync(`${PROJECT}/dist`, installed.path("dist"), { recursive: true });
  install();
  fs.symlinkSync(`${PROJECT}/node_modules`, installed.path("node_modules"));
  const starter = spawn(process.execPath, [installed.path("dist/muse.cjs"), "daemon", way], { env: repo.env });
  onTestFinished(() => void starter.kill("SIGKILL"));
  const exited = once(starter, "exit");
  await (way === "start" ? exited : once(starter.stderr, "data"));
  await repo.call("init");
  await repo.call("autosave.on", { quiet_ms: 100 });
  const { closed } = await repo.client.connection();

  installed.write({ dist: null });
  await closed;
  install();
  repo.write({ words: "written after the upgrade" });
  const saved = () => run("grep", ["-rq", hashOf("written after the upgrade"), repo.path(".muse/local/autosave")]);
  await expect.poll(async () => (await saved()).exitCode).toBe(0);
  // A service manager restarts the service on this code.
  expect((await exited)[0]).toBe(way === "run" ? 75 : 0);
});

test("a folder whose name is not UTF-8 is refused, and no look-alike is made", async (context) => {
  const repo = await withoutDaemon(context);
  const name = "$'St\\xfccke'";
  await repo.shell(`mkdir -p ${name}/piece && ln -s "$PWD"/${name} ../link`);
  for (const line of [`cd ${name}/piece && muse init`, `muse init ${name}/piece`, "muse init ../link/piece"]) {
    expect(await repo.shell(line), line).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("not UTF-8") });
  }
  expect(fs.readdirSync(repo.root)).toHaveLength(1);
});

test("`muse prompt` never prints an error", async () => {
  const repo = await startScenario();
  repo.write({ ".museignore": "[global]\npatterns = [", "../file": "" });
  for (const line of [
    "muse prompt",
    "MUSE_NO_DAEMON=1 muse prompt",
    "MUSE_SOCKET=../file muse prompt",
    "MUSE_DIRTY_TIMEOUT=1e99 muse prompt",
    "muse -C nowhere prompt",
    `mkdir gone && cd gone && rmdir ../gone && exec node ${PROJECT}/dist/muse.cjs prompt`,
  ]) {
    expect(await repo.shell(line), line).toEqual({ exitCode: 0, stdout: "", stderr: "" });
  }
});
