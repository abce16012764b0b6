import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { statFingerprintOf } from "../../src/core/disk/read-stable.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { FolderFiles } from "../../src/core/stat-index/folder-files.ts";
import { StatPrefetcher } from "../../src/core/stat-index/stat-prefetch.ts";
import { hashFiles, headUpdate, Tracker } from "../../src/core/stat-index/tracker.ts";
import { ignoreDefaultsOf } from "../../src/plugins/built-in.ts";
import { seeded } from "../support/random.ts";
import { startScenario } from "../support/scenario.ts";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");

test("a folder holds what a map would, however often it is packed", () => {
  const random = seeded(3);
  const names = ["", "a", "ab", "b", "B", "é", "\ud800", "\u{1f3b5}", "\uffee", "__proto__", "a".repeat(255)];
  const ids = [null, ...["x", "y", "z"].map(sha256)];
  const model = new Map();
  let files = new FolderFiles();
  for (let step = 0; step < 3000; step++) {
    const name = random.pick(names);
    const entry = {
      statFingerprint: random.pick([0, 0, 1, 2 ** 52]),
      size: random.pick([0, 2 ** 40]),
      kind: random.chance(0.5) ? "executable" : "file",
      racy: random.chance(0.5),
      id: random.pick(ids),
      head: random.pick(ids),
    };
    Object.assign(files.edit(name), entry);
    if (entry.statFingerprint === 0 && entry.head === null) model.delete(name);
    else model.set(name, entry);
    if (random.chance(0.3)) files = new FolderFiles(files.pack());

    expect(files.names().sort()).toEqual([...model.keys()].sort());
    const asked = random.pick(names);
    const known = model.get(asked);
    expect(files.get(asked) && { ...files.get(asked) }).toEqual(known);
    expect(files.isUnchanged(asked, 1)).toBe(known?.statFingerprint === 1 && !known.racy && known.head !== null);
  }
});

test("fingerprints that were taken before a folder was replaced are not used", async () => {
  const answers = [];
  const statFingerprints = { names: "a", statFingerprints: [1] };
  const prefetcher = new StatPrefetcher((folders) => {
    answers.push(Promise.resolve(new Map(folders.map((folder) => [folder, statFingerprints]))));
    return answers.at(-1);
  });
  for (let folder = 0; folder < 40; folder++) prefetcher.offer(`f${folder}`);
  expect(prefetcher.claim("f0")).toBeUndefined();
  prefetcher.offer("f39");
  await Promise.all(answers);
  expect([prefetcher.claim("f38"), prefetcher.claim("f39")]).toEqual([statFingerprints, undefined]);
});

test("a saved index spares a restart all hashing, in this version and in the first", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const commitId = await repo.commit({ "d/same": "one", "d/edited": "one", gone: "one" });
  const { snapshot_id } = await repo.call("show");
  repo.write({ "d/edited": "two", gone: null, new: "" });
  const DIRTY = { added: ["new"], modified: ["d/edited"], deleted: ["gone"] };
  const restart = async (prepare = () => {}) => {
    await repo.ok("daemon", "stop");
    prepare();
    await repo.ok("daemon", "start");
    expect(await repo.dirty()).toEqual(DIRTY);
    return (await repo.info()).hashed;
  };
  // A hash is kept only once the file's times can prove it.
  await expect.poll(restart).toBe(0);

  const row = (folder, name, head, id) => {
    const stats = fs.lstatSync(repo.path(`${folder}/${name}`.replace(/^\//, "")), { throwIfNoEntry: false });
    return [name, stats ? statFingerprintOf(stats) : 0, stats?.size ?? 0, 0, head, id];
  };
  const owner = String(fs.statSync(repo.path(".muse")).ino);
  const lines = [
    { version: 1, owner, commitId, snapshotId: snapshot_id, executable: [], folders: ["", "d"] },
    row("", "gone", sha256("one"), null),
    [...row("d", "same", sha256("one"), 1), ...row("d", "edited", sha256("one"), sha256("two"))],
  ];
  const text = lines.map((line) => `${JSON.stringify(line)}\n`).join("");
  expect(await restart(() => repo.write({ ".muse/local/index": text + sha256(text) }))).toBe(0);
  expect(await restart(() => expect(repo.read(".muse/local/index")).toMatch(/^muse index 2\n/))).toBe(0);
  expect(await restart(() => repo.write({ ".muse/local/index": null }))).toBe(2);
});

test("a scan that another thread helps with finds every kind of change", async () => {
  const repo = await startScenario({ ownDaemon: true });
  const folders = Array.from({ length: 300 }, (_, at) => `f${at}`);
  await repo.commit(
    Object.fromEntries(
      folders.flatMap((folder) => [
        [`${folder}/a`, "one"],
        [`${folder}/b`, "one"],
      ]),
    ),
  );
  await repo.call("status", { rescan: true });
  // A commit lends its own thread to the scan, and with no watches only that scan can find anything.
  await repo.call("config.set", { key: "daemon.watch", value: "never" });
  await expect.poll(async () => (await repo.info()).mode).toBe("scanning");
  for (const [at, folder] of folders.entries()) {
    const edits = [{ a: "two" }, { a: null }, { c: "" }, { "sub/c": "" }, {}][at % 5];
    repo.at(folder).write(edits);
  }
  expect(await repo.call("commit")).toMatchObject({ files_modified: 60, files_removed: 60, files_added: 120 });
});

test("a file that could not be hashed once is clean again, though no event names it", async () => {
  const scenario = await startScenario();
  await scenario.commit({ "take.wav": Buffer.alloc(1 << 20, 1) });
  const repo = new Repository(scenario.root);
  let isReadable = false;
  const offThread = {
    hashFiles: async (paths) => (isReadable ? hashFiles(repo.root, paths) : []),
    statFolders: async () => [],
    headUpdate: async (from, commitId) => headUpdate(repo, from, commitId),
  };
  const observer = { folderFound() {}, folderLost() {}, pathChanged() {} };
  const tracker = new Tracker(repo, ignoreDefaultsOf("midi"), offThread, observer);
  const dirtyAfterUpdate = async (everything) => {
    await tracker.update({ everything, folders: [], paths: [] });
    return [...tracker.changes().dirty];
  };
  expect(await dirtyAfterUpdate(true)).toEqual([["take.wav", "modified"]]);
  isReadable = true;
  expect(await dirtyAfterUpdate(false)).toEqual([]);
});
