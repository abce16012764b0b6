import { existsSync, readdirSync, renameSync, statSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { gc } from "../../src/core/operations/maintenance/gc.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { stateOf } from "../support/repository-state.ts";
import { COMPACT, type Scenario, startScenario } from "../support/scenario.ts";

const STARTED = Date.now();
const NOTHING = { commits_removed: 0, snapshots_removed: 0, objects_removed: 0 };

const holds = (repo: Scenario, text: string) => new Repository(repo.root).objects.has(hashOf(text));
/** In a pack, a short text has a header and one byte that says it is not compressed. */
const spaceOf = (text: string) => text.length + (COMPACT ? 57 : 0);
const prune = (repo: Scenario) => repo.call("gc", { prune_now: true });

function inDays<T>(days: number, work: () => T): T {
  const now = vi.spyOn(Date, "now").mockReturnValue(STARTED + days * 86_400_000);
  onTestFinished(() => now.mockRestore());
  return work();
}

/** Runs in this process, whose clock can be set. */
function gcIn(days: number, repo: Scenario) {
  const task = { signal: new AbortController().signal, throwIfCancelled() {}, progress() {}, warn() {} };
  const ctx = { repo: new Repository(repo.root), caller: { cwd: repo.root, env: {}, configDir: repo.env.HOME }, task };
  return inDays(days, () => gc(ctx, {}));
}

/** A commit that only the logs name. */
async function abandon(repo: Scenario, text: string) {
  const id = await repo.commit({ a: text });
  await repo.call("reset", { ref: "HEAD~1", hard: true });
  return id;
}

test("after gc, stash pop and undo still work", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  // Enough files that the operation log keeps the stash's record as an object.
  const stashed = Object.fromEntries(Array.from({ length: 150 }, (_, at) => [`new${at}`, `stashed ${at}`]));
  repo.write(stashed);
  await repo.call("stash.push");
  await prune(repo);
  await repo.call("stash.drop");
  await repo.commit({ a: "committed" });
  repo.write({ a: "never saved" });
  const before = stateOf(repo);
  await repo.call("reset", { ref: "HEAD~1", hard: true });

  expect(await gcIn(2, repo)).toMatchObject({ commits_removed: 0, operations_expired: 0 });
  await repo.call("undo");
  expect(stateOf(repo)).toEqual(before);
  repo.write({ a: "committed" });
  await repo.call("undo");
  await repo.call("undo");
  await repo.call("stash.pop");
  expect(repo.files()).toMatchObject(stashed);
});

test("each thing goes when its time is up", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  const lost = await abandon(repo, "reflog");
  repo.write({ a: "undo", ".muse/drafts/left": "by a crash" });
  await repo.call("reset", { hard: true });
  await repo.call("plumbing.hash-object", { file: "-", write: true }, { input: [Buffer.from("unnamed")] });
  const left = () => ["unnamed", "undo", "reflog", "base"].filter((text) => holds(repo, text));

  expect(await repo.call("gc")).toMatchObject(NOTHING);
  const preview = await repo.call("gc", { prune_now: true, dry_run: true });
  expect(preview).toMatchObject({ commits_removed: 1, snapshots_removed: 1, objects_removed: 3 });
  expect(left()).toHaveLength(4);
  expect(await gcIn(2, repo)).toMatchObject({ bytes_freed: spaceOf("unnamed") });
  expect(readdirSync(repo.path(".muse/drafts"))).toEqual([]);
  expect(await gcIn(31, repo)).toMatchObject({ bytes_freed: spaceOf("undo"), reflog_entries_expired: 0 });
  expect(left()).toEqual(["reflog", "base"]);
  expect(await repo.refusal("undo")).toBe("nothing-to-undo");
  expect((await gcIn(91, repo)).removed.commits).toEqual([lost]);
  expect([left(), await repo.call("reflog")]).toEqual([["base"], []]);
  expect((await repo.call("verify")).all_ok).toBe(true);
});

test("every kind of root keeps what it names", async () => {
  const repo = await startScenario();
  const base = await repo.commit({ a: "base" });
  const linked = repo.at("../linked");
  const link = JSON.stringify({ version: 1, repository: repo.root });
  const staged = (id) => JSON.stringify({ version: 1, entries: { a: { object_id: id, mode: "M" } } });
  const roots = {
    tag: (commit) => repo.call("tag", { name: "kept", commit }),
    release: (ref) => repo.call("release.add", { tag: "1.0.0", ref }),
    remote: (id) => repo.write({ ".muse/remotes/origin/main": id }),
    bisect: (id) => linked.write({ ".muse/BISECT_STATE.toml": `bad_id = "${id}"` }),
    rebase: (id) => linked.write({ ".muse/REBASE_STATE.json": JSON.stringify({ remaining: [id] }) }),
    detached: (id) => linked.write({ ".muse/HEAD": `commit: ${id}\n` }),
    stage: (_, object) => linked.write({ ".muse/code/stage.json": staged(object) }),
    autosave: (_, object) => linked.write({ ".muse/local/autosave/saves/1.json": JSON.stringify([object]) }),
    rerere: (_, object) => repo.write({ [`.muse/rr-cache/${"f".repeat(64)}/resolution`]: object }),
    "Python's snapshot": (id) => {
      const path = `.muse/snapshots/${JSON.parse(repo.read(`.muse/commits/${id}.json`)).snapshot_id}.json`;
      repo.write({ [path]: JSON.stringify(JSON.parse(repo.read(path)), null, 2), [`.muse/commits/${id}.json`]: null });
    },
  };
  if (COMPACT) delete roots["Python's snapshot"];
  linked.write({ ".muse/link.json": link, ".muse/HEAD": `commit: ${base}\n` });
  repo.write({ ".muse/worktrees/linked.json": JSON.stringify({ name: "linked", branch: "", path: linked.root }) });
  for (const [name, hold] of Object.entries(roots)) await hold(await abandon(repo, name), hashOf(name));
  await abandon(repo, "nothing");

  await prune(repo);
  expect([...Object.keys(roots), "nothing"].filter((name) => !holds(repo, name))).toEqual(["nothing"]);
  expect(existsSync(linked.path(".muse/local/autosave/saves/1.json"))).toBe(true);
  expect(await prune(repo)).toMatchObject(NOTHING);
});

test("a merge that stopped can be finished after pruning", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "0\n", b: "1\n2\n3\n" }, { a: "x\n", b: "x\n2\n3\n" }, { a: "y\n", b: "1\n2\ny\n" });
  await repo.call("merge", { branch: "side" });
  await repo.call("plumbing.update-ref", { branch: "side", delete: true });
  await prune(repo);
  repo.write({ a: "both\n" });
  await repo.call("merge", { continue: true });
  expect(await repo.call("verify")).toMatchObject({ all_ok: true, commits_checked: 4 });
  expect(repo.files()).toEqual({ a: "both\n", b: "x\n2\ny\n" });
});

test("commits that reuse garbage survive a gc that runs beside them", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  for (let round = 0; round < 12; round++) {
    await abandon(repo, `take ${round}`);
    await Promise.all([prune(repo), repo.commit({ a: `take ${round}` }), prune(repo)]);
  }
  expect(await repo.call("verify")).toMatchObject({ failures: [], commits_checked: 13 });
});

test.skipIf(COMPACT)("storing an old object again renews its grace period", async () => {
  const { root } = await startScenario();
  const { objects } = new Repository(root);
  const path = objects.pathIn("objects", objects.write(Buffer.from("old")));
  const { ctimeMs, ino } = statSync(path);
  const renewed = () => inDays(2, () => objects.write(Buffer.from("old"))) && statSync(path).ctimeMs;
  await expect.poll(renewed).toBeGreaterThan(ctimeMs);
  expect(statSync(path).ino).toBe(ino);
});

test("a worktree that is missing or removed keeps what it may need", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  await repo.call("branch", { names: ["side"] });
  await repo.call("worktree.add", { path: "../side", branch: "side" });
  const side = repo.at("../side");
  side.write({ a: "discarded there" });
  await side.call("reset", { hard: true });

  renameSync(side.root, repo.path("../unplugged"));
  expect(await prune(repo)).toMatchObject({ ...NOTHING, warnings: [expect.stringContaining("is missing")] });
  renameSync(repo.path("../unplugged"), side.root);
  await repo.call("worktree.remove", { target: "side" });
  await gcIn(2, repo);
  expect(await repo.call("gc", { prune_now: true, dry_run: true })).toMatchObject({ worktrees_purged: 1 });
  expect(await repo.call("worktree.prune", { purge: true, dry_run: true })).toMatchObject({ purged: 1 });
  expect(holds(repo, "discarded there")).toBe(true);
  expect(await prune(repo)).toMatchObject({ worktrees_purged: 1 });
  expect([holds(repo, "discarded there"), readdirSync(repo.path(".muse/removed-worktrees"))]).toEqual([false, []]);
});

test("a repository that has moved keeps what its worktrees need, before they are repaired", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" }, "base");
  await repo.call("worktree.add", { path: "../side", detach: true });
  const side = repo.at("../side");
  await side.commit({ a: "on no branch" }, "detached");

  renameSync(repo.root, repo.path("../moved"));
  const moved = repo.at("../moved");
  expect(await prune(moved)).toMatchObject({ ...NOTHING, warnings: [expect.stringContaining("muse worktree repair")] });
  await moved.call("worktree.repair");
  expect(await prune(moved)).not.toHaveProperty("warnings");
  expect(await side.messages()).toEqual(["detached", "base"]);
});
