// What users have stored must open in every later release, so the stored files are never made anew. A change of format
// needs a migration, and a second such file beside the first.
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { CLEAN, startScenario } from "../support/scenario.ts";
import stored from "./version-1.json" with { type: "json" };

/** A repository in the middle of a conflicted merge, with something in each kind of record, and a linked worktree. */
async function openVersion1() {
  const repo = await startScenario({ init: false });
  const top = repo.at("..");
  top.write(
    Object.fromEntries(Object.entries(stored).map(([path, text]) => [path, text.replaceAll("<top>", top.root)])),
  );
  for (const worktree of ["work", "linked"]) fs.chmodSync(top.path(`${worktree}/run.sh`), 0o755);
  return repo;
}

test("version 1: history, names, snapshots and a linked worktree", async () => {
  const repo = await openVersion1();
  expect(await repo.call("verify")).toMatchObject({ all_ok: true });
  expect(await repo.messages()).toEqual(["ours", "base"]);
  for (const name of ["v1", "v1.0.0", "other", "main@{1}"]) expect(await repo.messages(name)).toEqual(["base"]);
  expect(await repo.ok("snapshot", "list")).toContain("A note");
  expect(await repo.at("../linked").call("status")).toMatchObject({ branch: "other", clean: true });
  expect(await repo.refusal("branch", { names: ["other"], delete: true, force: true })).toBe("branch-in-use");
});

test("version 1: a stopped merge, the stash and an autosave", async () => {
  const repo = await openVersion1();
  expect(await repo.call("status")).toMatchObject({ operation: "merge", conflicts: ["a.txt"] });
  await repo.ok("resolve", "a.txt", "--theirs");
  await repo.call("merge", { continue: true });
  expect(await repo.dirty()).toEqual(CLEAN);
  expect(repo.files()).toMatchObject({ "a.txt": "theirs\n", "c.txt": "incoming\n" });

  expect((await repo.call("stash.pop")).stash.message).toBe("Put aside");
  expect(repo.read("b.txt")).toBe("stashed\n");
  expect(await repo.ok("diff", "--staged")).toContain("+staged");
  await repo.ok("autosave", "restore", "1");
  expect(repo.read("b.txt")).toBe("autosaved\n");
});

test("version 1: a journal is finished, and the operation log gives back discarded work", async () => {
  const repo = await openVersion1();
  fs.renameSync(repo.path(".muse/local/operations/14.json"), repo.path(".muse/local/journal.json"));
  repo.write({ "c.txt": null });
  expect((await repo.call("status")).warnings).toEqual(['"merge side" was interrupted, and has now been finished.']);
  expect(repo.read("c.txt")).toBe("incoming\n");
  await repo.call("undo");
  await repo.call("undo");
  expect(repo.files()).toMatchObject({ "a.txt": "ours\n", "b.txt": "discarded\n" });
});
