import { chmodSync, existsSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { cloneInto, editOneSongApart, publish, shareTags, userIn } from "../support/hub.ts";
import { COMPACT, startScenario } from "../support/scenario.ts";

async function shared() {
  const origin = await startScenario({ init: { bare: true } });
  const alice = userIn(origin, "alice");
  const first = await publish(alice, origin.root, { "a.txt": "one\n" });
  return { origin, alice, first, bob: await cloneInto(userIn(origin, "bob"), `file://${origin.root}`) };
}

test("two users edit one song apart over a path, and end with the same file", async () => {
  const origin = await startScenario({ init: { bare: true } });
  await editOneSongApart(userIn(origin, "alice"), userIn(origin, "bob"), origin.root);
});

test("tags can be moved and deleted over a path", async () => {
  const origin = await startScenario({ init: { bare: true } });
  await shareTags(userIn(origin, "alice"), userIn(origin, "bob"), origin.root);
});

test("a bare repository takes the domain of its first push", async () => {
  const origin = await startScenario({ init: { bare: true } });
  await publish(userIn(origin, "alice"), origin.root, { "a.py": "x = 1\n" }, "code");
  expect(await origin.call("clone", { url: ".", directory: "../copy" })).toMatchObject({ domain: "code" });
});

test("a clone has the identity, domain, modes, tags and branches of its source", async () => {
  const source = await startScenario({ init: { domain: "code" } });
  source.write({ "run.sh": "true\n", ["__proto__"]: "a legal name\n", "twins/a": "same", "twins/b": "same" });
  chmodSync(source.path("run.sh"), 0o755);
  const head = await source.commit({});
  await source.call("tag", { name: "v1", message: "note" });
  await source.call("branch", { names: ["feature/x"] });

  expect(await source.at("..").ok("clone", "work", "copy")).toMatch(/^Cloned .*work into .*copy, on main \(1 commit,/);
  const copy = source.at("../copy");
  expect(copy.files()).toEqual(source.files());
  expect(await copy.refusal("undo")).toBe("nothing-to-undo");
  expect(statSync(copy.path("run.sh")).mode & 0o100).toBe(0o100);
  expect(JSON.parse(copy.read(".muse/repo.json"))).toMatchObject({
    [COMPACT ? "id" : "repo_id"]: (await copy.call("plumbing.ls-remote")).repo_id,
    domain: "code",
  });
  expect(await copy.call("tag.list")).toMatchObject([{ name: "v1", commit_id: head, message: "note" }]);
  expect(await copy.call("checkout", { target: "feature/x" })).toMatchObject({ commit_id: head });
  expect(await copy.ok("plumbing", "ls-remote")).toBe(`${head}\tfeature/x\n${head}\tmain *\n`);

  expect(await source.refusal("clone", { url: ".", directory: "../copy" })).toBe("folder-not-empty");
  expect(await source.refusal("clone", { url: "../nowhere", directory: "../new" })).toBe("remote-not-found");
  expect(await source.refusal("clone", { url: ".", directory: "../new", branch: "none" })).toBe("unknown-branch");
  expect(existsSync(source.path("../new"))).toBe(false);
});

test("a clone that is large enough for two threads writes every file, with the caller's umask", async () => {
  const source = await startScenario();
  const entries = Array.from({ length: 1200 }, (_, at) => [
    `part${at % 7}/${at}.txt`,
    `take ${at % 1100}\n`.repeat(200),
  ]);
  await source.commit(Object.fromEntries(entries), "Many");
  expect(await source.shell("umask 077; muse clone . ../copy")).toMatchObject({ exitCode: 0 });
  const copy = source.at("../copy");
  expect(copy.files()).toEqual(source.files());
  expect(new Set(entries.map(([path]) => statSync(copy.path(path)).mode & 0o777))).toEqual(new Set([0o600]));
  expect(await copy.muse("verify")).toMatchObject({ exitCode: 0 });
});

test("a push never moves a branch that is checked out", async () => {
  const source = await startScenario();
  const first = await source.commit({ "a.txt": "one\n" });
  const copy = await cloneInto(source.at("../copy"), source.root);
  const second = await copy.commit({ "a.txt": "two\n" });
  expect(await copy.refusal("push", { force: true })).toBe("branch-in-use");
  expect(await copy.refusal("push", { branch: "main", delete: true })).toBe("branch-in-use");
  expect(await source.call("status")).toMatchObject({ head: first, clean: true });
  await copy.call("push", { branch: "main:review" });
  expect(source.read(".muse/refs/heads/review")).toBe(second);
});

test("a lease protects commits that were not fetched, and --force does not", async () => {
  const { origin, alice, bob, first } = await shared();
  const theirs = await alice.commit({ "a.txt": "alice\n" });
  await alice.call("push");
  const mine = await bob.commit({ "a.txt": "bob\n" });
  expect(await bob.refusal("push", { force_with_lease: true })).toBe("stale-lease");
  await bob.call("fetch");
  expect(await bob.muse("push", `--force-with-lease=main:${first}`)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("has moved"),
  });
  expect((await bob.muse("push", "--force-with-lease=other")).exitCode).toBe(1);
  expect(await bob.call("push", { force_with_lease: true, dry_run: true })).toMatchObject({ status: "forced" });
  expect(origin.read(".muse/refs/heads/main")).toBe(theirs);
  expect(await bob.ok("push", "--force-with-lease", "origin", "main")).toContain("(forced)");
  expect(origin.read(".muse/refs/heads/main")).toBe(mine);
  expect(await alice.call("push", { force: true })).toMatchObject({ status: "forced", from: mine, objects: 0 });
  expect((await bob.call("fetch")).remotes[0].updated).toEqual([
    { branch: "main", from: mine, to: theirs, forced: true },
  ]);
});

test("deleted branches are pruned on request, or when their name is in the way", async () => {
  const { alice, bob } = await shared();
  for (const branch of ["main:idea", "main:old"]) await alice.call("push", { branch });
  await bob.call("fetch");
  for (const branch of [":idea", ":old", "main:idea/two"]) await alice.call("push", { branch });
  expect((await bob.call("fetch")).remotes).toMatchObject([{ pruned: ["idea"], updated: [{ branch: "idea/two" }] }]);
  await bob.call("fetch", { prune: true, dry_run: true });
  expect(bob.read(".muse/remotes/origin/old")).not.toBeNull();
  await bob.call("fetch", { prune: true });
  expect(bob.read(".muse/remotes/origin/old")).toBeNull();
  expect(await alice.refusal("push", { branch: "main", delete: true })).toBe("default-branch");
});

test("fetch --all reaches the remotes after one that fails", async () => {
  const { origin, bob, first } = await shared();
  await bob.call("remote.set-url", { name: "origin", url: "../nowhere" });
  await bob.call("remote.add", { name: "second", url: origin.root });
  expect(await bob.refusal("fetch", { all: true })).toBe("remote-not-found");
  expect(bob.read(".muse/remotes/second/main")).toBe(first);
});

test("pull keeps uncommitted work, stops on conflicts, rebases, and can be undone", async () => {
  const { alice, bob, first } = await shared();
  await alice.commit({ "a.txt": "alice\n" }, "Hers");
  await alice.call("push");
  bob.write({ "a.txt": "unsaved\n", "notes.txt": "untracked\n" });
  expect(await bob.refusal("pull")).toBe("would-overwrite");
  expect(bob.files()).toEqual({ "a.txt": "unsaved\n", "notes.txt": "untracked\n" });

  await bob.commit({});
  expect(await bob.muse("pull")).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("muse merge --continue"),
  });
  expect(await bob.refusal("pull")).toBe("operation-in-progress");
  await bob.call("merge", { abort: true });
  await bob.call("reset", { ref: first, hard: true });
  const mine = await bob.commit({ "b.txt": "bob\n" }, "His");
  expect(await bob.refusal("pull", { ff_only: true })).toBe("not-fast-forward");
  await bob.call("pull", { rebase: true });
  expect(await bob.messages()).toEqual(["His", "Hers", "First"]);
  await bob.call("undo");
  expect(await bob.call("status")).toMatchObject({ head: mine, clean: true, behind: 1 });
});

test.skipIf(COMPACT)(
  "damage in the source moves no ref, and a short object left by a crash is fetched again",
  async () => {
    const { origin, alice, bob, first } = await shared();
    await alice.commit({ "a.txt": "two\n" });
    await alice.call("push");
    const object = `.muse/objects/${hashOf("two\n").replace(/^../, "$&/")}`;
    origin.write({ [object]: "2wo\n" });
    expect(await bob.refusal("fetch")).toBe("bad-data");
    origin.write({ [object]: null });
    expect(await bob.refusal("fetch")).toBe("incomplete-history");
    expect(bob.read(".muse/remotes/origin/main")).toBe(first);
    expect(await bob.refusal("clone", { url: origin.root, directory: "../failed" })).toBe("incomplete-history");
    expect(existsSync(bob.path("../failed"))).toBe(false);
    origin.write({ [object]: "two\n" });
    bob.write({ [object]: "" });
    await bob.call("pull");
    expect(bob.read("a.txt")).toBe("two\n");
  },
);

test("tracking branches and upstreams follow a remote that is renamed or removed", async () => {
  const { origin, alice, first } = await shared();
  await alice.call("checkout", { target: "side", create: true });
  await alice.call("push", { set_upstream: true });
  await alice.call("remote.rename", { name: "origin", new_name: "team" });
  expect(await alice.ok("remote", "-v")).toBe(
    `team\t${origin.root} @ ${first.slice(0, 8)} (fetch)\nteam\t${origin.root} (push)\n`,
  );
  expect((await alice.call("branch", { all: true })).branches.map(({ name, upstream }) => [name, upstream])).toEqual([
    ["main", "team"],
    ["side", "team"],
    ["team/main", null],
    ["team/side", null],
  ]);
  expect(await alice.refusal("remote.add", { name: "team", url: "x" })).toBe("remote-exists");
  expect(await alice.refusal("remote.add", { name: "../x", url: "x" })).toBe("bad-remote-name");
  for (const url of ["ssh://localhost/x", "https://me:secret@localhost/a/b"]) {
    expect(await alice.refusal("remote.add", { name: "x", url })).toBe("bad-url");
  }
  await alice.call("remote.remove", { name: "team" });
  expect(alice.read(".muse/config.toml")).not.toContain("team");
  expect((await alice.call("branch", { remotes: true })).branches).toEqual([]);
  expect(await alice.refusal("push")).toBe("unknown-remote");
});

test("a workspace clones and pulls its members, and one failure stops no other", async () => {
  const { origin, alice } = await shared();
  const outer = origin.at("../outer");
  await outer.call("init");
  await outer.call("workspace.add", { name: "core", url: "../work" });
  await outer.call("workspace.add", { name: "lost", url: "../nowhere" });
  await outer.call("workspace.add", { name: "linked", url: origin.root, path: "link/x" });
  symlinkSync(origin.sandbox, outer.path("link"));
  expect(await outer.refusal("workspace.add", { name: "core", url: "x", path: "other" })).toBe("member-exists");
  expect(await outer.refusal("workspace.add", { name: "up", url: "x", path: "../up" })).toBe("unsafe-path");
  expect(await outer.muse("workspace", "sync")).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(
      /^core +cloned\nlost +failed .* not a Muse repository.\nlinked +failed +link is a symlink/,
    ),
  });

  await alice.commit({ "a.txt": "two\n" });
  await alice.call("push");
  outer.write({ "repos/core/new.txt": "draft\n" });
  expect(await outer.call("workspace.sync", { name: "core" })).toMatchObject([{ status: "pulled" }]);
  for (const name of ["linked", "core"]) {
    expect((await outer.call("workspace.status")).slice(0, 2)).toMatchObject([
      { name: "core", present: true, head: await alice.head(), dirty: 1, behind: 0 },
      { name: "lost", present: false, dirty: null },
    ]);
    await outer.call("workspace.remove", { name });
  }
  expect(await outer.call("workspace.list")).toMatchObject([{ name: "lost" }]);
  expect(outer.read("repos/core/a.txt")).toBe("two\n");
});
