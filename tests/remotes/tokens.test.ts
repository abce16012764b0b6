import { execFileSync } from "node:child_process";
import { readFileSync, statSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { hubStorage, publish, userIn } from "../support/hub.ts";
import { listen, serveHttp } from "../support/loopback.ts";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";
import { startStrictMuseHub } from "../support/strict-musehub.ts";
import { openTerminal } from "../support/terminal.ts";

const TOKEN = "very-secret-token";

/** Answers every request as an empty repository, and keeps the Authorization header of each. */
async function witness() {
  const seen = [];
  const url = await serveHttp((request, reply) => {
    seen.push(request.headers.authorization);
    reply.end('{"branch_heads": {}}');
  });
  return { url, seen };
}

test("an identity is private from creation, is never shown, and keeps its neighbours", async () => {
  const repo = await startScenario();
  const file = `${repo.env.HOME}/.muse/identity.toml`;
  expect(await repo.refusal("whoami")).toBe("not-logged-in");
  expect(await repo.refusal("hub.ping")).toBe("no-hub");
  expect(await repo.refusal("hub.connect", { url: "http://hub.invalid" })).toBe("insecure-url");
  expect(await repo.call("hub.connect", { url: "Hub.invalid/" })).toMatchObject({
    hub_url: "https://hub.invalid",
    authenticated: false,
  });
  expect(await repo.shell(`umask 0; MUSE_TOKEN=${TOKEN} muse auth login --name Ada`)).toMatchObject({ exitCode: 0 });
  expect([statSync(file).mode & 0o777, statSync(dirname(file)).mode & 0o777]).toEqual([0o600, 0o700]);
  expect(repo.read(file)).toBe(`["hub.invalid"]\ntype = "human"\nname = "Ada"\ntoken = "${TOKEN}"\n`);
  expect(await repo.call("whoami")).toEqual({
    hub: "hub.invalid",
    type: "human",
    name: "Ada",
    id: "",
    token_set: true,
    capabilities: [],
  });
  expect(await repo.ok("hub", "status")).toBe("URL:    https://hub.invalid\nType:   human\nName:   Ada\nToken:  set\n");
  expect(await repo.refusal("auth.login", { token: "a\r\nX-Header: b" })).toBe("bad-token");
  expect(await repo.refusal("auth.login", { hub: "http://hub.invalid", token: TOKEN })).toBe("insecure-url");

  await Promise.all(
    [1, 2, 3].map((port) => repo.call("auth.login", { hub: `http://localhost:${port}`, token: TOKEN })),
  );
  expect(await repo.call("auth.logout")).toEqual({ removed: ["hub.invalid"] });
  await repo.call("hub.disconnect");
  expect(await repo.call("whoami", { all: true })).toHaveLength(3);

  repo.write({ [file]: `["h"]\ntoken = "${TOKEN}\n` });
  const error = await repo.call("auth.login", { hub: "h", token: "new" }).catch((failure) => failure);
  expect(error.message).toMatch(/identity\.toml: line 2/);
  expect(JSON.stringify([error.message, error])).not.toContain(TOKEN);
  repo.write({ [file]: null, elsewhere: "" });
  symlinkSync(repo.path("elsewhere"), file);
  expect(await repo.refusal("auth.login", { hub: "h", token: TOKEN })).toBe("unsafe-path");
});

test("a token that is typed is not echoed", async (context) => {
  needPrograms(context, "tmux");
  const repo = await startScenario();
  const terminal = openTerminal(repo, ["sh", "-c", "muse auth login --hub hub.invalid; cat"]);
  await terminal.untilShown("Token:");
  terminal.enter(TOKEN);
  await terminal.untilShown("Stored a token");
  expect(terminal.screen()).not.toContain(TOKEN);
  expect(repo.read(`${repo.env.HOME}/.muse/identity.toml`)).toContain(TOKEN);
});

test("a token goes to its own host only, crosses no redirect, and stays out of errors and logs", async () => {
  const repo = await startScenario();
  const [own, other, strict] = [await witness(), await witness(), await startStrictMuseHub()];
  const redirecting = await serveHttp((_, reply) => reply.writeHead(307, { location: `${other.url}/a/b/refs` }).end());
  for (const hub of [own.url, redirecting, strict.url]) await repo.call("auth.login", { hub, token: TOKEN });
  await repo.call("hub.connect", { url: own.url });
  await repo.call("plumbing.ls-remote", { remote: `${own.url}/a/b` });
  await repo.call("hub.ping");
  await repo.call("plumbing.ls-remote", { remote: `${other.url}/a@${new URL(own.url).host}/b` });
  expect(await repo.refusal("plumbing.ls-remote", { remote: `${redirecting}/a/b` })).toBe("redirect-refused");
  expect(await repo.refusal("hub.ping", { hub: redirecting })).toBe("redirect-refused");
  expect([own.seen, other.seen]).toEqual([[`Bearer ${TOKEN}`, undefined], [undefined]]);

  const outcome = await repo.muse("clone", strict.create("alice/demo"));
  expect(outcome).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("Invalid access code ***") });
  expect(outcome.stderr + repo.read((await repo.call("daemon.info")).log_file)).not.toContain(TOKEN);
});

test("a proxy is used as the caller's variables say, and never sees a token", async () => {
  const scenario = await startScenario({ init: false });
  const [proxy, direct] = [await witness(), await witness()];
  const user = userIn(scenario, "user", { http_proxy: proxy.url });
  user.write({ [`${user.env.HOME}/.muse/identity.toml`]: `\ufeff["hub.invalid"]\r\ntoken = "${TOKEN}"\r\n` });
  await user.call("plumbing.ls-remote", { remote: "http://hub.invalid/a/b" });
  await user.call("auth.login", { hub: direct.url, token: TOKEN });
  await user.call("plumbing.ls-remote", { remote: `${direct.url}/a/b` });
  const exempt = userIn(scenario, "exempt", { HTTP_PROXY: proxy.url, NO_PROXY: "127.0.0.1" });
  await exempt.call("plumbing.ls-remote", { remote: `${direct.url}/a/b` });
  expect([proxy.seen, direct.seen]).toEqual([[undefined], [`Bearer ${TOKEN}`, undefined]]);
});

test("a hub with a certificate of its own needs the caller's CA, also through a tunnel", async (context) => {
  needPrograms(context, "openssl");
  const scenario = await startScenario({ init: false });
  const tls = { cert: scenario.path("cert.pem"), key: scenario.path("key.pem") };
  const subject = ["-subj", "/CN=hub", "-addext", "subjectAltName=IP:127.0.0.1,DNS:hub.invalid"];
  const keys = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", tls.key, "-out", tls.cert];
  execFileSync("openssl", ["req", "-x509", ...subject, ...keys], { stdio: "ignore" });
  const storage = await hubStorage(scenario);
  const url = await storage.listen({ tls });
  await expect(scenario.call("hub.ping", { hub: url })).rejects.toMatchObject({
    code: "remote-unreachable",
    hints: [expect.stringContaining("NODE_EXTRA_CA_CERTS")],
  });
  expect(await userIn(scenario, "direct", { SSL_CERT_FILE: tls.cert }).call("hub.ping", { hub: url })).toMatchObject({
    status: 200,
  });

  const tunnels = new Set();
  const proxy = createServer().on("connect", (request, client) => {
    tunnels.add(request.url);
    const upstream = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client
      .on("close", () => upstream.destroy())
      .pipe(upstream)
      .pipe(client);
  });
  const alice = userIn(scenario, "alice", { NODE_EXTRA_CA_CERTS: tls.cert, HTTPS_PROXY: await listen(proxy) });
  await alice.call("auth.login", { hub: "hub.invalid", token: await storage.tokenFor("alice") });
  await publish(alice, "https://hub.invalid/alice/demo", { "cert.txt": readFileSync(tls.cert) });
  expect(tunnels).toEqual(new Set(["hub.invalid:443"]));
  expect(await storage.admin.listRepositories()).toMatchObject([{ slug: "demo" }]);
});
