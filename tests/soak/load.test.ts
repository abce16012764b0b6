import * as fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Client } from "../../src/client/connection/client.ts";
import { differences, fullScan, randomFileOperation } from "../support/file-operations.ts";
import { seeded } from "../support/random.ts";
import { Scenario, startScenario } from "../support/scenario.ts";
import { LONG, scaled } from "./scale.ts";

const MEMORY_CEILING_MB = 600;

/** What the daemon holds, by the kernel's count. */
async function usage(repo) {
  const { pid, rss_bytes } = await repo.call("daemon.info");
  const read = (fd) => {
    try {
      return fs.readFileSync(`/proc/${pid}/fdinfo/${fd}`, "utf8");
    } catch {
      // It was closed after the listing.
      return "";
    }
  };
  const descriptors = fs.readdirSync(`/proc/${pid}/fd`);
  return {
    megabytes: Math.round(rss_bytes / 1e6),
    descriptors: descriptors.length,
    watches: descriptors.map(read).join("").split("inotify wd").length - 1,
  };
}

/** The second half of a run may not need much more of anything than the first did. */
function expectLevel(samples, slack) {
  const most = (list, key) => Math.max(...list.map((sample) => sample[key]));
  const [early, late] = [samples.slice(0, samples.length / 2), samples.slice(samples.length / 2)];
  const report = Object.fromEntries(Object.keys(slack).map((key) => [key, [most(early, key), most(late, key)]]));
  console.log(`Most in each half: ${JSON.stringify(report)}`);
  for (const [key, [first, second]] of Object.entries(report))
    expect(second, key).toBeLessThanOrEqual(first + slack[key]);
}

function ownClient(repo, root, env = repo.env) {
  const client = new Client({ env });
  onTestFinished(() => client.close());
  return new Scenario(root, env, client, repo.sandbox);
}

test(
  "status stays exact through random file operations, with two daemons on the repository",
  LONG,
  async ({ skip }) => {
    if (process.platform !== "linux") skip("this reads /proc");
    const repo = await startScenario({ ownDaemon: true });
    const other = await startScenario({ ownDaemon: true, init: false });
    await other.ok("daemon", "start");
    const second = ownClient(repo, repo.root, other.env);
    const random = seeded(7);
    const operations = scaled(400, 100_000);
    const samples = [];
    let head = new Map();
    repo.write({ ".museignore": "" });
    for (let step = 1; step <= operations; step++) {
      const done = randomFileOperation(repo.root, random);
      const view = random.chance(0.8) ? repo : second;
      expect(await view.dirty(), `step ${step}: ${done}`).toEqual(differences(head, fullScan(repo.root, head)));
      if (random.chance(0.01)) {
        await view.call("commit", { allow_empty: true });
        head = fullScan(repo.root, head);
      }
      if (step % (operations / 20) === 0) samples.push(await usage(repo));
    }
    expect(await repo.call("verify")).toMatchObject({ all_ok: true });
    expectLevel(samples, { megabytes: 60, descriptors: 20, watches: 100 });
  },
);

test("many clients read and write many repositories at once, and every commit is kept", LONG, async ({ skip }) => {
  if (process.platform !== "linux") skip("this reads /proc");
  const outer = await startScenario({ ownDaemon: true });
  const repos = Array.from({ length: scaled(4, 20) }, (_, at) => outer.at(`../repo${at}`));
  for (const repo of repos) await repo.call("init");
  const acknowledged = repos.map(() => []);
  const clients = Array.from({ length: scaled(10, 50) }, (_, at) => ({
    random: seeded(at),
    client: ownClient(outer, outer.root).client,
    name: `client${at}`,
  }));
  const samples = [];

  for (let round = 0; round < scaled(6, 400); round++) {
    const work = async ({ random, client, name }) => {
      const at = random.below(repos.length);
      const repo = new Scenario(repos[at].root, outer.env, client, outer.sandbox);
      const subscription = await client.subscribe({ cwd: repo.root });
      const path = `${name}/take`;
      repo.write({ [path]: `${name} ${round}` });
      await repo.call(random.pick(["status", "prompt", "log", "branch"]));
      const { commit_id } = await repo.call("commit", { allow_empty: true });
      acknowledged[at].push(commit_id);
      expect((await repo.call("diff", { from: commit_id, paths: [path] })).total_changes).toBe(0);
      await subscription.close();
      if (random.chance(0.3)) await client.close();
    };
    await Promise.all(clients.map(work));
    samples.push(await usage(outer));
  }
  for (const [at, repo] of repos.entries()) {
    expect((await repo.call("log", { limit: 1e6 })).map(({ commit_id }) => commit_id).sort()).toEqual(
      acknowledged[at].sort(),
    );
    expect(await repo.call("verify")).toMatchObject({ all_ok: true });
  }
  // The quick slice ends while workers are still being started.
  expectLevel(samples, { megabytes: scaled(250, 100), descriptors: scaled(80, 40), watches: 150 });
  expect(Math.max(...samples.map(({ megabytes }) => megabytes))).toBeLessThan(MEMORY_CEILING_MB);
});
