import * as fs from "node:fs";
import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

test.each([
  ["reset", { ref: "side", hard: true }],
  ["checkout", { target: "side", force: true }],
  ["merge", { branch: "side", force: true }],
])("undo brings back the edits that %s threw away, and redo goes forward again", async (method, params) => {
  const repo = await startScenario();
  const { ours } = await repo.diverge({ a: "base" }, { b: "" }, { a: "theirs" });
  repo.write({ a: "unsaved" });
  fs.chmodSync(repo.path("a"), 0o600);
  await repo.call(method, params);
  const after = [repo.files(), await repo.head()];
  expect(repo.read("a")).toBe("theirs");
  await repo.call("undo");
  expect([repo.files(), await repo.head(), fs.statSync(repo.path("a")).mode & 0o777]).toEqual([
    { a: "unsaved", b: "" },
    ours,
    0o600,
  ]);
  await repo.call("redo");
  expect([repo.files(), await repo.head()]).toEqual(after);
});

test("undo walks back step by step, through a dropped stash, and a new command ends redo", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "one" }, "One");
  repo.write({ a: "two" });
  await repo.call("stash.push");
  await repo.call("stash.drop");
  expect(await repo.ok("undo")).toBe('Undid "stash drop 0".\n');
  expect(await repo.call("stash.list")).toHaveLength(1);
  await repo.call("undo");
  await repo.call("undo");
  expect([await repo.head(), repo.read("a"), await repo.refusal("undo")]).toEqual([null, "two", "nothing-to-undo"]);
  expect(await repo.ok("redo")).toBe('Redid "commit: One".\n');
  await repo.call("tag", { name: "v1" });
  expect(await repo.refusal("redo")).toBe("nothing-to-redo");
  expect((await repo.json("op", "log", "-n", "3")).map(({ command }) => command)).toEqual([
    "tag v1",
    "redo: commit: One",
    "undo: commit: One",
  ]);
});

test("undo refuses to overwrite newer work or a ref that another program moved", async () => {
  const repo = await startScenario();
  const { base, theirs } = await repo.diverge({ a: "base" }, { b: "" }, { a: "theirs" });
  await repo.call("reset", { ref: "side", hard: true });
  repo.write({ ".muse/refs/heads/main": base });
  expect(await repo.refusal("undo")).toBe("ref-moved");
  repo.write({ ".muse/refs/heads/main": theirs, a: "newer" });
  expect(await repo.refusal("undo")).toBe("would-overwrite");
  await repo.call("undo", { force: true });
  await repo.call("redo");
  expect(repo.read("a")).toBe("newer");
});
