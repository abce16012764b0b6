import { once } from "node:events";
import { existsSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { createServer, request } from "node:http";
import { dirname } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { isCheckedAsPath } from "../../src/daemon/confinement.ts";
import { servePage } from "../../src/daemon/transports/pages.ts";
import { allMethods } from "../../src/rpc/methods/index.ts";
import { startScenario } from "../support/scenario.ts";
import { admittedClient, websocketClient } from "./websocket-client.ts";

/** As in "A MIDI file" or "Only this file or folder". */
const NAMES_A_PLACE = /^(An?|The|Only) ([\w-]+ ){0,2}(file|folder|path)s?\b(?!'s)/i;

async function get(port, path, options = {}) {
  const [response] = await once(request({ host: "127.0.0.1", port, path, agent: false, ...options }).end(), "response");
  return { status: response.statusCode, headers: response.headers, body: (await response.toArray()).join("") };
}

test("it is off until asked for, the token's file is private, and closing ends both", async () => {
  const repo = await startScenario({ ownDaemon: true });
  expect(await repo.call("websocket.status")).toEqual({ url: null, tokens: [] });
  const file = `${repo.env.HOME}/.local/state/muse/websocket/daw.json`;
  const printed = await repo.ok("websocket", "open", "--name", "daw");
  const { url, token, repositories } = JSON.parse(readFileSync(file, "utf8"));
  expect(printed).toContain(file);
  expect(printed).not.toContain(token);
  expect([url, repositories]).toEqual([expect.stringMatching(/^ws:\/\/127\.0\.0\.1:\d+\/$/), [repo.root]]);
  expect([statSync(file).mode & 0o777, statSync(dirname(file)).mode & 0o777]).toEqual([0o600, 0o700]);

  const first = await websocketClient(url, { headers: { Authorization: `Bearer ${token}` } });
  expect(await first.call("status", { cwd: repo.root })).toMatchObject({ branch: "main" });
  expect(await repo.refusal("websocket.open", { port: 1 })).toBe("port-unavailable");
  const [newer] = await Promise.all([repo.call("websocket.open", { name: "daw" }), once(first.socket, "close")]);
  await expect(websocketClient(`${url}?token=${token}`)).rejects.toThrow("401");

  const second = await websocketClient(`${url}?token=${newer.token}`);
  expect(await repo.ok("websocket", "status")).toContain("daw: 1 client");
  const [closed] = await Promise.all([repo.ok("websocket", "close", "daw"), once(second.socket, "close")]);
  expect(closed).toBe("Revoked 1 token. The WebSocket is off.\n");
  expect(existsSync(file)).toBe(false);

  await repo.call("websocket.open", { temporary: true });
  await repo.client.close();
  await expect.poll(() => repo.call("websocket.status")).toEqual({ url: null, tokens: [] });
});

test("a wrong token, a foreign Origin and a foreign Host are refused", async () => {
  const repo = await startScenario();
  const origins = ["HTTP://localhost:5173/app"];
  const { url, token, page_url } = await repo.call("websocket.open", { temporary: true, origins });
  const { port, origin } = new URL(page_url);
  const good = `${url}?token=${token}`;
  for (const [address, options, status] of [
    [url, {}, 401],
    [`${url}?token=`, {}, 401],
    [`${good}x`, {}, 401],
    [good, { origin: "https://example.invalid" }, 403],
    [good, { origin: "null" }, 403],
    [good, { origin: "http://127.0.0.1:1" }, 403],
    [good, { headers: { Host: `example.invalid:${port}` }, origin: `http://example.invalid:${port}` }, 403],
  ]) {
    await expect(websocketClient(address, options)).rejects.toThrow(`response: ${status}`);
  }
  for (const allowed of [origin, "http://localhost:5173"]) {
    const client = await websocketClient(good, { origin: allowed });
    expect(await client.outcome("prompt", { cwd: repo.root })).toBe("allowed");
  }
  expect((await get(port, "/", { headers: { Host: "example.invalid" } })).status).toBe(403);
  expect((await get(port, "/absent.html")).status).toBe(404);
  expect(await repo.refusal("websocket.open", { origins: ["*"] })).toBe("bad-value");
  expect(await repo.refusal("websocket.open", { name: "../up" })).toBe("invalid-params");
});

test("a token opens only its repositories, however a call names a place", async () => {
  const repo = await startScenario();
  const [other, nested, second] = ["../work-other", "nested", "../second"].map((folder) => repo.at(folder));
  for (const one of [other, nested, second]) await one.call("init");
  await repo.commit({ "sub/a.txt": "" });
  symlinkSync(other.root, repo.path("link"));
  symlinkSync(repo.root, repo.path("../alias"));
  const { call, outcome } = await admittedClient(repo, { repositories: [".", second.root] });

  for (const cwd of [repo.path("sub"), repo.path("../alias/sub"), second.root]) {
    expect(await outcome("status", { cwd }), cwd).toBe("allowed");
  }
  const elsewhere = ["link", "nested", ".muse", "..", "../absent", "../work-other"].map((path) => repo.path(path));
  for (const cwd of [...elsewhere, `${repo.root}/link/..`, `${repo.root}/../work-other`]) {
    expect(await outcome("prompt", { cwd }), cwd).toBe("not-permitted");
  }
  for (const path of ["link/x", "nested/x", ".MUSE/config.toml", "../work-other", other.root, "link/x.py::f"]) {
    expect(await outcome("diff", { cwd: repo.root, paths: [path] }), path).toBe("not-permitted");
  }
  expect(await outcome("midi.find-phrase", { cwd: repo.root, query: "nested/x.mid" })).toBe("not-permitted");
  expect(await outcome("diff", { cwd: repo.path("sub"), paths: ["../sub/*.txt", repo.path("sub")] })).toBe("allowed");
  for (const method of ["init", "config.show", "daemon.info", "daemon.stop", "websocket.open"]) {
    expect(await outcome(method, { cwd: repo.root }), method).toBe("method-not-allowed");
  }
  const widened = { confine: { repositories: [other.root] } };
  expect(await outcome("status", { cwd: other.root, context: widened })).toBe("not-permitted");

  const context = { env: { HOME: other.root, MUSE_AGENT_ID: "daw" }, umask: 0 };
  const made = await call("commit", { cwd: repo.root, message: "../link", track: "link", allow_empty: true, context });
  expect(made).toMatchObject({ author: "tester", agent_id: "daw" });
  expect(statSync(repo.path(`.muse/commits/${made.commit_id}.json`)).mode & 0o002).toBe(0);
});

test("every param that is declared as a file or a folder is checked as one", () => {
  const unchecked = allMethods()
    .filter(({ method }) => method.transports.includes("websocket") || method.transports.includes("mcp"))
    .flatMap(({ name, method }) =>
      Object.entries(method.params())
        .filter(([param, { description = "" }]) => !isCheckedAsPath(name, param) && NAMES_A_PLACE.test(description))
        .map(([param]) => `${name} ${param}`),
    );
  expect(unchecked).toEqual([]);
});

test("a token cannot take away or bring back another worktree with undo", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "committed" });
  const { outcome } = await admittedClient(repo);
  await repo.call("worktree.add", { path: "../side" });
  repo.write({ "../side/a": "unsaved" });
  expect(await outcome("undo", { cwd: repo.root, force: true })).toBe("not-permitted");
  expect(repo.read("../side/a")).toBe("unsaved");
  expect(await repo.call("worktree.list")).toMatchObject([{ state: "main" }, { state: "linked" }]);

  await repo.call("undo", { force: true });
  expect(await outcome("redo", { cwd: repo.root })).toBe("not-permitted");
  expect(existsSync(repo.path("../side"))).toBe(false);
  await repo.call("redo");
  expect(repo.read("../side/a")).toBe("unsaved");
});

test("a read-only token cannot write", async () => {
  const repo = await startScenario();
  const { outcome } = await admittedClient(repo, { read_only: true });
  expect(await outcome("commit", { cwd: repo.root, allow_empty: true })).toBe("read-only");
  expect(await outcome("log", { cwd: repo.root })).toBe("allowed");
});

test("pages come from one folder, and may load nothing from elsewhere", async () => {
  const repo = await startScenario({ init: false });
  repo.write({ "pages/index.html": "<p>", "pages/notes.txt": "", "above.html": "" });
  const server = createServer((incoming, response) => servePage(repo.path("pages"), incoming, response));
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  expect(await get(port, "/?x=1")).toMatchObject({
    status: 200,
    body: "<p>",
    headers: { "content-security-policy": expect.stringContaining("default-src 'self'") },
  });
  for (const path of ["/../above.html", "/%2e%2e/above.html", "/notes.txt"]) {
    expect((await get(port, path)).status, path).toBe(404);
  }
  expect((await get(port, "/", { method: "POST" })).status).toBe(405);
});
