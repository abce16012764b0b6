// What symlinks and an import from git have left on users' disks. The stored files are never made anew: a change of
// format needs a migration, and another such file.

import { expect, test } from "vitest";
import { treeOnDisk } from "../support/disk-tree.ts";
import { gitIn } from "../support/git.ts";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";
import stored from "./version-3.json" with { type: "json" };

async function openVersion3() {
  const repo = await startScenario({ init: false });
  repo.write(
    Object.fromEntries(Object.entries(stored.files).map(([path, text]) => [path, Buffer.from(text, "base64")])),
  );
  await repo.call("reset", { hard: true });
  return repo;
}

test("stored links, escaped files and the default for .gitignore come back", async () => {
  const repo = await openVersion3();
  expect(treeOnDisk(repo.root)).toEqual(stored.tree);
  repo.write({ "new.log": "" });
  expect(await repo.call("status")).toMatchObject({ clean: true });
});

test("a stored import exports git's own ids, and imports none of them twice", async (context) => {
  needPrograms(context, "git");
  const repo = await openVersion3();
  await repo.call("git.export", { target: "../out.git" });
  expect(gitIn(repo.at("../out.git"))("for-each-ref").split("\n")).toEqual(stored.refs);
  expect(await repo.call("git.import", { source: "../out.git", directory: "." })).toMatchObject({ commits: 0 });
});
