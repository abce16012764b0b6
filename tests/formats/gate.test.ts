import * as fs from "node:fs";
import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

const change = (repo, fields) =>
  repo.write({ ".muse/repo.json": JSON.stringify({ ...JSON.parse(repo.read(".muse/repo.json")), ...fields }) });

const everyByte = (repo) =>
  fs
    .readdirSync(repo.root, { recursive: true })
    .filter((path) => !path.startsWith(".muse/local") && fs.statSync(repo.path(path)).isFile())
    .map((path) => [path, repo.read(path)]);

test.for([{ schema_version: "9.0.0" }, { schema_version: 3, repo_id: {} }, { requires: ["a-later-feature"] }])(
  "a repository with %j is refused by every way in, and left as it is",
  async (fields) => {
    const repo = await startScenario();
    await repo.commit({ a: "one" });
    await repo.ok("worktree", "add", "../linked");
    await repo.ok("clone", ".", "../copy");
    const [linked, copy] = [repo.at("../linked"), repo.at("../copy")];
    await linked.call("status");
    await copy.call("checkout", { target: "topic", create: true });
    change(repo, fields);
    repo.write({ a: "two" });
    const before = everyByte(repo);
    for (const [place, line] of [
      ...[
        "status",
        "log",
        "commit",
        "gc --prune-now",
        "verify",
        "undo",
        "init --force",
        "config set user.name x",
        "autosave on",
      ].map((one) => [repo, one]),
      [linked, "status"],
      [linked, "commit --allow-empty"],
      [copy, "push"],
      [copy, "fetch"],
      [copy, `clone ${repo.root} ../again`],
    ]) {
      expect(await place.muse(...line.split(" ")), line).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining("Upgrade Muse"),
      });
    }
    expect(everyByte(repo)).toEqual(before);
  },
);

test("every schema version that a release has written opens", async () => {
  const repo = await startScenario();
  for (const schema_version of ["0.1.5", "0.1.4", "2", 1, null, undefined]) {
    change(repo, { schema_version, requires: [] });
    expect(await repo.call("status")).toMatchObject({ clean: true });
  }
});

test.for(["journal.json", "pending-merge.json"])(
  "a newer %s asks for an upgrade, and is not called damaged",
  async (name) => {
    const repo = await startScenario();
    repo.write({ [`.muse/local/${name}`]: '{"version": 2}' });
    expect(await repo.muse("status")).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("Upgrade Muse") });
  },
);
