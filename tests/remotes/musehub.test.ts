import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { Repository } from "../../src/core/repository/repository.ts";
import { bundleOf } from "../support/forged-history.ts";
import { cloneInto, editOneSongApart, publish, userIn } from "../support/hub.ts";
import { startScenario } from "../support/scenario.ts";
import { OTHER_TOKEN, OWNER_TOKEN, startStrictMuseHub } from "../support/strict-musehub.ts";

async function setUp() {
  const scenario = await startScenario({ init: false });
  const hub = await startStrictMuseHub();
  const user = async (name: string, token = OWNER_TOKEN, env = {}) => {
    const one = userIn(scenario, name, env);
    await one.call("auth.login", { hub: hub.url, token });
    return one;
  };
  return { hub, user, alice: await user("alice") };
}

/** Stores a commit without a daemon or a working tree. */
function store(repo: Repository, files, parents: string[]): string {
  const { id, commits, snapshots, objects } = bundleOf(files, parents);
  for (const content of new Set(objects.map((object) => String(object.content))))
    repo.objects.write(Buffer.from(content));
  repo.snapshots.write(new Map(Object.entries(snapshots[0].manifest)));
  repo.commits.add(commits, []);
  return id;
}

test("a first push makes the private repository, and a song is merged through it", async () => {
  const { hub, alice, user } = await setUp();
  await editOneSongApart(alice, await user("laptop"), `${hub.url}/alice/song`);
  expect(hub.repos.get("alice/song").visibility).toBe("private");
  expect(await alice.call("hub.ping", { hub: hub.url })).toMatchObject({ status: 200 });
  const copy = await cloneInto(await user("copy"), `${hub.url}/alice/song`, { domain: "midi" });
  expect(await copy.call("prompt")).toMatchObject({ domain: "midi", dirty: 0 });
  expect(await alice.refusal("push", { branch: "main", delete: true })).toBe("not-supported");
});

test("a fast-forward over commits that the hub has on another branch is accepted", async () => {
  const { hub, alice } = await setUp();
  await publish(alice, hub.create("alice/demo"), { a: "1" });
  await alice.commit({ a: "2" });
  const middle = await alice.commit({ a: "3" });
  await alice.call("push", { branch: "main:side" });
  const tip = await alice.commit({ a: "4" });
  expect(await alice.call("push")).toMatchObject({ commits: 1, objects: 1 });
  await alice.call("push", { branch: `${middle}:other` });
  expect(hub.repos.get("alice/demo").heads).toEqual({ main: tip, side: middle, other: middle });
});

test("a second hub gets the whole history, even if it declines the optional routes", async () => {
  const { hub, alice, user } = await setUp();
  await publish(alice, hub.create("alice/demo"), { a: "1" });
  await alice.commit({ b: "2" });
  const second = await startStrictMuseHub();
  second.declined = new Set(["POST filter-objects", "POST negotiate"]);
  await alice.call("auth.login", { hub: second.url, token: OWNER_TOKEN });
  await alice.call("push", { remote: second.create("alice/demo") });
  expect((await cloneInto(await user("copy"), `${second.url}/alice/demo`)).files()).toEqual({ a: "1", b: "2" });
});

test("long histories, many blobs and large ones stay within the limits", async () => {
  const { hub, alice, user } = await setUp();
  const url = hub.create("alice/demo");
  const first = await publish(alice, url, { a: "first" });
  const repo = new Repository(alice.root);
  const large = (letter: string) => letter.repeat(27_000_000);
  let tip = store(repo, { a: large("a"), b: large("b") }, [first]);
  for (let at = 0; at < 1010; at++) tip = store(repo, { a: `take ${at}` }, [tip]);
  alice.write({ ".muse/refs/heads/long": tip });
  expect(await alice.call("push", { branch: "long:main" })).toMatchObject({ commits: 1011, objects: 1012 });
  expect(hub.repos.get("alice/demo").heads.main).toBe(tip);

  const other = await user("other");
  await other.call("init");
  await other.commit({ c: "unrelated" });
  await other.call("push", { remote: url, branch: "main:side" });
  expect((await alice.call("fetch")).remotes).toMatchObject([{ commits: 1 }]);

  const wide = Object.fromEntries(Array.from({ length: 10_001 }, (_, at) => [`f${at}`, "same"]));
  for (const files of [{ a: "x".repeat(38_000_001) }, wide]) {
    expect(await alice.refusal("push", { branch: `${store(repo, files, [tip])}:main` })).toBe("too-large");
  }
});

test("history that is too large for one request goes in stages, or with its snapshots ahead of it", async () => {
  const { hub, alice } = await setUp();
  const url = hub.create("alice/demo");
  const first = await publish(alice, url, { a: "first" });
  const repo = new Repository(alice.root);
  const wide = Object.fromEntries(Array.from({ length: 50 }, (_, at) => [`${"n".repeat(280_000)}${at}`, "same"]));
  const fourLargeCommits = (side: string) =>
    [1, 2, 3, 4].reduce((parent, take) => store(repo, { ...wide, a: side + take }, [parent]), first);
  const pushes = async (tip: string) => {
    hub.log.length = 0;
    await alice.call("push", { branch: `${tip}:main` });
    expect(hub.repos.get("alice/demo").heads.main).toBe(tip);
    return hub.calls("POST push").map(({ body }) => [body.bundle.commits.length, body.bundle.snapshots.length]);
  };
  const theirs = fourLargeCommits("theirs");
  expect(await pushes(theirs)).toEqual([
    [2, 2],
    [2, 2],
  ]);
  const merge = store(repo, { a: "merged" }, [fourLargeCommits("ours"), theirs]);
  expect(await pushes(merge)).toEqual([
    [0, 3],
    [0, 2],
    [5, 0],
  ]);
});

test("content that the hub drops because another repository has it is noticed", async () => {
  const { hub, alice } = await setUp();
  await publish(alice, hub.create("alice/one"), { a: "1" });
  expect(await alice.refusal("push", { remote: hub.create("alice/two") })).toBe("remote-incomplete");
  expect(hub.repos.get("alice/two").heads).toEqual({});
  const empty = store(new Repository(alice.root), {}, []);
  await alice.call("push", { branch: `${empty}:empty` });
  expect(await alice.refusal("push", { remote: `${hub.url}/alice/two`, branch: `${empty}:empty` })).toBe(
    "remote-incomplete",
  );
});

test("commits that the hub made up are never taken for empty trees", async () => {
  const { hub, alice, user } = await setUp();
  const url = hub.create("alice/demo", { initialize: true });
  expect(await (await user("early")).call("clone", { url })).toMatchObject({ commit_id: null });
  await publish(alice, url, { a: "1" });
  hub.fabricate("alice/demo", "f".repeat(32));
  expect(await alice.refusal("pull")).toBe("hub-merge");
  expect(alice.files()).toEqual({ a: "1" });
  const tip = await alice.commit({ a: "2" });
  expect(await alice.refusal("push")).toBe("non-fast-forward");
  await alice.call("push", { force: true });
  expect(hub.repos.get("alice/demo").heads.main).toBe(tip);
});

test("a 409 is called divergence only when it is", async () => {
  const { hub, alice, user } = await setUp();
  const url = hub.create("alice/demo");
  await publish(alice, url, { a: "1" });
  const bob = await cloneInto(await user("bob", OTHER_TOKEN), url);
  await expect(bob.call("push", { branch: "main:copy" })).rejects.toMatchObject({
    code: "remote-conflict",
    message: expect.stringContaining("not authorized"),
  });
  await alice.commit({ a: "2" });
  hub.intercept = (request) => {
    if (request.url.endsWith("/push")) hub.fabricate("alice/demo", "e".repeat(32));
  };
  expect(await alice.refusal("push")).toBe("non-fast-forward");
});

test("tags go only when asked for, and releases keep their times", async () => {
  const { hub, alice } = await setUp();
  const head = await publish(alice, hub.create("alice/demo"), { a: "1" });
  await alice.call("tag", { name: "demo" });
  expect(await alice.call("push")).toMatchObject({ tags: [] });
  await alice.call("push", { tags: true });
  expect(hub.repos.get("alice/demo").tags).toEqual({ demo: head });

  const { tag, changelog } = await alice.call("release.add", { tag: "v1.0.0+b.1" });
  await alice.call("release.push", { tag });
  expect(await alice.refusal("release.push", { tag })).toBe("remote-conflict");
  expect(await alice.call("release.remote-list", { remote: "origin" })).toMatchObject([
    { tag, title: "", changelog: [{ committed_at: changelog[0].committed_at }] },
  ]);
  await alice.call("release.remote-delete", { remote: "origin", tag });
  expect(hub.repos.get("alice/demo").releases).toEqual([]);
});

test("nothing that a server sends is believed", async () => {
  const { hub, alice, user } = await setUp();
  const url = hub.create("alice/demo");
  const first = await publish(alice, url, { a: "1" });
  const bob = await cloneInto(await user("bob"), url);
  await alice.commit({ a: "2" });
  await alice.call("push");
  const inFetch = (change) => (route, reply) => route === "POST fetch" && change(reply);
  const forged = (path: string) => {
    const bundle = bundleOf({ [path]: "x" }, [first]);
    return (_, reply) => Object.assign(reply, bundle, { branch_heads: { main: bundle.id } });
  };
  const cases = [
    ["bad-data", inFetch((reply) => reply.objects[0].content.fill(0))],
    ["bad-data", inFetch((reply) => Object.assign(reply.commits[0], { message: "other" }))],
    ["bad-data", inFetch((reply) => Object.assign(reply.snapshots[0].manifest, { b: first }))],
    ["incomplete-history", inFetch((reply) => reply.objects.pop())],
    ["incomplete-history", inFetch((reply) => reply.commits.pop())],
    ["unsafe-path", forged("../outside")],
    ["unsafe-path", forged(".MUSE/config.toml")],
    ["bad-reply", (_, reply) => Object.assign(reply, { branch_heads: { main: "../../x" } })],
  ];
  for (const [code, tamper] of cases) {
    hub.tamper = tamper;
    expect(await bob.refusal("pull")).toBe(code);
    expect([bob.read(".muse/remotes/origin/main"), bob.files()]).toEqual([first, { a: "1" }]);
  }
  hub.tamper = (_, reply) => Object.assign(reply, { branch_heads: { "../../../escape": first, main: first } });
  expect((await bob.call("fetch")).warnings).toEqual([expect.stringContaining("cannot be stored")]);
  expect(existsSync(bob.path("escape"))).toBe(false);
});

test("busy and broken answers are retried, after the pause that was asked for", async () => {
  const { hub, alice, user } = await setUp();
  const url = hub.create("alice/demo");
  await publish(alice, url, { a: "1" });
  const times = [];
  const failures = [(reply) => reply.writeHead(429, { "retry-after": "1" }).end(), (reply) => reply.destroy()];
  hub.intercept = (_, reply) => times.push(Date.now()) && failures.shift()?.(reply);
  expect(await alice.call("plumbing.ls-remote")).toMatchObject({ default_branch: "main" });
  expect(times).toHaveLength(3);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(990);

  const impatient = await user("impatient", OWNER_TOKEN, { MUSE_RETRIES: "2" });
  hub.intercept = (_, reply) => times.push(0) && reply.writeHead(503, { "retry-after": "0" }).end();
  await expect(impatient.call("clone", { url })).rejects.toMatchObject({ code: "transfer-interrupted", exitCode: 3 });
  expect(times).toHaveLength(6);
});
