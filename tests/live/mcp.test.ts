import { symlinkSync, truncateSync } from "node:fs";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, onTestFinished, test } from "vitest";
import { CORE_METHODS } from "../../src/client/mcp/core-tools.ts";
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
  const { tools, use, failure } = await agentIn(repo, "--all", "--model-id", "model-1");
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
  expect((await use("status", { cwd: "sub" })).structuredContent.added).toEqual(["link", "sub/a"]);
  for (const cwd of [other.root, "../other", "link", "nested"])
    expect(await failure("status", { cwd })).toBe("not-permitted");
  expect(await failure("diff", { paths: ["link/x"] })).toBe("not-permitted");
  expect(await failure("status", { context: { env: { HOME: other.root } } })).toBe("invalid-params");
  expect(await repo.at("..").muse("mcp")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("muse mcp FOLDER"),
  });
});

test("by default only the core is listed, in few tokens, and every other tool can still be called", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "" });
  const { tools, use, failure } = await agentIn(repo);
  expect(tools.map(({ name }) => name).sort()).toEqual(CORE_METHODS.map((name) => name.replaceAll(".", "_")).sort());
  expect(tools.length).toBeLessThanOrEqual(32);
  // Common tokenisers make a token of about 4.3 bytes of this.
  expect(JSON.stringify(tools).length / 4).toBeLessThan(6000);
  expect((await use("plumbing_rev-parse", { ref: "HEAD" })).structuredContent.commit_id).toBe(await repo.head());

  // The SDK's client checks these against the output schemas.
  expect(tools.find(({ name }) => name === "status").outputSchema.properties.clean).toEqual({ type: "boolean" });
  expect((await use("status")).structuredContent.clean).toBe(true);
  expect(await failure("commit")).toBe("nothing-to-commit");
});

test("a long result keeps its shape, says where it was cut, and comes whole when that is asked for", async () => {
  const repo = await startScenario();
  const text = Array.from({ length: 9000 }, (_, at) => `line ${at}\n`).join("");
  await repo.commit({ words: text });
  const { use } = await agentIn(repo);
  const shown = await use("show");
  expect(shown.content[0].text.length).toBeLessThan(33_000);
  expect(JSON.parse(shown.content[0].text)).toEqual(shown.structuredContent);
  expect(shown.structuredContent).toMatchObject({ truncated: true, commit_id: await repo.head() });
  expect(shown.structuredContent.delta.files[0].hunks[0].lines.length).toBeGreaterThan(1000);
  expect(shown.content[1].text).toMatch(/delta\.files\[0]\.hunks\[0]\.lines: \d+ of 9000.*max_bytes/);
  expect((await use("file_read", { path: "words", max_bytes: 200_000 })).structuredContent.text).toBe(text);
});
