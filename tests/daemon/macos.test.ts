// None of this runs on a Mac. It holds the daemon to a model of what libuv does there.
import { expect, test } from "vitest";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { differences, fullScan, randomFileOperation } from "../support/file-operations.ts";
import { seeded } from "../support/random.ts";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

async function onModelledMac() {
  const repo = await startScenario({ init: false, ownDaemon: true });
  await startFaultyDaemon(repo, "--require", `${PROJECT}/tests/support/macos-model.cjs`);
  await repo.call("init");
  return repo;
}

test("answers are exact while events are late, dropped, or lost to another worktree's watch", async () => {
  const repo = await onModelledMac();
  await repo.call("config.set", { key: "daemon.watch", value: "always" });
  const random = seeded(5);
  repo.write({ ".museignore": "", "../run/drop": "2" });
  let head = new Map();
  for (let step = 0; step < 150; step++) {
    const done = randomFileOperation(repo.root, random);
    if (random.chance(0.1)) {
      const other = repo.at(`../other${step}`);
      await other.call("init");
      await other.call("status");
    }
    expect(await repo.dirty(), `step ${step}: ${done}`).toEqual(differences(head, fullScan(repo.root, head)));
    if (random.chance(0.05)) {
      await repo.call("commit", { allow_empty: true });
      head = fullScan(repo.root, head);
    }
  }
  expect(await repo.info()).toMatchObject({ mode: "scanning", mode_reason: expect.stringContaining("macOS") });
});

test("a worktree takes one watch, and a subscriber hears of a save even when its event is dropped", async () => {
  const repo = await onModelledMac();
  await repo.commit({ "a/b/c": "one", "d/e": "one" });
  const changes = (await repo.client.subscribe({ cwd: repo.root }))[Symbol.asyncIterator]();
  expect(repo.read("../run/watches")).toBe(repo.root);

  repo.replace("a/b/c", "two");
  expect((await changes.next()).value.paths).toEqual(["a/b/c"]);
  repo.write({ "../run/drop": "1" });
  repo.replace("d/e", "two");
  expect((await changes.next()).value).toMatchObject({ paths: ["d/e"], dirty: 2 });
});
