import { truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/index.ts";
import { rawClient } from "../support/raw-client.ts";
import { startScenario } from "../support/scenario.ts";

test("bad requests get JSON-RPC's errors, and the connection goes on", async () => {
  const repo = await startScenario();
  const raw = await rawClient(repo.env.MUSE_SOCKET);
  const request = (method, params) => JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  for (const [line, number, code] of [
    ["{oops", -32700, "parse-error"],
    ["null", -32600, "invalid-request"],
    ["[]", -32600, "invalid-request"],
    ['{"id":1,"method":"status"}', -32600, "invalid-request"],
    [request("status", "x"), -32600, "invalid-request"],
    [request("status", 5), -32600, "invalid-request"],
    [request("status", [repo.root]), -32602, "invalid-params"],
    [`${"[".repeat(65)}${"]".repeat(65)}`, -32600, "invalid-request"],
    ["[".repeat(8 << 20), -32600, "invalid-request"],
    [request("status", { cwd: `/\\"${"[".repeat(100)}` }), -32000, "not-a-repository"],
    [request("constructor"), -32601, "method-not-found"],
    [request("status", {}), -32602, "invalid-params"],
    [request("status", { cwd: "relative" }), -32602, "invalid-params"],
    [request("merge", { cwd: repo.root, "dry-run": true }), -32602, "invalid-params"],
    [request("status", { cwd: repo.sandbox }), -32000, "not-a-repository"],
  ]) {
    raw.socket.write(`${line}\n`);
    expect((await raw.next()).error, line.slice(0, 80)).toMatchObject({ code: number, data: { code } });
  }
});

test("a batch is answered as a batch, even after the client has closed its side", async () => {
  const repo = await startScenario();
  const raw = await rawClient(repo.env.MUSE_SOCKET);
  const prompt = (id, cwd) => ({ jsonrpc: "2.0", id, method: "prompt", params: { cwd } });
  raw.socket.end(JSON.stringify([prompt("a", repo.root), prompt(undefined, repo.root), prompt(2, repo.sandbox), 7]));
  expect(await raw.next()).toMatchObject([
    {
      id: "a",
      result: { root: repo.root, domain: "midi", branch: "main", dirty: 0, operation: null, ahead: 0, behind: 0 },
    },
    { id: 2, result: { root: null } },
    { id: null, error: { code: -32600 } },
  ]);
  expect(await raw.next()).toBeNull();
});

test("oversized, half-sent and unread messages harm no other client", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const [huge, half, deaf] = await Promise.all([1, 2, 3].map(() => rawClient(repo.env.MUSE_SOCKET)));
  half.socket.write('{"jsonrpc":"2.0","id":1,"meth');
  deaf.socket.pause();
  for (let id = 0; id < 20_000; id++) deaf.send(id, "status", { cwd: repo.root });
  repo.write(Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`${at}`.padEnd(200, "x"), ""])));
  const refusal = huge.next();
  huge.socket.write(Buffer.alloc(17 << 20, "x"));
  expect((await refusal).error.data.code).toBe("message-too-large");

  expect(await repo.json("commit", "-m", "unharmed")).toMatchObject({ files_added: 200 });
  // The daemon has stopped taking requests from the client that does not read.
  expect(deaf.socket.writableLength).toBeGreaterThan(0);
});

test("long work reports progress, and cancelling it changes nothing", async () => {
  const repo = await startScenario();
  repo.write({ "take.wav": "" });
  truncateSync(repo.path("take.wav"), 8 * 2 ** 30);
  const abort = new AbortController();
  const reports = [];
  const onProgress = (progress) => reports.push(progress) && abort.abort();
  await expect(repo.call("commit", {}, { signal: abort.signal, onProgress })).rejects.toMatchObject({
    code: "cancelled",
  });
  expect(reports[0]).toMatchObject({ title: expect.any(String), total: expect.any(Number) });
  expect(await repo.call("status")).toMatchObject({ head: null, added: ["take.wav"] });
  expect((await repo.shell("find .muse -size +1M")).stdout).toBe("");
});

test("commits from many clients and two daemons are all kept", async () => {
  const repo = await startScenario();
  const viaPrivateDaemon = (at) => repo.shell(`MUSE_NO_DAEMON=1 muse commit -e -m private-${at}`);
  await Promise.all([
    ...[1, 2, 3].map(viaPrivateDaemon),
    ...Array.from({ length: 20 }, (_, at) => repo.call("commit", { allow_empty: true, message: `shared-${at}` })),
  ]);
  expect(new Set(await repo.messages()).size).toBe(23);
});

test("rpc.discover describes the methods behind the commands", async () => {
  const { methods } = await (await startScenario({ init: false })).call("rpc.discover");
  const names = methods.map(({ name }) => name);
  for (const command of ["init", "commit", "status", "log", "config get", "stash pop"]) {
    expect(COMMANDS).toHaveProperty([command]);
    expect(names).toContain(command.replace(" ", "."));
  }
  expect(methods.find(({ name }) => name === "status").params).toContainEqual(
    expect.objectContaining({ name: "cwd", required: true }),
  );
  for (const { name, params } of methods) {
    expect(params.map(({ required }) => Number(required)).join(""), `the order of ${name}'s params`).not.toContain(
      "01",
    );
  }
});

test("an id comes back with the digits that it was sent with, and an empty list is no params", async () => {
  const repo = await startScenario({ init: false });
  const request = (id) => `{"params":[],"jsonrpc":"2.0","method":"daemon.info", "id" : ${id}}`;
  const ids = ["9007199254740993", "-123456789012345678901234567890", "1e400", "7", '"9007199254740993"'];
  repo.write({ lines: `${ids.map(request).join("\n")}\n[${request("18446744073709551615")}]\n` });
  const { stdout } = await repo.shell("muse daemon stdio < lines");
  expect([...stdout.matchAll(/"id":([^,]+),"result"/g)].map(([, id]) => id).sort()).toEqual(
    [...ids, "18446744073709551615"].sort(),
  );
});
