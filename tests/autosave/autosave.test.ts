import { appendFileSync, chmodSync, closeSync, openSync, readFileSync, statSync, writeSync } from "node:fs";
import tonejs from "@tonejs/midi";
import { expect, onTestFinished, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { punchedIn, wave } from "../support/content.ts";
import { bytesBelow, recordsIn } from "../support/packs.ts";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

function melody(notes: number): Buffer {
  const midi = new tonejs.Midi();
  const track = midi.addTrack();
  for (let at = 0; at < notes; at++) track.addNote({ midi: 60 + at, ticks: at * 480, durationTicks: 480 });
  return Buffer.from(midi.toArray());
}

const numbers = async (repo, params = {}) =>
  (await repo.call("autosave.list", params)).map(({ checkpoint }) => checkpoint);

/** Saves, and records without waiting for the daemon to. */
async function save(repo, files) {
  repo.write(files);
  return (await repo.call("autosave.now")).checkpoint;
}

test("five saves with no commit can each be restored, across a daemon restart", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.ok("autosave", "on", "--quiet-time", "0.05");
  // No client is connected while the saves are made.
  await repo.client.close();
  for (const take of [1, 2, 3, 4, 5]) {
    if (take === 4) await repo.ok("daemon", "restart");
    repo.write({ "song.mid": melody(take) });
    await expect.poll(() => repo.read(`.muse/local/autosave/${take}.json`)).not.toBeNull();
  }
  await repo.ok("daemon", "restart");
  expect(await numbers(repo)).toEqual([5, 4, 3, 2, 1]);
  expect(await repo.messages()).toEqual([]);

  for (const take of [1, 4, 2, 5, 3]) {
    await repo.call("autosave.restore", { checkpoint: String(take) });
    expect(repo.bytes("song.mid")).toEqual(melody(take));
  }
  await repo.call("undo");
  expect(repo.bytes("song.mid")).toEqual(melody(5));
  expect(await repo.json("autosave", "off")).toMatchObject({ on: false, recording: false, worktrees: [] });
});

test("autosave keeps an idle daemon alive, until it is off", async () => {
  const repo = await startScenario({ ownDaemon: true, init: false, env: { MUSE_IDLE_SECONDS: "0.2" } });
  // A daemon that `init` started would go idle at about the moment of the next command.
  await repo.shell("MUSE_NO_DAEMON=1 muse init && muse autosave on --quiet-time 1");
  const { pid } = await repo.json("daemon", "status");
  repo.write({ a: "" });
  // The quiet time alone is five times as long as the daemon would stay idle.
  await expect.poll(() => repo.read(".muse/local/autosave/1.json")).not.toBeNull();
  expect(await repo.json("daemon", "status")).toMatchObject({ pid });
  await repo.ok("autosave", "off");
  await expect
    .poll(() => repo.read(`${repo.env.HOME}/.local/state/muse/daemon.log`))
    .toMatch(new RegExp(`${pid}.*it was idle`));
});

test("a file that is still being written is not captured, and does not hold up the others", async (context) => {
  if (process.platform !== "linux") context.skip("only Linux says which files are open");
  const repo = await startScenario();
  const bounce = openSync(repo.path("bounce.wav"), "w");
  writeSync(bounce, "first half");
  await repo.call("autosave.on", { quiet_ms: 50 });
  const recorder = setInterval(() => writeSync(bounce, "."), 5);
  onTestFinished(() => clearInterval(recorder));
  repo.write({ "lyrics.txt": "la" });
  await expect.poll(() => repo.call("autosave.list")).toMatchObject([{ files: [{ path: "lyrics.txt" }] }]);

  clearInterval(recorder);
  expect(await repo.call("autosave.now")).toMatchObject({ checkpoint: null, waiting: ["bounce.wav"] });
  writeSync(bounce, "second half");
  closeSync(bounce);
  await expect.poll(() => numbers(repo, { paths: ["bounce.wav"] })).toEqual([2]);
  expect((await repo.call("autosave.diff", { from: "2" })).files).toEqual([]);

  await repo.call("autosave.on", { quiet_ms: 3_600_000 });
  await repo.call("autosave.off");
  appendFileSync(repo.path("lyrics.txt"), " la");
  repo.write({ "bounce.wav": null });
  expect(await repo.call("autosave.now", { only_quiet: true })).toMatchObject({
    checkpoint: null,
    waiting: ["bounce.wav", "lyrics.txt"],
  });
});

test("checkpoints are listed, compared and restored by file and by time", async () => {
  const repo = await startScenario();
  await repo.commit({ "song.mid": melody(1), "lyrics.txt": "one\n", old: "old" });
  await save(repo, { "song.mid": melody(3) });
  await save(repo, { "lyrics.txt": "two\n", old: null });
  await save(repo, { "song.mid": melody(4) });
  expect(await save(repo, { "song.mid": melody(4) })).toBeNull();
  await repo.commit({});
  expect(await save(repo, {})).toBeNull();
  await save(repo, { "lyrics.txt": "three\n", "new.txt": "new" });

  expect(await numbers(repo, { paths: ["*.mid"] })).toEqual([3, 1]);
  expect(await numbers(repo, { until: "1 hour ago" })).toEqual([]);
  const listed = await repo.call("autosave.list");
  expect(listed[0]).toMatchObject({ summary: "1 file added, 1 file modified", branch: "main" });
  expect(listed[1].summary).toMatch(/1 note/);
  expect(await repo.ok("autosave", "list", "old")).toMatch(/^2 {2}\d{4}-.* \+0000 {2}old {2}removed\n$/);
  expect(await repo.ok("autosave", "diff", "lyrics.txt")).toContain("-two\n+three\n");
  expect(await repo.call("autosave.diff", { from: "1", to: "2" })).toMatchObject({
    modified: ["lyrics.txt"],
    removed: ["old"],
  });

  await repo.ok("autosave", "restore", "song.mid");
  expect([repo.bytes("song.mid"), repo.read("lyrics.txt")]).toEqual([melody(3), "three\n"]);
  // The records are dated by hand, since the saves above all fall within one second.
  for (const number of [1, 2, 3, 4]) {
    const file = `.muse/local/autosave/${number}.json`;
    const at = new Date(Date.now() - (5 - number) * 600_000);
    repo.write({ [file]: JSON.stringify({ ...JSON.parse(repo.read(file)), at }) });
  }
  expect(await repo.json("autosave", "restore", "35 minutes ago")).toMatchObject({ checkpoint: 1, left: ["new.txt"] });
  expect(repo.files()).toMatchObject({ "lyrics.txt": "one\n", old: "old", "new.txt": "new" });

  expect(await repo.refusal("autosave.restore", { checkpoint: "99" })).toBe("unknown-checkpoint");
  expect(await repo.refusal("autosave.restore", { checkpoint: "2 days ago" })).toBe("unknown-checkpoint");
  expect(await repo.refusal("autosave.restore", { checkpoint: "soon" })).toBe("bad-date");
  expect(await repo.refusal("autosave.restore", { checkpoint: "1", paths: ["new.txt"] })).toBe("unknown-path");
});

test("the manual's example runs as written", async () => {
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ "song.mid": melody(1) });
  for (const take of [2, 3, 4]) await save(repo, { "song.mid": melody(take) });
  // The first save is from before both of the times that the example names.
  const file = ".muse/local/autosave/1.json";
  repo.write({ [file]: JSON.stringify({ ...JSON.parse(repo.read(file)), at: new Date(Date.now() - 2 * 86_400_000) }) });
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync(`${PROJECT}/docs/everyday/autosave.md`, "utf8"));

  const outcome = await repo.shell(`set -e\n${script}`);
  expect(outcome).toMatchObject({ exitCode: 0, stderr: "" });
  expect(outcome.stdout.match(/from checkpoint \d+/g)).toEqual(["from checkpoint 2", "from checkpoint 1"]);
  expect(repo.bytes("song.mid")).toEqual(melody(3));
});

test("a restore brings back deleted work and its mode, and first records what it overwrites", async () => {
  const repo = await startScenario();
  repo.write({ "run.sh": "first" });
  chmodSync(repo.path("run.sh"), 0o755);
  await save(repo, {});
  await save(repo, { "run.sh": null });
  await repo.call("autosave.restore", { paths: ["run.sh"] });
  expect([repo.read("run.sh"), statSync(repo.path("run.sh")).mode & 0o100]).toEqual(["first", 0o100]);

  repo.write({ "run.sh": "never recorded" });
  await repo.call("autosave.restore", { checkpoint: "1" });
  await repo.call("autosave.restore");
  expect(repo.read("run.sh")).toBe("never recorded");
});

test("a newer file that a restored one displaces is reported as changed, and can be restored in turn", async () => {
  const repo = await startScenario();
  await save(repo, { "takes/1": "in a folder" });
  repo.write({ takes: null });
  repo.write({ takes: "a file" });
  expect(await repo.call("autosave.restore", { checkpoint: "1" })).toMatchObject({
    paths: ["takes", "takes/1"],
    left: [],
  });
  expect(await repo.call("autosave.restore", { checkpoint: "2" })).toMatchObject({
    paths: ["takes", "takes/1"],
    left: [],
  });
  expect(repo.files()).toEqual({ takes: "a file" });
});

test("the size cap drops the oldest checkpoints and their content, and leaves out what cannot fit", async () => {
  const repo = await startScenario();
  await repo.call("autosave.on", { max_bytes: 3500, quiet_ms: 3_600_000 });
  await repo.call("autosave.off");
  await save(repo, { kept: "from the first checkpoint" });
  for (const take of "abcde") await save(repo, { take: take.repeat(1000) });
  expect(await numbers(repo)).toEqual([6, 5, 4]);
  expect(recordsIn(repo.path(".muse/local/autosave"))).toHaveLength(4);
  expect(await repo.call("autosave.usage")).toMatchObject({ checkpoints: 3, bytes: 3025 });

  repo.write({ huge: "x".repeat(4000), kept: null });
  expect(await repo.call("autosave.now")).toMatchObject({ paths: ["kept"], skipped: [{ path: "huge" }] });
  await repo.call("autosave.restore", { checkpoint: "4" });
  expect(repo.files()).toMatchObject({ kept: "from the first checkpoint", take: "c".repeat(1000) });
});

test("gc keeps all that a checkpoint needs, even the commit of a deleted branch", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "main" });
  await repo.call("checkout", { target: "idea", create: true });
  await repo.commit({ a: "committed on the branch" });
  await save(repo, { b: "never committed" });
  await save(repo, { b: null });
  await repo.call("checkout", { target: "main" });
  await repo.call("branch", { names: ["idea"], delete: true, force: true });
  await repo.call("gc", { prune_now: true });
  expect(await repo.call("autosave.restore", { checkpoint: "1" })).toMatchObject({
    warnings: [expect.stringContaining('made on the branch "idea"')],
  });
  expect(repo.files()).toEqual({ a: "committed on the branch", b: "never committed" });
  await repo.call("undo");
  await repo.call("gc");
  await repo.call("redo");
  expect(repo.read("b")).toBe("never committed");
});

test("a damaged checkpoint is named and passed over, and one that leads outside writes nothing", async () => {
  const repo = await startScenario();
  await save(repo, { a: "one" });
  await save(repo, { a: "two" });
  const file = ".muse/local/autosave/2.json";
  repo.write({ [file]: repo.read(file).replace('"path":"a"', '"path":"../a"'), a: "three" });
  expect(await repo.call("autosave.now")).toMatchObject({
    checkpoint: 3,
    warnings: [expect.stringContaining("2.json")],
  });
  expect(await repo.refusal("autosave.restore", { checkpoint: "2" })).toBe("unknown-checkpoint");
  await repo.call("autosave.restore", { checkpoint: "1" });
  expect([repo.read("a"), repo.read("../a")]).toEqual(["one", null]);
});

test("versions of a take share chunks with each other and with its commit, which gc then keeps", async () => {
  const repo = await startScenario();
  await repo.commit({ a: "base" });
  await repo.call("autosave.on", { max_bytes: 6e6, quiet_ms: 3_600_000 });
  await repo.call("autosave.off");
  const takes = [wave(1, 20)];
  const stored = () => bytesBelow(repo.path(".muse/local/autosave"));
  await save(repo, { "take.wav": takes[0] });
  expect(stored()).toBeGreaterThan(1e6);
  await repo.commit({});
  await repo.call("autosave.now");
  expect(stored()).toBeLessThan(50_000);
  for (const seed of [1, 2, 3]) await save(repo, { "take.wav": takes[takes.push(punchedIn(takes.at(-1), seed)) - 1] });
  expect([await numbers(repo), stored() < 600_000]).toEqual([[4, 3, 2, 1], true]);

  // Only the list of borrowed objects names the first take now.
  for (const number of [2, 3, 4]) {
    const path = `.muse/local/autosave/${number}.json`;
    const record = JSON.parse(repo.read(path));
    repo.write({
      [path]: JSON.stringify({
        ...record,
        head: null,
        files: record.files.map((file) => ({ ...file, committed: null })),
      }),
    });
  }
  repo.write({ ".muse/local/autosave/1.json": null });
  await repo.call("reset", { ref: "HEAD~1", hard: true });
  expect(await repo.call("gc", { prune_now: true })).toMatchObject({ commits_removed: 1 });
  // The gc of Python Muse would now delete that take.
  repo.write({ [`.muse/objects/${hashOf(takes[0]).replace(/^../, "$&/")}`]: null });
  await repo.call("autosave.restore", { checkpoint: "3", paths: ["take.wav"] });
  expect(repo.bytes("take.wav").equals(takes[2])).toBe(true);
});
