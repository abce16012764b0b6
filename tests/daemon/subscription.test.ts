import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

async function listen(repo, params = {}) {
  const subscription = await repo.client.subscribe({ cwd: repo.root, ...params });
  const changes = subscription[Symbol.asyncIterator]();
  return { subscription, next: async () => (await changes.next()).value };
}

test("a subscriber hears of saves, commits, and refs that another program moves", async () => {
  const repo = await startScenario();
  const first = await repo.commit({ a: "one" });
  await repo.untilWatching();
  const { next, subscription } = await listen(repo);

  repo.write({ "new/b": "" });
  expect(await next()).toMatchObject({
    subscription: subscription.id,
    paths: ["new/b"],
    dirty: 1,
    branch: "main",
    head: first,
  });
  const second = await repo.commit({});
  expect(await next()).toMatchObject({ dirty: 0, head: second, refs: ["main"] });
  repo.replace(".muse/refs/heads/main", first);
  expect(await next()).toMatchObject({ dirty: 1, head: first });
  await subscription.close();
  expect(await next()).toBeUndefined();
  expect(await repo.call("unsubscribe", { subscription: subscription.id })).toEqual({ unsubscribed: false });
});

test("a subscription can filter by path and resume from a clock", async () => {
  const repo = await startScenario();
  repo.write({ "keys/old": "" });
  const { clock } = await repo.call("status");
  repo.write({ "keys/new": "", "drums/new": "" });
  expect(await (await listen(repo, { since: clock, paths: ["keys"] })).next()).toMatchObject({
    fresh: false,
    paths: ["keys/new"],
    dirty: 3,
  });
  expect(await (await listen(repo, { since: "another:1" })).next()).toMatchObject({
    fresh: true,
    paths: ["drums/new", "keys/new", "keys/old"],
  });
});
