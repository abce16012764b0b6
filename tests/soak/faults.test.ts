import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { expect, test } from "vitest";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { seeded } from "../support/random.ts";
import { BRANCHES, randomCommand, randomEdit } from "../support/random-commands.ts";
import { outcomeOf, stateOf } from "../support/repository-state.ts";
import { startScenario } from "../support/scenario.ts";
import { LONG, scaled } from "./scale.ts";

function copyOf(repo) {
  repo.write({ "../twin": null });
  // The daemon may be replacing its index just now, and a command needs nothing of earlier ones' logs or drafts.
  const left = /\.muse\/(locks|drafts|local\/(index|cookies|operations)|objects|commits|snapshots|kept|packs)/;
  cpSync(repo.root, repo.path("../twin"), { recursive: true, filter: (path) => !left.test(path) });
  // These never change in place, and copying them for every step would be most of a long run.
  const stores = ["objects", "commits", "snapshots", "kept", "packs"].map((name) => repo.path(`.muse/${name}`));
  execFileSync("cp", ["-Rl", ...stores.filter(existsSync), repo.path("../twin/.muse")]);
  return repo.at("../twin");
}

test.each([
  ["kill", scaled(8, 1000)],
  ["ENOSPC", scaled(20, 300)],
  ["EACCES", scaled(20, 300)],
])("%s at %i random points of random commands loses no commit and no edit", LONG, async (fault, wanted) => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  let daemon = await startFaultyDaemon(repo);
  await repo.call("init");
  const random = seeded(wanted + fault.length);
  const acknowledged = [await repo.commit({ a: "start" })];
  for (const name of BRANCHES.slice(1)) await repo.call("branch", { names: [name] });
  const latest = async () => (await repo.call("op.log", { limit: 1 }))[0].operation;
  const tally = { "took no effect": 0, "took full effect": 0 };

  for (let step = 0, struck = 0; struck < wanted; step++) {
    randomEdit(repo, random, step);
    const [method, params] = randomCommand(random, (await repo.call("status")).operation);
    const [before, logged] = [stateOf(repo), await latest()];
    // Some commands are spared, so that there is a history to lose. A new step number restarts the count.
    const point = random.chance(0.6) ? 1 + random.below(16) : Number.POSITIVE_INFINITY;
    const twin = Number.isFinite(point) ? copyOf(repo) : null;
    repo.write({ "../run/fault": `${fault} ${point} ${step}` });
    const result = await repo
      .call(method, params)
      .catch((error) => void expect(error.code, error.message).not.toBe("internal"));
    const hit = repo.read("../run/fault") === null;
    repo.write({ "../run/fault": null });
    if (method === "commit" && result?.commit_id) acknowledged.push(result.commit_id);
    if (!hit) continue;
    struck++;
    if (fault === "kill") {
      await daemon.exited;
      daemon = await startFaultyDaemon(repo);
    }

    const happened = (await latest()) !== logged;
    tally[happened ? "took full effect" : "took no effect"]++;
    // A command that happened, or said that it had, leaves what it leaves on a copy where nothing goes wrong.
    await twin.call(method, params).catch((error) => expect(error.exitCode, error.message).toBe(1));
    if (happened || result !== undefined) expect(outcomeOf(repo), `step ${step}: ${method}`).toEqual(outcomeOf(twin));
    if (happened) await repo.call("undo");
    expect(stateOf(repo), `step ${step}: ${method}`).toEqual(before);
    if (happened) await repo.call("redo");
    if (struck % 10 === 0 || struck === wanted) expect(await repo.call("verify")).toMatchObject({ all_ok: true });
  }
  for (const ref of acknowledged) expect(await repo.call("show", { ref })).toMatchObject({ commit_id: ref });
  console.log(`${fault}: ${JSON.stringify(tally)}, ${acknowledged.length} acknowledged commits kept`);
});
