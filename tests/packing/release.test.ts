import { expect, test } from "vitest";
import { pythonRepository } from "../support/corpus.ts";
import { startScenario } from "../support/scenario.ts";

test("a changelog starts after the last release that is not a draft", async () => {
  const repo = await startScenario();
  const add = async (tag: string, params = {}) => {
    const { channel, changelog } = await repo.call("release.add", { tag, ...params });
    return [channel, ...changelog.map(({ message }) => message)];
  };
  await repo.commit({ a: "1" }, "one");
  await repo.commit({ a: "2" }, "two");
  expect(await add("v1.0.0-rc.1")).toEqual(["stable", "one", "two"]);
  await repo.commit({ a: "3" }, "three");
  expect(await add("v1.1.0-Nightly.3+b.1", { draft: true })).toEqual(["nightly", "three"]);
  await repo.commit({ a: "4" }, "four");
  expect(await add("1.1.0", { channel: "beta" })).toEqual(["beta", "three", "four"]);

  for (const tag of ["1.0", "01.0.0", "1.0.0-", "1.0.0\n", "V1.0.0", "1.0.0-a..b"]) {
    expect(await repo.refusal("release.add", { tag })).toBe("bad-version");
  }
  expect(await repo.refusal("release.add", { tag: "1.1.0" })).toBe("release-exists");
  const tags = async (params = {}) => (await repo.call("release.list", params)).map(({ tag }) => tag);
  expect(await tags()).toEqual(["1.1.0", "v1.0.0-rc.1"]);
  expect(await tags({ channel: "nightly", include_drafts: true })).toEqual(["v1.1.0-Nightly.3+b.1"]);

  await repo.shell("echo y | muse release delete 1.1.0");
  expect(await tags()).toHaveLength(2);
  await repo.shell("echo 1.1.0 | muse release delete 1.1.0");
  expect(await tags()).toEqual(["v1.0.0-rc.1"]);
  await repo.call("undo");
  expect(await tags()).toHaveLength(2);
});

test("a release on another line does not restart the changelog", async () => {
  const repo = await startScenario();
  const add = async (tag, ref) =>
    (await repo.call("release.add", { tag, ref })).changelog.map(({ message }) => message);
  const { base } = await repo.diverge({ a: "1" }, { a: "2" }, { b: "fix" });
  expect(await add("v1.0.0", base)).toEqual(["base"]);
  expect(await add("v2.0.0", "main")).toEqual(["ours"]);
  expect(await add("v1.0.1", "side")).toEqual(["theirs"]);
  await repo.commit({ a: "3" }, "next");
  expect(await add("v2.1.0", "main")).toEqual(["next"]);
});

test("Python's releases are read", async (context) => {
  const { repo, expected } = await pythonRepository(context, "code-project");
  expect(await repo.call("release.list", { include_drafts: true })).toMatchObject(expected.releases);
});

test("--remote lists and deletes there, and a failure there keeps the release here", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "1" });
  await repo.at("../central").call("init", { bare: true });
  await repo.ok("remote", "add", "origin", repo.path("../central"));
  for (const tag of ["v1.0.0", "v2.0.0"]) await repo.call("release.add", { tag });
  await repo.call("release.push", { tag: "v1.0.0" });
  expect(await repo.json("release", "list", "--remote", "origin")).toMatchObject([{ tag: "v1.0.0" }]);

  expect((await repo.muse("release", "delete", "v2.0.0", "--remote", "origin", "-y")).exitCode).toBe(1);
  await repo.ok("release", "delete", "v1.0.0", "--remote", "origin", "-y");
  expect(await repo.call("release.remote-list", { remote: "origin" })).toEqual([]);
  expect(await repo.call("release.list")).toMatchObject([{ tag: "v2.0.0" }]);
});
