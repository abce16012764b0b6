// What a command promises while other programs work beside it, and when the power fails.
import * as fs from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { stateOf } from "../support/repository-state.ts";
import { startScenario } from "../support/scenario.ts";

/** Merging `side` replaces one file and removes another, both in a folder, and moves the branch. */
async function prepare() {
  const repo = await startScenario({ init: false, ownDaemon: true });
  await startFaultyDaemon(repo);
  await repo.call("init");
  const base = { a: "base", "d/changed": "base", "d/removed": "base" };
  const ids = await repo.diverge(base, { ours: "" }, { a: "theirs", "d/changed": "theirs", "d/removed": null });
  return { repo, ids };
}

/**
 * Merges once for each change that the merge makes to the disk, and runs `script` just before that change. No check can
 * come between a change and itself, so the steps that change a path in `spared` are passed over.
 */
async function* meddledMerges(repo, ids, script, spared) {
  const skip = spared.map((path) => `[ "$1" = "${repo.path(path)}" ] && exit 0\n`).join("");
  repo.write({ "../run/meddle.sh": `cd ${repo.root}\n${skip}${script}\n: > ../meddled\n` });
  for (let step = 1; ; step++) {
    repo.write({ ".muse/refs/heads/main": ids.ours, "../meddled": null, "../run/fault": null, d: null });
    await repo.call("reset", { hard: true });
    repo.write({ "../run/fault": `run ${step}` });
    const outcome = await repo.call("merge", { branch: "side" }).catch((error) => error);
    if (repo.read("../run/fault") !== null) return;
    if (repo.read("../meddled") !== null) yield outcome;
  }
}

test("a branch that another program moves at any step is never overwritten, nor reported as merged", async () => {
  const { repo, ids } = await prepare();
  const script = `cp .muse/refs/heads/main ../seen; printf ${ids.base} > .muse/refs/heads/main
    ls .muse/local > ../local; ln -f a ../a-then`;
  const seen = new Set();
  for await (const outcome of meddledMerges(repo, ids, script, [".muse/refs/heads/main", ".muse/local/journal.json"])) {
    expect(repo.read(".muse/refs/heads/main")).toBe(ids.base);
    if (repo.read("../seen") !== ids.ours) continue;
    expect(outcome.code).toBe("ref-moved");
    expect(repo.files()).toEqual({ a: "base", "d/changed": "base", "d/removed": "base", ours: "" });
    const wasPlacing = repo.read("../local").includes("journal.json");
    // A move that came before the journal stops the command before it has replaced any file.
    if (!wasPlacing) expect(fs.statSync(repo.path("a")).ino).toBe(fs.statSync(repo.path("../a-then")).ino);
    seen.add(wasPlacing);
  }
  expect(seen.size).toBe(2);
});

test.for(["d/changed", "d/removed"])("a save of %s at any step of a merge is kept", async (path) => {
  const { repo, ids } = await prepare();
  const reports = [];
  for await (const outcome of meddledMerges(repo, ids, `printf saved > ${path}`, [path])) {
    expect(repo.read(path)).toBe("saved");
    reports.push(...(outcome.warnings ?? []));
  }
  expect(reports).toContain(`These files hold newer work, and were left as they are:\n  ${path}`);
});

test("a folder that becomes a symlink at any step of a merge is never written through", async () => {
  const { repo, ids } = await prepare();
  const outside = repo.at("../outside");
  outside.write({ changed: "base", removed: "base" });
  let merges = 0;
  for await (const _ of meddledMerges(repo, ids, "rm -r d; ln -s ../outside d", ["d/changed", "d/removed"])) {
    expect(outside.files()).toEqual({ changed: "base", removed: "base" });
    merges++;
  }
  expect(merges).toBeGreaterThan(5);
});

test("a damaged object never reaches the working tree", async () => {
  const { repo } = await prepare();
  repo.damageObject(hashOf("theirs"));
  const before = stateOf(repo);
  expect(await repo.refusal("checkout", { target: "side" })).toBe("damaged-repository");
  expect(stateOf(repo)).toEqual(before);
});

test.for([
  ["commit", {}],
  ["merge", { branch: "side" }],
])("a power cut during a %s finds on disk all that the journal needs", async ([method, params]) => {
  const { repo } = await prepare();
  repo.write({ take: "a new take", "../run/trace": "" });
  await repo.call(method, params);
  const events = repo
    .read("../run/trace")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

  // What a power cut could lose: the content of a new file, and the folder's record of a new name.
  const unflushed = new Set();
  const stages = [];
  const expectAllFlushed = (stage) => {
    expect([...unflushed], stage).toEqual([]);
    stages.push(stage);
  };
  for (const [event, path, target] of events.filter(([, path]) => !path.includes("/locks/"))) {
    if (event === "create") unflushed.add(path);
    else if (event === "flush") unflushed.delete(path);
    else {
      if (target.endsWith("/journal.json")) expectAllFlushed("content, before the journal");
      else if (path.endsWith("/journal.json")) expectAllFlushed("changes, before the journal goes");
      else if (stages.length === 1) expectAllFlushed("the journal, before the first change");
      if (unflushed.delete(path)) unflushed.add(target);
      unflushed.add(dirname(target));
    }
  }
  expect(stages).toHaveLength(3);
});
