import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

test("a reflog follows a rename, even to a folder of the old name and back", async () => {
  const repo = await startScenario();
  const first = await repo.commit({ a: "1" });
  const second = await repo.commit({ a: "2" });
  const logged = async (branch) => (await repo.call("reflog", { branch })).map(({ commit_id }) => commit_id);
  await repo.call("branch", { move: true, names: ["main/x"] });
  expect(await logged("main/x")).toEqual([second, second, first]);
  await repo.call("branch", { move: true, names: ["main"] });
  expect(await logged("main")).toEqual([second, second, second, first]);
});

test("leaving a detached HEAD warns only of commits that nothing names", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "1" });
  await repo.commit({ a: "2" });
  await repo.call("checkout", { target: "HEAD~1" });
  expect((await repo.muse("checkout", "main")).stderr).toBe("");
  await repo.call("checkout", { detach: true });
  const loose = await repo.commit({ a: "3" });
  expect((await repo.muse("checkout", "main")).stderr).toContain(`muse branch NAME ${loose.slice(0, 12)}`);
});

test("a file named in place of a branch gets the spelling that restores it", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "1" });
  expect((await repo.muse("checkout", "a")).stderr).toContain("put -- before");
});

test("a deleted branch's upstream does not pass to a new branch of its name", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "" });
  await repo.call("branch", { names: ["side"] });
  repo.write({ ".muse/config.toml": '[remotes.origin]\nurl = "/x"\nbranch = "side"\n' });
  const upstream = async () => (await repo.call("branch")).branches.find(({ name }) => name === "side").upstream;
  expect(await upstream()).toBe("origin");
  await repo.call("branch", { names: ["side"], delete: true });
  await repo.call("branch", { names: ["side"] });
  expect(await upstream()).toBeNull();
});
