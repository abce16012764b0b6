// Damage, forged packs, and writers that meet `gc`.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, constants } from "node:zlib";
import { gzip } from "pako";
import { expect, test } from "vitest";
import { DiskWriter } from "../../src/core/disk/writer.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { verify } from "../../src/core/operations/maintenance/verify.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { openStore } from "../../src/core/store/open.ts";
import { LONG, scaled } from "../soak/scale.ts";
import { noise, projectXml, punchedIn, wave } from "../support/content.ts";
import { startFaultyDaemon } from "../support/faulty-daemon.ts";
import { bytesBelow, damageRecord, flipByte, forgePack, packFiles, recordsIn } from "../support/packs.ts";
import { seeded } from "../support/random.ts";
import { startScenario } from "../support/scenario.ts";

const task = { throwIfCancelled() {}, progress() {}, warn() {} };
const idOf = (number: number) => hashOf(String(number));
const stored = (text: string) => Buffer.concat([Buffer.of(0), Buffer.from(text)]);

/** One pack with a record of every small encoding. */
async function smallHistory() {
  const repo = await startScenario({ init: { compact: true } });
  for (const save of [0, 1]) {
    await repo.commit({
      "a.xml": projectXml(30, save),
      "b.als": gzip(projectXml(40, save)),
      "c.wav": wave(save, 0.002),
    });
  }
  await repo.call("compact");
  const encodings = new Set(recordsIn(repo.path(".muse")).map(({ encoding }) => encoding));
  expect([...encodings].sort()).toEqual(["delta", "edits", "gzip", "gzip-delta", "pcm", "plain"]);
  return repo;
}

async function emptyStore() {
  const folder = (await startScenario({ init: false })).root;
  return { folder, open: () => openStore(folder, new DiskWriter(`${folder}/drafts`, 0o022), "compact") };
}

test("a flipped byte anywhere in a pack is found, and one in a file's record names the file", async () => {
  const repo = await smallHistory();
  const [file] = packFiles(repo.path(".muse"));
  const objects = recordsIn(repo.path(".muse")).filter(({ kind }) => kind === "object");
  for (let at = 0, { length } = readFileSync(file); at < length; at += at < 8 || at > length - 12 ? 1 : 11) {
    flipByte(file, at);
    const { failures } = verify({ repo: new Repository(repo.root), task }, {});
    flipByte(file, at);
    expect(
      failures.map(({ kind }) => kind),
      `byte ${at}`,
    ).toContain("pack");
    const hit = objects.find(({ offset, length }) => at >= offset && at < offset + 56 + length);
    if (hit)
      expect(failures.find(({ id }) => id === hit.id)?.error, `byte ${at}`).toMatch(/it is (a\.xml|b\.als|c\.wav) in/);
  }
  expect(await repo.call("verify")).toMatchObject({ all_ok: true });
});

test("a damaged chunk names every take that holds it, is not shared again, and is repaired by a bundle", async () => {
  const repo = await startScenario({ init: { compact: true } });
  const take = wave(1, 10);
  await repo.commit({ "one.wav": take, "two.wav": punchedIn(take, 1), "other.wav": wave(2, 7) });
  await repo.call("bundle.create", { file: "../copy.bundle" });
  const { id } = new Repository(repo.root).objects.storedChunkList(hashOf(take))[1];
  damageRecord(repo.path(".muse"), "chunk", id);
  const { stdout, exitCode } = await repo.muse("verify");
  expect([exitCode, stdout.match(/\w+\.wav/g).sort(), stdout.includes("Delete no pack")]).toEqual([
    1,
    ["one.wav", "two.wav"],
    true,
  ]);

  await repo.call("bundle.unbundle", { file: "../copy.bundle", no_update_refs: true });
  expect((await repo.call("verify")).failures).toMatchObject([{ kind: "pack" }]);
  expect((await repo.call("compact")).warnings).toEqual([expect.stringContaining("packs/damaged")]);
  repo.write({ ".muse/packs/damaged": null });
  expect(await repo.call("verify")).toMatchObject({ all_ok: true });
});

test("the chunks of a damaged list outlive gc and a repack", async () => {
  const repo = await startScenario({ init: { compact: true } });
  await repo.commit({ "one.wav": wave(1, 10) });
  damageRecord(repo.path(".muse"), "object", hashOf(wave(1, 10)));
  const before = bytesBelow(repo.path(".muse/packs/chunks"));
  await repo.call("gc", { prune_now: true });
  await repo.call("compact");
  expect(bytesBelow(repo.path(".muse/packs/chunks"))).toBe(before);
});

test("a pack without its index is still read, and a repack gives it one", async () => {
  const repo = await smallHistory();
  const [file] = packFiles(repo.path(".muse"));
  repo.write({ [file]: null, [file.replace(".pack", " copy.pack")]: readFileSync(file).subarray(0, -20) });
  expect((await repo.call("verify")).failures).toMatchObject([{ kind: "pack" }]);
  await repo.call("compact");
  repo.write({ ".muse/packs/damaged": null });
  expect(await repo.call("verify")).toMatchObject({ all_ok: true, commits_checked: 2 });
});

test("oversized and circular records are refused under a memory cap", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const { pid } = await startFaultyDaemon(repo, "--max-old-space-size=128");
  await repo.call("init", { compact: true });
  const quick = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };
  const bomb = Buffer.concat([Buffer.of(1), brotliCompressSync(Buffer.alloc(400e6), quick)]);
  const link = (number: number, ...rest) => Buffer.concat([Buffer.from(idOf(number), "hex"), ...rest]);
  const noEdits = Buffer.concat([Buffer.alloc(6), stored("\0\0\0\x10[{},false,[],[]]")]);
  const object = (number, encoding, size, payload) => ({ kind: "object", id: idOf(number), encoding, size, payload });
  const records = [
    object(0, "plain", 1, stored("0")),
    object(1, "plain", 10, bomb),
    object(2, "plain", 400e6, bomb),
    object(3, "pcm", 2 ** 31, Buffer.of(1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0)),
    object(4, "delta", 10, link(0, stored("zzzzz\n"))),
    object(5, "delta", 1, link(6, stored("1\n1@0,0;"))),
    object(6, "delta", 1, link(5, stored("1\n1@0,0;"))),
    object(7, "delta", 1, link(7, stored("1\n1@0,0;"))),
    object(8, "gzip", 10, Buffer.concat([Buffer.of(0, 3, 6, 8, 1), bomb])),
    object(9, "chunks", 2 ** 40, link(0, Buffer.of(255, 255, 255, 255))),
    ...[10, 11].map((number) => ({
      kind: "snapshot",
      id: idOf(number),
      encoding: "edits",
      size: 20,
      payload: link(21 - number, noEdits),
    })),
  ];
  repo.write({ ".muse/packs/records/new-00.pack": forgePack(records) });
  const { results } = await repo.call("plumbing.verify-object", {
    object_ids: records.slice(0, 10).map(({ id }) => id),
  });
  expect(results.map(({ ok }) => ok)).toEqual([true, ...Array(9).fill(false)]);
  expect(results[5].error).toContain("does not come before it");
  expect((await repo.call("verify")).failures.find(({ id }) => id === idOf(10)).error).toContain("circle");
  if (process.platform === "linux")
    expect(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1])).toBeLessThan(380_000);
});

test("mutated records with good checksums give the right content, or are called damaged", LONG, async () => {
  const repo = await smallHistory();
  const bytes = readFileSync(packFiles(repo.path(".muse"))[0]);
  const sound = recordsIn(repo.path(".muse")).map((record) => ({
    ...record,
    size: bytes.readUIntBE(record.offset + 34, 6),
    payload: bytes.subarray(record.offset + 56, record.offset + 56 + record.length),
  }));
  const random = seeded(1);
  const outcomes = new Set();
  for (let run = 0; run < scaled(400, 20_000); run++) {
    const target = random.pick(sound);
    const payload = Buffer.from(
      random.chance(0.2) ? target.payload.subarray(0, random.below(target.length)) : target.payload,
    );
    for (let flips = random.below(4); flips > 0; flips--)
      payload[random.below(random.chance(0.5) ? 48 : payload.length)] = random.below(256);
    const encoding = random.chance(0.2)
      ? random.pick([...sound, { encoding: "chunks" }, { encoding: "borrowed" }]).encoding
      : target.encoding;
    const mutated = {
      ...target,
      payload,
      length: payload.length,
      encoding,
      size: random.chance(0.1) ? random.below(1e6) : target.size,
    };
    const folder = repo.path(`../fuzz/${run}`);
    mkdirSync(`${folder}/packs/records`, { recursive: true });
    writeFileSync(
      `${folder}/packs/records/new-00.pack`,
      forgePack(sound.map((record) => (record === target ? mutated : record))),
    );
    const { objects, snapshots, commits } = openStore(folder, null, "compact");
    const readId = {
      object: (id) => hashOf(objects.read(id)),
      snapshot: (id) => snapshots.read(id).id,
      commit: (id) => commits.read(id).commit_id,
    };
    for (const { kind, id } of sound) {
      try {
        outcomes.add(readId[kind](id) === id ? "right" : "wrong");
      } catch (error) {
        outcomes.add(error.facts?.code ?? error);
      }
    }
    repo.write({ [folder]: null });
  }
  expect(outcomes).toEqual(new Set(["right", "damaged-repository"]));
});

test("a writer whose shared chunks were freed meanwhile publishes nothing", async () => {
  const { open } = await emptyStore();
  const [first, writer, collector] = [open(), open(), open()];
  const old = first.objects.write(noise(1, 2e6));
  await first.flush();
  const edited = writer.objects.write(punchedIn(noise(1, 2e6), 1));
  collector.objects.remove(old);
  await collector.flush();
  await collector.packs.dropUnusedChunks("all");
  await expect(writer.flush()).rejects.toMatchObject({ facts: { code: "store-changed" } });
  expect(open().objects.has(edited)).toBe(false);
});

test("removing a base keeps what was stored as a change to it, and frees only unshared chunks", async () => {
  const { folder, open } = await emptyStore();
  const store = open();
  const contents = [projectXml(99), projectXml(99, 1), noise(1, 2e6), punchedIn(noise(1, 2e6), 1)];
  const ids = contents.map((bytes) => store.objects.write(bytes));
  const manifests = [0, 1].map(
    (at) =>
      new Map([
        ["a", ids[at]],
        ["b", ids[2 + at]],
      ]),
  );
  const snapshots = manifests.map((manifest) => store.snapshots.write(manifest));
  await store.flush();
  await store.packs.repack("all", task);
  expect(recordsIn(folder).map(({ encoding }) => encoding)).toEqual(expect.arrayContaining(["delta", "edits"]));
  expect(store.objects.spaceUsed([ids[2]])).toBeLessThan(300_000);
  for (const id of [ids[1], ids[2]]) store.objects.remove(id);
  store.snapshots.remove(snapshots[0]);
  await store.flush();
  await store.packs.dropUnusedChunks("all");
  const { objects, snapshots: left } = open();
  expect([hashOf(objects.read(ids[0])), hashOf(objects.read(ids[3])), left.ids()]).toEqual([
    ids[0],
    ids[3],
    [snapshots[1]],
  ]);
  expect(new Map(left.readRecord(snapshots[1]).manifest)).toEqual(manifests[1]);
  expect(recordsIn(folder).filter(({ kind }) => kind === "chunk")).toHaveLength(objects.storedChunkList(ids[3]).length);
});

test("a repack never brings back what was removed while it ran, and many small packs are merged", async () => {
  const { folder, open } = await emptyStore();
  const store = open();
  for (let number = 0; number < 60; number++) {
    store.objects.write(Buffer.from(String(number)));
    await store.flush();
  }
  expect(packFiles(folder).length).toBeLessThan(30);
  // The removal takes the lock at once, and the repack reads its sources before it waits for that.
  const collector = open();
  collector.objects.remove(idOf(3));
  await Promise.all([collector.flush(), store.packs.repack("all", task)]);
  expect([open().objects.has(idOf(3)), open().objects.ids().length]).toEqual([false, 59]);
});

test("versions that were written within one second become deltas of their neighbours, in stretches of packs", async () => {
  const { folder, open } = await emptyStore();
  const store = open();
  const text = (line) => Array.from({ length: 8 }, (_, at) => idOf(line + at)).join("\n");
  let base: string | undefined;
  for (let version = 0; version < 400; version++) {
    // Each version shares most lines with its neighbours, and none with one that is further away.
    base = store.snapshots.write(new Map([["file", store.objects.write(Buffer.from(text(version)))]]), { base });
  }
  await store.flush();
  for (let pack = 0; pack < 2; pack++) {
    for (let number = 0; number < 16_000; number++) store.objects.write(Buffer.from(`${pack} ${number}`));
    await store.flush();
  }
  await store.packs.repack("recent", task);
  expect(recordsIn(folder).filter(({ encoding }) => encoding === "delta").length).toBeGreaterThan(380);
  expect([packFiles(folder).length, open().packs.backlog(), open().objects.ids().length]).toEqual([2, null, 32_400]);
});
