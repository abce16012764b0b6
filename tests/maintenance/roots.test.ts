import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { filesBelow } from "../../src/core/disk/files.ts";
import { Reachable } from "../../src/core/maintenance/reachable.ts";
import { planRoots, rootsInUse, rootsOfRemovedWorktrees } from "../../src/core/maintenance/roots.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { scanForIds } from "../../src/core/repository/roots.ts";
import { operationNumbers, readOperation } from "../../src/core/transaction/operation-log.ts";
import { COMPACT, startScenario } from "../support/scenario.ts";

const TASK = { throwIfCancelled() {} };

/** What Python Muse's gc does: it deletes the objects that no commit names. */
function pythonGc(repo) {
  const { commits, snapshots, objects } = new Repository(repo.root);
  const named = new Set(commits.ids().flatMap((id) => [...snapshots.read(commits.read(id).snapshot_id).values()]));
  for (const id of objects.ids()) if (!named.has(id)) rmSync(objects.pathIn("objects", id), { force: true });
}

function reachedFrom(store, roots) {
  const reachable = new Reachable(store, TASK);
  reachable.addRoots(roots);
  const stored = (kind) => [...reachable[kind]].filter((id) => store[kind].has(id)).sort();
  return { commits: stored("commits"), snapshots: stored("snapshots"), objects: stored("objects") };
}

/** Makes every type of record. A rebase and a bisect cannot run at once, so each has a worktree. */
async function busyRepository() {
  const repo = await startScenario();
  await repo.diverge({ a: "0\n", b: "1\n2\n3\n" }, { a: "x\n", b: "x\n2\n3\n" }, { a: "y\n", b: "1\n2\ny\n" });
  await repo.call("tag", { name: "take", commit: "side" });
  await repo.call("release.add", { tag: "1.0.0" });
  await repo.call("annotate", { commit: "side", test_run: true });
  repo.write({ staged: "in a stash" });
  await repo.call("code.add", { paths: ["staged"] });
  repo.write({ staged: "edited after staging" });
  await repo.call("stash.push");
  repo.write({ note: "in a snapshot" });
  await repo.call("snapshot.create");
  await repo.call("autosave.now");
  await repo.call("code.add", { paths: ["note"] });
  for (const name of ["rebasing", "bisecting", "removed"])
    await repo.call("worktree.add", { path: `../${name}`, create: name });
  await repo.at("../rebasing").call("rebase", { upstream: "side" });
  await repo.at("../bisecting").call("bisect.start", { bad: "HEAD", good: ["HEAD~1"] });
  await repo.at("../removed").commit({ c: "in a removed worktree" });
  await repo.call("worktree.remove", { target: "removed" });
  await repo.call("merge", { branch: "side" });
  repo.write({ a: "resolved\n" });
  await repo.call("rerere.record");
  return repo;
}

test("typed roots keep all that a search of the same records for ids would keep", async () => {
  const repo = await busyRepository();
  const store = new Repository(repo.root);
  const isScanned = ({ kind, id }) =>
    kind === "unknown" && (store.commits.has(id) || store.snapshots.has(id) || store.objects.has(id));
  const checked = [];
  for (const root of [repo.root, repo.path("../rebasing"), repo.path("../bisecting")]) {
    const worktree = new Repository(root);
    const names = filesBelow(worktree.ownDir).map((name) => name.replace(/^compact\//, ""));
    // Each record is read as if it were the only one, so that no other can make up for an id that it misses.
    for (const name of names.filter((one) => !/^(objects|kept|snapshots|commits|local\/index)/.test(one))) {
      const alone = Object.create(worktree, {
        readRecord: { value: (asked) => (asked === name ? worktree.readRecord(name) : null) },
      });
      const typed = [...rootsInUse(alone, [alone]), ...rootsOfRemovedWorktrees(alone)];
      if (typed.length === 0) continue;
      checked.push(name);
      expect([name, typed.filter(isScanned)]).toEqual([name, []]);
      expect([name, reachedFrom(store, typed)]).toEqual([
        name,
        reachedFrom(store, scanForIds(worktree.readRecord(name))),
      ]);
    }
    for (const plan of operationNumbers(worktree).map((number) => readOperation(worktree, number))) {
      const scanned = reachedFrom(store, scanForIds(JSON.stringify(plan)));
      expect([plan.command, reachedFrom(store, planRoots(store, plan))]).toEqual([plan.command, scanned]);
    }
  }
  const expected = [
    "tags/",
    "releases/",
    "stash.json",
    "stashes/",
    "checkpoints/",
    "code/stage",
    "MERGE_",
    "REBASE_",
    "BISECT_",
    "local/bisect",
    "local/pending",
    "local/autosave/1",
    "meta.json",
    "/resolution",
    "note.json",
    "local/operations/",
  ];
  expect(expected.filter((part) => !checked.some((name) => name.includes(part)))).toEqual([]);
});

test("a field that another program added to a known record keeps what it names", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  await repo.call("tag", { name: "take" });
  await repo.call("plumbing.hash-object", { file: "-", write: true }, { input: [Buffer.from("artwork")] });
  const store = new Repository(repo.root);
  const tag = `.muse/tags/${store.listRecords("tags")[0]}`;
  repo.write({ [tag]: JSON.stringify({ ...JSON.parse(repo.read(tag)), cover: hashOf("artwork") }) });
  await repo.call("gc", { prune_now: true });
  expect(store.objects.has(hashOf("artwork"))).toBe(true);
});

test.skipIf(COMPACT)(
  "whatever a record or undo needs outlives Python Muse's gc, and committed content is not pinned",
  async () => {
    const repo = await busyRepository();
    await repo.call("merge", { abort: true });
    repo.write({ b: "never saved" });
    await repo.call("reset", { hard: true });
    pythonGc(repo);
    const { objects } = new Repository(repo.root);
    const needed = ["in a stash", "edited after staging", "in a snapshot", "x\n2\ny\n", "resolved\n", "never saved"];
    expect(needed.filter((text) => !objects.has(hashOf(text)))).toEqual([]);

    const plain = await startScenario();
    await plain.diverge({ a: "0" }, { a: "x" }, { b: "y" });
    await plain.call("merge", { branch: "side" });
    await plain.call("checkout", { target: "side" });
    expect(new Repository(plain.root).listRecords("kept")).toEqual([]);
  },
);
