import * as fs from "node:fs";
import { expect, test } from "vitest";
import { seeded } from "../support/random.ts";
import { stateOf } from "../support/repository-state.ts";
import { startScenario } from "../support/scenario.ts";

const PATHS = ["a", "b", "c", "d", "d/e", "d/f", "x.tmp"];
const BRANCHES = ["main", "one", "two"];
const ABORT = { merge: "merge", rebase: "rebase", "cherry-pick": "cherry-pick", revert: "revert", stash: "stash.pop" };

function edit(repo, random, step) {
  const path = random.pick(PATHS);
  try {
    const lines = repo.read(path)?.split("\n") ?? Array.from({ length: 8 }, (_, at) => `${path} ${at}`);
    lines[random.below(lines.length)] = `edit ${step}`;
    const roll = random.below(10);
    if (roll === 0) repo.write({ [path]: null });
    else if (roll === 1) fs.chmodSync(repo.path(path), random.pick([0o644, 0o755]));
    else if (roll === 2) fs.renameSync(repo.path(path), repo.path(random.pick(PATHS)));
    else repo.write({ [path]: lines.join("\n") });
  } catch {
    // A file where a folder is, or the other way round.
  }
}

function anyCommand(random, operation) {
  const branch = random.pick(BRANCHES);
  const revision = branch + random.pick(["", "", "~1"]);
  const force = random.chance(0.2);
  if (operation !== null && random.chance(0.85)) {
    const take = random.pick(["ours", "theirs"]);
    const finish = operation === "stash" ? ["stash.drop"] : [operation, { continue: true }];
    return random.pick([
      ["resolve", { paths: ["."], take }],
      ["resolve", { paths: ["."], take }],
      finish,
      finish,
      [ABORT[operation], { abort: true }],
      ["rebase", { skip: true }],
    ]);
  }
  return random.pick([
    ["commit"],
    ["commit"],
    ["commit"],
    ["commit"],
    ["checkout", { target: branch, force }],
    ["checkout", { target: revision, force }],
    ["checkout", { target: revision, paths: [random.pick(PATHS)] }],
    ["merge", { branch, force }],
    ["merge", { branch }],
    ["rebase", { upstream: branch, squash: force }],
    ["cherry-pick", { ref: revision, force }],
    ["revert", { ref: revision }],
    ["reset", { ref: revision, hard: random.chance(0.5), force }],
    ["stash.push"],
    ["stash.pop"],
    ["stash.drop"],
    ["tag", { name: "t", force: true }],
  ]);
}

test.each([1, 2, 3])("random commands lose nothing, and undo and --abort restore exactly (seed %i)", async (seed) => {
  const repo = await startScenario();
  const random = seeded(seed);
  await repo.commit({ a: "start" });
  for (const name of BRANCHES.slice(1)) await repo.call("branch", { names: [name] });
  const latest = async () => (await repo.call("op.log", { limit: 1 }))[0].operation;
  const seen = { changed: 0, aborted: 0 };

  for (let step = 0; step < 250; step++) {
    if (random.chance(0.6)) edit(repo, random, step);
    const { operation } = await repo.call("status");
    const [method, params] = anyCommand(random, operation);
    const label = `step ${step}: ${method} ${JSON.stringify(params)}`;
    const [before, logged] = [stateOf(repo), await latest()];
    const result = await repo
      .call(method, params)
      .catch((error) => expect(error.exitCode, `${label}: ${error.message}`).toBe(1));
    const after = stateOf(repo);
    if ((await latest()) === logged) {
      expect(after, label).toEqual(before);
      continue;
    }
    // Since undo gives back every byte, nothing that existed before the command is beyond recovery.
    seen.changed++;
    await repo.call("undo");
    expect(stateOf(repo), `undo of ${label}`).toEqual(before);
    await repo.call("redo");
    expect(stateOf(repo), `redo of ${label}`).toEqual(after);

    if (operation === null && result.action === "conflict") {
      seen.aborted++;
      await repo.call(method, { abort: true });
      const { ".muse/local/pending-merge.json": _, ...expected } = before;
      expect(stateOf(repo), `abort of ${label}`).toEqual(expected);
      await repo.call("undo");
    }
  }
  expect(seen.changed).toBeGreaterThan(80);
  expect(seen.aborted).toBeGreaterThan(3);
});
