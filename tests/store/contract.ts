// The contract of `src/core/store/store.ts`. A new store passes it by being added to `stores.test.ts`.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { BulkWriter } from "../../src/core/disk/bulk-writer.ts";
import { EMPTY_ID, hashOf } from "../../src/core/model/ids.ts";
import { snapshotIdOf } from "../../src/core/model/snapshot.ts";
import { extractFile, storeFile, uncheckedStream } from "../../src/core/store/file-content.ts";
import { annotationRecord } from "../../src/core/store/open.ts";
import { noise, wave } from "../support/content.ts";
import { bundleOf } from "../support/forged-history.ts";

const TASK = { throwIfCancelled() {}, progress() {} };
const ABSENT = "a".repeat(64);
const SMALL = Buffer.from("verse one\n");
/** Several chunks long, and no two stretches of it are alike. */
const LARGE = Buffer.from(Array.from({ length: 400_000 }, (_, at) => `${at * 7}\n`).join(""));
const CONTENTS = { empty: Buffer.alloc(0), small: SMALL, large: LARGE, noise: noise(1, 2_500_000), sound: wave(2, 15) };

const piecesOf = (bytes, length = 100_001) =>
  Array.from({ length: Math.ceil(bytes.length / length) }, (_, at) => bytes.subarray(at * length, (at + 1) * length));

const joined = (chunks) => Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk)));

async function* streamOf(bytes, { breaks = false } = {}) {
  yield* piecesOf(bytes);
  if (breaks) throw new Error("The connection broke.");
}

function codeOf(work) {
  try {
    work();
  } catch (error) {
    return error.facts?.code ?? error.message;
  }
}

/**
 * `create` makes an empty store. It returns `open`, which opens that store afresh, the `folder` and `disk` that it was
 * opened with, `damage(kind, id)`, which flips a stored bit, and `foreignGc()`, which does what Python Muse's gc does
 * where no commit names anything.
 */
export function describeStore(name, create) {
  describe(`${name}: objects`, () => {
    test.for(Object.keys(CONTENTS))("%s content comes back the same by every way in and out", async (size) => {
      const bytes = CONTENTS[size];
      const id = hashOf(bytes);
      const writers = [
        (objects) => objects.write(bytes),
        (objects) => objects.writeStream(piecesOf(bytes)),
        (objects, folder) => {
          writeFileSync(`${folder}/in`, bytes);
          return storeFile(objects, `${folder}/in`).id;
        },
      ];
      for (const write of writers) {
        const { open, folder } = await create();
        const store = open();
        expect(write(store.objects, folder)).toBe(id);
        expect(store.objects.has(id)).toBe(true);
        await store.flush();

        const { objects } = open();
        extractFile(objects, id, { file: `${folder}/out`, mode: 0o644, allowsLink: true });
        const copies = [
          objects.read(id),
          joined(objects.stream(id)),
          joined(objects.stream(id, Buffer.alloc(4096))),
          joined(uncheckedStream(objects, id)),
          readFileSync(`${folder}/out`),
        ];
        expect(copies.map(hashOf)).toEqual(copies.map(() => id));
        expect([objects.size(id), objects.sizeIfPresent(id), objects.ids()]).toEqual([
          bytes.length,
          bytes.length,
          [id],
        ]);
        expect(objects.confirm(id, TASK)).toBe(true);
        expect(codeOf(() => objects.verify(id, TASK))).toBeUndefined();
      }
    });

    test("a reader gives the content at any position", async () => {
      const { objects } = (await create()).open();
      const reader = objects.open(objects.write(LARGE));
      onTestFinished(() => reader.close());
      expect(reader.size).toBe(LARGE.length);
      for (const position of [2_000_000, 0, LARGE.length - 3, 65_535]) {
        const target = Buffer.alloc(100);
        const length = reader.read(target, position);
        expect(length).toBeGreaterThan(0);
        expect(target.subarray(0, length)).toEqual(LARGE.subarray(position, position + length));
      }
    });

    test("a missing object is reported as missing, except for the empty one", async () => {
      const { objects } = (await create()).open();
      const answers = [
        objects.has(ABSENT),
        objects.sizeIfPresent(ABSENT),
        objects.open(ABSENT),
        objects.confirm(ABSENT, TASK),
      ];
      expect(answers).toEqual([false, undefined, null, false]);
      const needs = [
        () => objects.size(ABSENT),
        () => objects.read(ABSENT),
        () => joined(objects.stream(ABSENT)),
        () => objects.pin(ABSENT),
      ];
      expect(needs.map(codeOf)).toEqual(needs.map(() => "missing-object"));
      expect([objects.has(EMPTY_ID), objects.size(EMPTY_ID), objects.read(EMPTY_ID).length]).toEqual([true, 0, 0]);
      expect([objects.storedAt(EMPTY_ID), objects.ids()]).toEqual([undefined, []]);
      expect(codeOf(() => objects.read("../repo.json"))).toBe("bad-id");
    });

    test("a write that fails stores nothing, and a writer may reuse its buffer", async () => {
      const { objects } = (await create()).open();
      function* failing() {
        yield SMALL;
        throw new Error("The disk is gone.");
      }
      expect([codeOf(() => objects.writeStream(failing())), objects.ids()]).toEqual(["The disk is gone.", []]);
      function* reusing(buffer = Buffer.alloc(3)) {
        for (const letter of "abc") yield buffer.fill(letter);
      }
      expect(objects.read(objects.writeStream(reusing())).toString()).toBe("aaabbbccc");
    });

    test.for(["small", "large", "sound"])("damaged %s content is never given out whole", async (size) => {
      const { open, damage, folder } = await create();
      const store = open();
      const id = store.objects.write(CONTENTS[size]);
      await store.flush();
      damage("objects", id);

      const { objects } = open();
      let given = 0;
      const reads = [
        () => objects.read(id),
        () => objects.verify(id, TASK),
        () => extractFile(objects, id, { file: `${folder}/out`, mode: 0o644, allowsLink: true }),
        () => Array.from(objects.stream(id), (chunk) => (given += chunk.length)),
      ];
      expect(reads.map(codeOf)).toEqual(reads.map(() => "damaged-repository"));
      expect(given).toBeLessThan(CONTENTS[size].length);
      expect([existsSync(`${folder}/out`), objects.confirm(id, TASK)]).toEqual([false, false]);
    });

    test("storing an old object again makes it young", async () => {
      const { objects } = (await create()).open();
      const id = objects.write(SMALL);
      const first = objects.storedAt(id);
      expect(Math.abs(first - Date.now())).toBeLessThan(60_000);
      const now = vi.spyOn(Date, "now").mockReturnValue(first + 2 * 3_600_000);
      onTestFinished(() => now.mockRestore());
      await expect.poll(() => objects.storedAt(objects.write(SMALL))).toBeGreaterThan(first);
    });

    test("a pinned object outlives another program's gc, but not `remove`", async () => {
      const { open, foreignGc } = await create();
      const store = open();
      const id = store.objects.write(SMALL);
      const space = store.objects.spaceUsed([id]);
      store.objects.pin(id);
      await store.flush();
      expect([store.objects.ids(), store.objects.spaceUsed([id])]).toEqual([[id], space]);
      foreignGc();
      const { objects } = open();
      expect(objects.read(id)).toEqual(SMALL);
      objects.remove(id);
      expect(objects.has(id)).toBe(false);
    });
  });

  describe(`${name}: importing objects`, () => {
    test.for(["plain", "durable", "bulk"])("a %s import takes only content that matches its id", async (way) => {
      const { open, disk } = await create();
      const store = open();
      const bulk = way === "bulk" ? new BulkWriter(disk) : undefined;
      const importing = store.objects.startImport({ durable: way === "durable", bulk });
      expect([await importing.add(ABSENT, SMALL), await importing.add(hashOf(SMALL), SMALL)]).toEqual([false, true]);
      expect(await importing.addStream(ABSENT, 0, streamOf(LARGE))).toBe("mismatch");
      expect(await importing.addStream(hashOf(LARGE), 0, streamOf(LARGE))).toBe("stored");
      await importing.finish();
      await bulk?.finish();
      await store.flush();

      const { objects } = open();
      const ids = [hashOf(SMALL), hashOf(LARGE)];
      expect(objects.ids().sort()).toEqual(ids.toSorted());
      expect(ids.map((id) => hashOf(objects.read(id)))).toEqual(ids);
      expect(importing.offsets()).toEqual({});
    });

    test("a large object resumes where it broke off, and is invisible until it is whole", async () => {
      const { open } = await create();
      const id = hashOf(LARGE);
      const broken = open()
        .objects.startImport()
        .addStream(id, 0, streamOf(LARGE.subarray(0, 1_500_000), { breaks: true }));
      await expect(broken).rejects.toThrow("broke");

      const { objects } = open();
      const importing = objects.startImport();
      const offset = importing.offsets()[id];
      expect([objects.has(id), offset > 0, offset <= 1_500_000]).toEqual([false, true, true]);
      expect(await importing.addStream(id, 1_500_001, streamOf(LARGE.subarray(1_500_001)))).toBe("start-lost");
      expect(await importing.addStream(id, offset, streamOf(LARGE.subarray(offset)))).toBe("stored");
      await importing.finish();
      expect([hashOf(objects.read(id)), importing.offsets()]).toEqual([id, {}]);
    });
  });

  describe(`${name}: snapshots and commits`, () => {
    const history = bundleOf({ "song.mid": "notes", "é/\u{1f3b5}": "more", ["__proto__"]: "legal" });
    const [commit] = history.commits;
    const manifest = new Map(Object.entries(history.snapshots[0].manifest));
    const objectIds = history.objects.map(({ object_id }) => object_id);

    async function filled() {
      const made = await create();
      const store = made.open();
      for (const { content } of history.objects) store.objects.write(content);
      store.snapshots.write(manifest, { createdAt: "2026-01-02T03:04:05+00:00" });
      expect(store.commits.add([commit], objectIds)).toBe(1);
      await store.flush();
      return { ...made, store: made.open() };
    }

    test("they come back as they were stored", async () => {
      const { snapshots, commits } = (await filled()).store;
      const id = snapshotIdOf(manifest);
      expect([new Map(snapshots.read(id)), new Map(snapshots.readRecord(id).manifest)]).toEqual([manifest, manifest]);
      expect(snapshots.readFields(id)).toEqual({ ...history.snapshots[0], created_at: "2026-01-02T03:04:05+00:00" });
      expect([snapshots.isForeign(id), snapshots.approximateTime(id) > 0]).toEqual([false, true]);
      expect([commits.read(history.id), commits.readFields(history.id)]).toEqual([commit, commit]);
      expect(commits.node(history.id)).toMatchObject({ id: history.id, parents: [], snapshotId: id, kinds: null });
    });

    test("one that is stored already stays as it is", async () => {
      const { snapshots, commits } = (await filled()).store;
      const id = snapshots.write(manifest, { createdAt: "2030-01-01T00:00:00+00:00" });
      expect(snapshots.readRecord(id).created_at).toBe("2026-01-02T03:04:05+00:00");
      expect([commits.add([{ ...commit, author: "changed" }], []), commits.read(history.id)]).toEqual([0, commit]);
    });

    test("a commit is not stored without its objects", async () => {
      const { commits } = (await create()).open();
      expect([codeOf(() => commits.add([commit], objectIds)), commits.ids()]).toEqual(["missing-object", []]);
    });

    test("an annotation's record overrides the commit", async () => {
      const { store, disk, folder } = await filled();
      expect(store.commits.read(history.id).test_runs).toBe(0);
      disk.write(`${folder}/${annotationRecord(history.id)}`, JSON.stringify({ ...commit, test_runs: 1 }));
      expect(store.commits.read(history.id).test_runs).toBe(1);
    });

    test("a missing or damaged one is damage, and the empty snapshot is never missing", async () => {
      const { store, damage } = await filled();
      const { snapshots, commits } = store;
      damage("snapshots", commit.snapshot_id);
      damage("commits", history.id);
      const reads = [
        () => snapshots.read(ABSENT),
        () => commits.node(ABSENT),
        () => snapshots.readFields(commit.snapshot_id),
        () => commits.readFields(history.id),
      ];
      expect(reads.map(codeOf)).toEqual(reads.map(() => "damaged-repository"));
      expect([snapshots.read(EMPTY_ID).size, snapshots.has("../HEAD"), commits.has("main")]).toEqual([0, false, false]);
    });

    test.for(["objects", "snapshots", "commits"])("%s can be listed, measured and removed", async (kind) => {
      const { store, open } = await filled();
      const [id, ...others] = store[kind].ids().sort();
      expect([store[kind].has(id), store[kind].storedAt(id) > 0, store[kind].spaceUsed([id]) > 0]).toEqual([
        true,
        true,
        true,
      ]);
      expect(store[kind].damaged(id, "a cause").facts).toMatchObject({ code: "damaged-repository", exitCode: 3 });
      store[kind].remove(id);
      store[kind].remove(id);
      await store.flush();
      const after = open()[kind];
      expect([after.has(id), after.storedAt(id), after.spaceUsed([id]), after.ids().sort()]).toEqual([
        false,
        undefined,
        0,
        others,
      ]);
    });
  });
}

/** `create(history)` stores a bundle's history, and returns a `HistoryReader` for it. */
export function describeHistoryReader(name, create) {
  test(`${name}: history is read by id, and what is missing is null`, async () => {
    const history = bundleOf({ a: "one", "b/c": "two" });
    const reader = await create(history);
    const [{ snapshot_id, manifest }] = history.snapshots;
    expect(await reader.commit(history.id)).toEqual(history.commits[0]);
    expect(Object.fromEntries(await reader.manifest(snapshot_id))).toEqual(manifest);
    expect([await reader.commit(ABSENT), await reader.commit("../x"), await reader.manifest(ABSENT)]).toEqual([
      null,
      null,
      null,
    ]);
  });
}
