import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

async function diverged() {
  const repo = await startScenario();
  await repo.diverge({ a: "base\n", b: "base\n" }, { a: "ours\n" }, { a: "theirs\n", b: "theirs\n", c: "new\n" });
  return repo;
}

test.each([
  ["merge", { branch: "side" }],
  ["cherry-pick", { ref: "side" }],
  ["rebase", { upstream: "side" }],
])("restoring files in a stopped %s returns to its result, and resolves nothing", async (method, params) => {
  const repo = await diverged();
  await repo.call(method, params);
  const stopped = repo.files();
  repo.write({ a: "both\n", b: "slip\n", c: null });
  await repo.call("resolve", { paths: ["a"], take: "done" });
  await repo.call("checkout", { paths: ["."] });
  expect(repo.files()).toEqual(stopped);
  expect(await repo.refusal(method, { continue: true })).toBe("unresolved-conflicts");
});

test("a staged edit that a merge commit leaves out stays staged, with a warning", async () => {
  const repo = await diverged();
  await repo.call("merge", { branch: "side" });
  repo.write({ a: "both\n", b: "fixed\n" });
  await repo.call("code.add", { paths: ["a", "b"] });
  expect((await repo.muse("merge", "--continue")).stderr).toContain("not in the commit:\n  b\n");
  expect(Object.keys((await repo.call("status")).staged)).toEqual(["b"]);
});

test("a stash pop that was resolved and dropped stays over", async () => {
  const repo = await diverged();
  repo.write({ a: "stashed\n" });
  await repo.call("stash.push");
  await repo.commit({ a: "later\n" });
  expect(await repo.call("stash.pop")).toMatchObject({ action: "conflict" });
  repo.write({ a: "both\n" });
  await repo.call("stash.drop");
  repo.write({ a: null });
  expect(await repo.call("status")).toMatchObject({ operation: null, deleted: ["a"] });
});

test.each(["MERGE_STATE.json", "local/pending-merge.json", "local/journal.json"])(
  "the hint for a damaged %s leads out",
  async (name) => {
    const repo = await diverged();
    const before = repo.files();
    await repo.call("merge", { branch: "side" });
    repo.write({ [`.muse/${name}`]: "{" });
    expect((await repo.muse("merge", "--abort")).stderr).toContain("Move it away");
    repo.write({ [`.muse/${name}`]: null });
    await repo.call("reset", { hard: true });
    expect(repo.files()).toMatchObject(before);
    expect(await repo.call("status")).toMatchObject({ operation: null });
  },
);

test("--done keeps an unedited file of a merge that Python stopped, which has no markers", async () => {
  const repo = await startScenario();
  const ids = await repo.diverge({ a: "base\n" }, { a: "ours\n" }, { a: "theirs\n", c: "new\n" });
  const commits = { base_commit: ids.base, ours_commit: ids.ours, theirs_commit: ids.theirs };
  repo.write({ ".muse/MERGE_STATE.json": JSON.stringify({ ...commits, conflict_paths: ["a"], other_branch: "side" }) });
  await repo.call("resolve", { paths: ["a"], take: "done" });
  await repo.call("merge", { continue: true });
  expect(repo.files()).toEqual({ a: "ours\n", c: "new\n" });
  expect(await repo.call("status")).toMatchObject({ clean: true, operation: null });
});
