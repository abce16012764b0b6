import { expect, test } from "vitest";
import { seeded } from "../support/random.ts";
import { BRANCHES, randomCommand, randomEdit } from "../support/random-commands.ts";
import { stateOf } from "../support/repository-state.ts";
import { startScenario } from "../support/scenario.ts";

test.each([1, 2, 3])("random commands lose nothing, and undo and --abort restore exactly (seed %i)", async (seed) => {
  const repo = await startScenario();
  const random = seeded(seed);
  await repo.commit({ a: "start" });
  for (const name of BRANCHES.slice(1)) await repo.call("branch", { names: [name] });
  const latest = async () => (await repo.call("op.log", { limit: 1 }))[0].operation;
  const seen = { changed: 0, aborted: 0 };

  for (let step = 0; step < 250; step++) {
    if (random.chance(0.6)) randomEdit(repo, random, step);
    const { operation } = await repo.call("status");
    const [method, params] = randomCommand(random, operation);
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
