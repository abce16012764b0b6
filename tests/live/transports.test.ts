// One story, told over every transport by clients that are not ours.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { truncateSync } from "node:fs";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import * as rpc from "vscode-jsonrpc/node";
import { rawClient } from "../support/raw-client.ts";
import { MUSE, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";
import { admittedClient } from "./websocket-client.ts";

/** vscode-jsonrpc over a carrier of whole messages. */
function overMessages(onMessage, send) {
  const reader = Object.assign(new rpc.AbstractMessageReader(), {
    listen(callback) {
      onMessage((text) => callback(JSON.parse(text)));
      return { dispose() {} };
    },
  });
  const writer = Object.assign(new rpc.AbstractMessageWriter(), {
    write: async (message) => void send(JSON.stringify(message)),
    end() {},
  });
  return rpc.createMessageConnection(reader, writer);
}

const overLines = ({ input, output }) =>
  overMessages(
    (take) => createInterface({ input }).on("line", take),
    (text) => output.write(`${text}\n`),
  );

const overHeaders = ({ input, output }) =>
  rpc.createMessageConnection(new rpc.StreamMessageReader(input), new rpc.StreamMessageWriter(output));

function socket(repo) {
  const stream = connect(repo.env.MUSE_SOCKET);
  onTestFinished(() => void stream.destroy());
  return { input: stream, output: stream };
}

function bridge(repo) {
  const child = spawn(process.execPath, [MUSE, "daemon", "stdio"], { env: repo.env });
  onTestFinished(() => void child.kill());
  return { input: child.stdout, output: child.stdin, child };
}

const TRANSPORTS = {
  "the socket, in lines": (repo) => overLines(socket(repo)),
  "the socket, with headers": (repo) => overHeaders(socket(repo)),
  "stdio, in lines": (repo) => overLines(bridge(repo)),
  "stdio, with headers": (repo) => overHeaders(bridge(repo)),
  async WebSocket(repo) {
    const { socket } = await admittedClient(repo);
    return overMessages(
      (take) => socket.on("message", take),
      (text) => socket.send(text),
    );
  },
};

describe.each(Object.entries(TRANSPORTS))("over %s", (_, open) => {
  async function start() {
    const repo = await startScenario();
    const connection = await open(repo);
    connection.listen();
    const call = (method, params = {}, ...token) =>
      connection.sendRequest(method, { cwd: repo.root, ...params }, ...token);
    return { repo, connection, call };
  }

  test("a client commits, branches, merges, moves HEAD and hears of each once", async () => {
    const { repo, connection, call } = await start();
    repo.write({ "très 🎹.txt": "un\n", b: "", c: "" });
    const first = (await call("commit", { message: "Début ♯" })).commit_id;
    await repo.untilWatching();
    const events = [];
    connection.onNotification("changed", (changed) => events.push(changed));
    const { subscription } = await call("subscribe");
    const heard = async () => {
      await expect.poll(() => events.length).toBeGreaterThan(0);
      expect(events).toHaveLength(1);
      return events.pop();
    };
    const step = (method, params) => call(method, params).then(heard);
    const save = (text) => {
      repo.replace("très 🎹.txt", text);
      return heard();
    };

    expect(await step("checkout", { target: "side", create: true })).toMatchObject({ branch: "side", refs: ["side"] });
    expect(await save("deux\n")).toMatchObject({ subscription, paths: ["très 🎹.txt"], dirty: 1 });
    repo.write({ b: null });
    await heard();
    expect(await step("commit", { message: "side" })).toMatchObject({ dirty: 0, refs: ["side"] });
    expect(await step("checkout", { target: "main" })).toMatchObject({
      paths: ["b", "très 🎹.txt"],
      head: first,
      dirty: 0,
    });
    await save("trois\n");
    await step("commit", { message: "main" });
    expect(await step("merge", { branch: "side" })).toMatchObject({ operation: "merge", conflicts: ["très 🎹.txt"] });
    expect(await save("quatre\n")).toMatchObject({ operation: "merge", conflicts: [] });
    expect(await step("commit", { message: "both" })).toMatchObject({ operation: null, dirty: 0 });
    expect(await step("tag.add", { name: "v1" })).toMatchObject({ refs: ["tags/v1"], paths: [] });

    const graph = await call("log", { all: true, graph: true });
    expect(graph.map(({ message }) => message)).toEqual(["both", "main", "side", "Début ♯"]);
    expect(graph[0]).toMatchObject({ parent_commit_id: graph[1].commit_id, parent2_commit_id: graph[2].commit_id });
    expect(await call("file.read", { path: "très 🎹.txt", ref: "side" })).toMatchObject({ text: "deux\n" });
    expect(await step("reset", { ref: first, hard: true })).toMatchObject({ head: first, refs: ["main"] });
    expect(await call("unsubscribe", { subscription })).toEqual({ unsubscribed: true });
    await expect(call("show", { ref: "nope" })).rejects.toMatchObject({ data: { code: "unknown-revision" } });
    await expect(call("nope")).rejects.toMatchObject({ code: rpc.ErrorCodes.MethodNotFound });
  });

  test("long work reports progress, and can be cancelled", async () => {
    const { repo, connection, call } = await start();
    repo.write({ "take.wav": "" });
    truncateSync(repo.path("take.wav"), 8 * 2 ** 30);
    const source = new rpc.CancellationTokenSource();
    const reports = [];
    connection.onProgress(new rpc.ProgressType(), "take", (value) => reports.push(value) && source.cancel());
    await expect(call("commit", { progress_token: "take" }, source.token)).rejects.toMatchObject({ code: -32800 });
    expect(reports[0]).toMatchObject({ title: expect.any(String), done: expect.any(Number) });
    expect(await call("status")).toMatchObject({ head: null });
  });
});

test("a cancellation reaches calls that fill the connection, and those that wait behind them", async () => {
  const repo = await startScenario();
  repo.write({ "take.wav": "" });
  truncateSync(repo.path("take.wav"), 64 * 2 ** 30);
  const raw = await rawClient(repo.env.MUSE_SOCKET);
  const ids = Array.from({ length: 70 }, (_, id) => id);
  for (const id of ids) raw.send(id, "commit", { cwd: repo.root });
  for (const id of ids.toReversed()) raw.send(undefined, "$/cancelRequest", { id });
  for (const _ of ids) expect((await raw.next()).error.data.code).toBe("cancelled");
});

test.for(["", "1"])(
  "the bridge commits as its user, and answers after stdin ends (MUSE_NO_DAEMON=%s)",
  async (mode) => {
    const repo = await startScenario();
    const params = { cwd: repo.root, allow_empty: true, context: { env: { MUSE_AGENT_ID: "editor" } } };
    const input = `{oops\n${JSON.stringify([{ jsonrpc: "2.0", id: 1, method: "commit", params }])}`;
    const env = { ...repo.env, MUSE_NO_DAEMON: mode };
    const { stdout, exitCode } = await run(process.execPath, [MUSE, "daemon", "stdio"], { env, input });
    expect(exitCode).toBe(0);
    expect(JSON.parse(`[${stdout.trim().replace("\n", ",")}]`)).toMatchObject([
      { error: { code: -32700 } },
      [{ result: { author: "tester", agent_id: "editor" } }],
    ]);
  },
);

test("the bridge starts the daemon, and exits with 3 when it goes", async () => {
  const repo = await startScenario({ ownDaemon: true, init: false });
  const streams = bridge(repo);
  const connection = overHeaders(streams);
  connection.listen();
  const [[exitCode]] = await Promise.all([once(streams.child, "exit"), connection.sendRequest("daemon.stop")]);
  expect(exitCode).toBe(3);
});
