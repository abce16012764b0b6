import { execFileSync } from "node:child_process";
import { chmodSync, statSync } from "node:fs";
import { gzip } from "pako";
import { expect, test } from "vitest";
import { tryLock } from "../../src/core/disk/lock.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { transact } from "../../src/core/transaction/transaction.ts";
import { projectXml, punchedIn, wave } from "../support/content.ts";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { bytesBelow, damageRecord, flipByte, packFiles, recordsIn } from "../support/packs.ts";
import { stateOf } from "../support/repository-state.ts";
import { startScenario } from "../support/scenario.ts";

/** Every stored id, with a record's fields. Reading an object checks it. */
function contentsOf(repo) {
  const { objects, snapshots, commits } = new Repository(repo.root);
  return [
    objects
      .ids()
      .sort()
      .map((id) => hashOf(objects.read(id))),
    snapshots
      .ids()
      .sort()
      .map((id) => [snapshots.readFields(id), snapshots.isForeign(id)]),
    commits
      .ids()
      .sort()
      .map((id) => commits.readFields(id)),
  ];
}

test("a stash, undo, an annotation, an autosave and foreign fields survive both conversions", async () => {
  const repo = await startScenario();
  const take = wave(1, 8);
  await repo.commit({ a: "one", "take.wav": take, empty: "" });
  const { snapshot_id } = await repo.call("plumbing.read-commit", { commit: await repo.commit({ a: "two" }) });
  const file = `.muse/snapshots/${snapshot_id}.json`;
  repo.write({ [file]: JSON.stringify({ ...JSON.parse(repo.read(file)), note: "theirs" }, null, 2), a: "stashed" });
  await repo.call("stash.push");
  repo.write({ a: "discarded", "take.wav": punchedIn(take, 1) });
  await repo.call("autosave.now");
  await repo.call("reset", { hard: true });
  await repo.call("annotate", { test_run: true });
  const before = [contentsOf(repo), repo.read(".muse/repo.json")];

  expect(await repo.ok("compact")).toMatch(/^Converted to the compact format/);
  expect([contentsOf(repo), bytesBelow(repo.path(".muse/objects"))]).toEqual([before[0], 0]);
  // Python Muse and the first build of 0.2.0 stop without this field.
  expect(JSON.parse(repo.read(".muse/repo.json"))).not.toHaveProperty("repo_id");
  // These two keep its `stash pop` and `init --force`, which never read that field, from doing harm.
  expect([repo.read(".muse/stash.json"), statSync(repo.path(".muse/snapshots")).isFile()]).toEqual([null, true]);
  expect(await repo.call("stash.list")).toHaveLength(1);
  await repo.call("undo");
  expect(await repo.call("annotate")).toMatchObject({ test_runs: 0 });
  await repo.call("redo");
  await repo.call("annotate", { commit: "HEAD~1", test_run: true });

  expect(await repo.call("compact", { off: true })).toMatchObject({ compact: false, converted: true });
  await repo.call("undo");
  expect([contentsOf(repo), repo.read(".muse/repo.json")]).toEqual(before);
  expect(packFiles(repo.path(".muse"))).toEqual([]);
  expect(repo.read(`.muse/kept/${hashOf("stashed").replace(/^../, "$&/")}`)).toBe("stashed");
  for (let step = 0; step < 2; step++) await repo.call("undo");
  expect(repo.read("a")).toBe("discarded");
  await repo.call("reset", { hard: true });
  await repo.call("stash.pop");
  await repo.call("autosave.restore", { checkpoint: "1", paths: ["take.wav"] });
  expect([repo.read("a"), repo.bytes("take.wav").equals(punchedIn(take, 1))]).toEqual(["stashed", true]);
});

const STEPS = {
  compact: { compact: false, call: ["compact", {}] },
  "compact --off": { compact: true, call: ["compact", { off: true }] },
  gc: { compact: true, call: ["gc", { prune_now: true }] },
};

test.for(Object.keys(STEPS).flatMap((name) => ["kill", "ENOSPC"].map((fault) => [fault, name])))(
  "%s at each step of %s loses nothing, and the command can be run again",
  async ([fault, name]) => {
    const { compact, call } = STEPS[name];
    const source = await startScenario({ init: false, ownDaemon: true });
    let daemon = await startFaultyDaemon(source);
    await source.call("init", { compact });
    await source.commit({ a: projectXml(20), "take.wav": wave(1, 6) });
    await source.commit({ a: projectXml(20, 1) });
    if (name === "gc") {
      for (const seed of [1, 2]) await source.commit({ "take.wav": punchedIn(wave(1, 6), seed) });
      await source.call("reset", { ref: "HEAD~2", hard: true });
    }
    const [state, contents] = [stateOf(source), contentsOf(source)];
    // A kill costs a new daemon, so only every third step gets one.
    for (let step = 1; ; step += fault === "kill" ? 3 : 1) {
      execFileSync("cp", ["-R", source.root, source.path(`../${step}`)]);
      const repo = source.at(`../${step}`);
      repo.write({ "../run/fault": `${fault} ${step}` });
      await repo.call(...call).catch((error) => fault === "kill" || expect(error.code).toBe("io-error"));
      if (repo.read("../run/fault") !== null) return expect(step).toBeGreaterThan(6);
      if (fault === "kill") {
        await daemon.exited;
        daemon = await startFaultyDaemon(repo);
      }
      for (const again of [false, true]) {
        if (again) await repo.call(...call);
        expect((await repo.call("verify")).failures, `step ${step}`).toEqual([]);
        if (name !== "gc") expect(contentsOf(repo), `step ${step}`).toEqual(contents);
      }
      expect([stateOf(repo), new Repository(repo.root).format]).toEqual([
        state,
        name === "compact --off" ? "default" : "compact",
      ]);
    }
  },
);

test("conversions never overlap, and a command that began in the other format is refused", async () => {
  const repo = await startScenario();
  const stale = new Repository(repo.root);
  const lock = await tryLock(stale.conversionLockDir, 0o022);
  expect(await repo.refusal("compact")).toBe("locked");
  lock.release();
  await repo.call("compact");
  await expect(transact({ repo: stale, task: {} }, "late", () => {})).rejects.toMatchObject({
    facts: { code: "store-changed" },
  });
});

test("what is damaged is never deleted by a conversion", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "damaged before", b: "damaged after" });
  const path = `.muse/objects/${hashOf("damaged before").replace(/^../, "$&/")}`;
  flipByte(repo.path(path), 0);
  expect([(await repo.call("compact")).warnings.length, repo.read(path)]).toEqual([1, "tamaged before"]);
  damageRecord(repo.path(".muse"), "object", hashOf("damaged after"));
  await repo.call("compact", { off: true });
  expect(bytesBelow(repo.path(".muse/packs/damaged"))).toBeGreaterThan(0);
});

test("the daemon repacks saves of a gzipped project when it is idle, and a private file's pack stays private", async () => {
  const repo = await startScenario({ init: { compact: true } });
  repo.write({ "song.als": "" });
  chmodSync(repo.path("song.als"), 0o600);
  const saveOf = (save: number) => Buffer.from(gzip(projectXml(20_000, save), { legacyHash: true }));
  for (let save = 0; save < 4; save++) await repo.commit({ "song.als": saveOf(save) });
  await expect.poll(() => packFiles(repo.path(".muse")).every((file) => file.includes("repacked"))).toBe(true);
  expect(recordsIn(repo.path(".muse")).some(({ encoding }) => encoding === "gzip-delta")).toBe(true);
  expect(statSync(packFiles(repo.path(".muse"))[0]).mode & 0o777).toBe(0o600);
  await repo.call("checkout", { target: "HEAD~3" });
  expect(repo.bytes("song.als").equals(saveOf(0))).toBe(true);
});

test("the user's setting makes new repositories compact, unless a flag says otherwise", async () => {
  const home = await startScenario({ init: false });
  expect(await home.refusal("config.set", { key: "init.compact", value: "maybe", global: true })).toBe("bad-value");
  await home.ok("config", "set", "--global", "init.compact", "true");
  expect([(await home.json("init", "a")).compact, (await home.json("init", "b", "--no-compact")).compact]).toEqual([
    true,
    false,
  ]);
  await home.ok("clone", "b", "c");
  expect(new Repository(home.path("c")).format).toBe("compact");
  home
    .at(home.env.HOME)
    .write({ ".config/muse/config.toml": Buffer.from("\ufeff[Init]\r\nCompact = false\r\n", "utf16le") });
  expect((await home.json("init", "d")).compact).toBe(false);
});

test("the compact format is suggested once, when it would save 100 MB", async () => {
  const repo = await startScenario();
  const take = wave(1, 170);
  const said = [];
  for (let seed = 0; seed < 5; seed++) {
    repo.write({ "take.wav": punchedIn(take, seed) });
    said.push(/muse compact/.test((await repo.call("commit")).warnings));
  }
  expect(said).toEqual([false, false, false, true, false]);
});
