import { symlinkSync, truncateSync } from "node:fs";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, onTestFinished, test } from "vitest";
import { allMethods } from "../../src/rpc/methods/index.ts";
import { MUSE } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

async function agentIn(repo, ...flags) {
  const client = new Client({ name: "test-agent", version: "1.2" });
  const server = { command: process.execPath, args: [MUSE, "mcp", ...flags], cwd: repo.root, env: repo.env };
  await client.connect(new StdioClientTransport(server));
  onTestFinished(() => client.close());
  const use = (name, given = {}, options = {}) => client.callTool({ name, arguments: given }, undefined, options);
  const failure = async (name, given) => {
    const { isError, structuredContent } = await use(name, given);
    return isError && structuredContent.code;
  };
  return { tools: (await client.listTools()).tools, use, failure };
}

test("the methods are tools, marked by what they can do, and commits carry the agent's identity", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  const { tools, use, failure } = await agentIn(repo, "--model-id", "model-1");
  const hints = Object.fromEntries(tools.map(({ name, annotations }) => [name, annotations]));
  expect(hints).toMatchObject({
    status: { readOnlyHint: true, destructiveHint: false },
    commit: { readOnlyHint: false, destructiveHint: false },
    stash_pop: { readOnlyHint: false },
    reset: { readOnlyHint: false, destructiveHint: true },
  });
  expect(Object.keys(hints)).toHaveLength(
    allMethods().filter(({ method }) => method.transports.includes("mcp")).length,
  );
  for (const { name, inputSchema } of tools) {
    expect(name).toMatch(/^[\w-]{1,64}$/);
    expect(JSON.stringify(inputSchema), name).not.toContain('"$ref"');
  }
  for (const name of ["init", "config_set", "subscribe", "websocket_open"]) expect(hints).not.toHaveProperty(name);

  repo.write({ d: "" });
  expect(await failure("commit", { agent_id: "" })).toBe("invalid-params");
  await use("commit", { message: "By the agent" });
  await use("merge", { branch: "side" });
  const identity = { author: "tester", agent_id: "test-agent", model_id: "model-1", toolchain_id: "test-agent 1.2" };
  expect(JSON.parse((await use("log", { limit: 3 })).content[0].text)).toMatchObject([
    identity,
    identity,
    { agent_id: "" },
  ]);
  expect((await use("show", { ref: "nope" })).content[0].text).toMatch(/^unknown-revision: .*\nhint: /);

  await repo.commit({ e: "streamed" });
  const { object_id } = (await use("file_read", { path: "e" })).structuredContent;
  expect((await use("plumbing_cat-object", { object_id })).content[1]).toEqual({ type: "text", text: "streamed" });

  repo.write({ "take.wav": "" });
  truncateSync(repo.path("take.wav"), 8 * 2 ** 30);
  const abort = new AbortController();
  await expect(use("commit", {}, { signal: abort.signal, onprogress: () => abort.abort() })).rejects.toThrow();
  expect(await repo.call("undo")).toMatchObject({ command: expect.stringContaining("Change e") });
});

test("an agent stays in its repositories and, if told to, only reads; a new daemon changes neither", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const [other, nested] = [repo.at("../other"), repo.at("nested")];
  for (const one of [other, nested]) await one.call("init");
  symlinkSync(other.root, repo.path("link"));
  repo.write({ "sub/a": "" });
  const { tools, use, failure } = await agentIn(repo, "--read-only", "--area", "daemon", "--area", "history");
  expect(tools.every(({ annotations }) => annotations.readOnlyHint)).toBe(true);
  expect(tools.map(({ name }) => name)).not.toContain("file_read");
  await expect(use("commit")).rejects.toThrow("There is no tool commit");

  await repo.ok("daemon", "stop");
  expect((await use("status", { cwd: "sub" })).structuredContent.added).toEqual(["sub/a"]);
  for (const cwd of [other.root, "../other", "link", "nested"])
    expect(await failure("status", { cwd })).toBe("not-permitted");
  expect(await failure("diff", { paths: ["link/x"] })).toBe("not-permitted");
  expect(await failure("status", { context: { env: { HOME: other.root } } })).toBe("invalid-params");
  expect(await repo.at("..").muse("mcp")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("muse mcp FOLDER"),
  });
});
