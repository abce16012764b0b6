import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { bisect } from "../../src/core/history/bisection.ts";
import { ancestorsOf } from "../../src/core/model/graph.ts";
import { seeded } from "../support/random.ts";
import { startScenario } from "../support/scenario.ts";

async function counting(commits: number) {
  const repo = await startScenario();
  const ids = [];
  for (let n = 0; n < commits; n++) ids.push(await repo.commit({ n: String(n) }));
  return { repo, ids };
}

test("in random merged histories it finds the culprit in a logarithmic number of steps", () => {
  for (let seed = 0; seed < 100; seed++) {
    const random = seeded(seed);
    const nodes = [{ id: "0", parents: [], time: 0 }];
    for (let n = 1; n < 200; n++) {
      const parents = [n - 1 - random.below(3), ...(random.chance(0.3) ? [n - 1 - random.below(12)] : [])];
      // Clocks that are all wrong must not matter.
      nodes.push({
        id: String(n),
        parents: [...new Set(parents.map((at) => String(Math.max(0, at))))],
        time: random.below(99),
      });
    }
    const graph = { node: (id) => nodes[id] };
    const culprit = random.pick([...ancestorsOf(graph, ["199"])].filter((id) => id !== "0"));
    const verdicts = { bad: "199", everBad: ["199"], good: ["0"], skipped: [] };
    const step = () => bisect(graph, verdicts, { throwIfCancelled() {} });
    for (let { next } = step(); next !== null; { next } = step()) {
      if (ancestorsOf(graph, [next]).has(culprit)) Object.assign(verdicts, { bad: next }).everBad.push(next);
      else verdicts.good.push(next);
    }
    expect(step().suspects).toEqual([culprit]);
    expect(verdicts.good.length + verdicts.everBad.length - 2).toBeLessThanOrEqual(10);
  }
});

test("by hand: it checks commits out, keeps Python's record, takes back a verdict, and returns to the branch", async () => {
  const { repo, ids } = await counting(9);
  expect(await repo.refusal("bisect.good")).toBe("no-operation");
  await repo.call("bisect.start");
  expect((await repo.call("bisect.bad")).status).toBe("waiting");
  await repo.call("bisect.good", { refs: [ids[0]] });
  expect([repo.read("n"), await repo.call("prompt")]).toMatchObject(["4", { branch: null, operation: "bisect" }]);
  expect(parse(repo.read(".muse/BISECT_STATE.toml"))).toMatchObject({
    bad_id: ids[8],
    branch: "main",
    good_ids: [ids[0]],
    remaining: ids.slice(1, 8),
  });
  expect(await repo.refusal("bisect.bad", { refs: [ids[0]] })).toBe("bisect-contradiction");
  await repo.call("bisect.bad");
  await repo.call("undo");
  expect(repo.read("n")).toBe("4");

  repo.write({ n: "unsaved" });
  expect(await repo.refusal("bisect.good")).toBe("would-overwrite");
  repo.write({ n: "4" });
  await repo.call("bisect.good");
  await repo.call("bisect.bad");
  expect((await repo.call("bisect.bad")).first_bad.commit_id).toBe(ids[5]);
  await repo.call("bisect.reset");
  expect([repo.read("n"), await repo.call("status")]).toMatchObject(["8", { branch: "main", operation: null }]);
});

test("run finds a fault that came in through a merge, and resets", async () => {
  const repo = await startScenario();
  const { base, theirs } = await repo.diverge({ a: "" }, { b: "" }, { fault: "" });
  await repo.call("merge", { branch: "side" });
  await repo.commit({ c: "" });
  await repo.ok("bisect", "start", "HEAD", base);
  expect(await repo.ok("bisect", "run", "test", "!", "-e", "fault")).toContain(`${theirs} is the first bad commit`);
  expect(await repo.call("status")).toMatchObject({ branch: "main", operation: null, clean: true });
});

test("run skips on 125, names the suspects that skips hide, and takes no missing command for a verdict", async () => {
  const { repo, ids } = await counting(7);
  await repo.ok("bisect", "start", "--bad", "HEAD", "--good", ids[0]);
  for (const command of [["./no-such-test"], ["./no-such-test", "-x"]]) {
    expect((await repo.muse("bisect", "run", ...command)).exitCode).toBe(1);
  }
  expect((await repo.call("bisect.log")).log).toHaveLength(2);
  const script = "echo noise; [ $(cat n) = 3 ] && exit 125; [ $(cat n) -lt 4 ] || exit 200";
  const { status, suspects, skipped } = JSON.parse(await repo.ok("bisect", "run", "--json", script));
  expect([status, suspects.map(({ commit_id }) => commit_id), skipped]).toEqual([
    "inconclusive",
    ids.slice(3, 5),
    [ids[3]],
  ]);
});

test("with the good commit on another branch, the fork is tested first", async () => {
  const repo = await startScenario();
  const { base } = await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  expect((await repo.call("bisect.start", { bad: "main", good: ["side"] })).next.commit_id).toBe(base);
  expect(await repo.refusal("bisect.bad")).toBe("bisect-contradiction");
  expect((await repo.call("bisect.good")).first_bad.message).toBe("ours");
});

test("it carries on a session that Python Muse began", async () => {
  const { repo, ids } = await counting(3);
  repo.write({ ".muse/BISECT_STATE.toml": `bad_id = "${ids[2]}"\nbranch = "main"\ngood_ids = ["${ids[0]}"]\n` });
  await repo.call("bisect.next");
  expect(repo.read("n")).toBe("1");
  expect((await repo.call("bisect.reset")).branch).toBe("main");
});
