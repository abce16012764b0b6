import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { verify } from "../../src/core/operations/maintenance/verify.ts";
import { Repository } from "../../src/core/repository/repository.ts";
import { pythonRepository } from "../support/corpus.ts";
import { COMPACT, startScenario } from "../support/scenario.ts";

async function history() {
  const repo = await startScenario();
  await repo.commit({ a: "first" });
  const commit = await repo.commit({ a: "second" }, "Second");
  await repo.commit({ a: "third" });
  const store = new Repository(repo.root);
  const ids = { commit, snapshot: store.commits.node(commit).snapshotId, object: hashOf("second") };
  const paths = {
    commit: store.commits.pathOf(commit),
    snapshot: store.snapshots.pathOf(ids.snapshot),
    object: store.objects.pathIn("objects", ids.object),
  };
  return { repo, store, ids, paths };
}

const flipped = (bytes: Buffer, at: number, mask: number) => Buffer.from(bytes).fill(bytes[at] ^ mask, at, at + 1);

test.skipIf(COMPACT)(
  "a flip of any byte that an id covers is found, and of any byte at all if it breaks the encoding",
  async () => {
    const { store, ids, paths } = await history();
    const task = { throwIfCancelled() {}, progress() {} };
    const covered = {
      object: /.+/gs,
      snapshot: /^.*"created_at"/gs,
      commit: /"(commit_id|snapshot_id|message|committed_at|parent2?_commit_id)": [^,]*/g,
    };
    for (const [kind, path] of Object.entries(paths)) {
      const sound = readFileSync(path);
      const isFound = (at: number, mask: number) => {
        writeFileSync(path, flipped(sound, at, mask));
        return verify({ repo: store, task }, {}).failures.some((one) => one.kind === kind && one.id === ids[kind]);
      };
      const places = [...sound.toString().matchAll(covered[kind])].flatMap((match) =>
        Array.from(match[0], (_, offset) => match.index + offset),
      );
      expect(places.filter((at) => !isFound(at, 0x01))).toEqual([]);
      expect([...sound.keys()].filter((at) => at % 7 === 0 && !isFound(at, 0xff))).toEqual([]);
      writeFileSync(path, sound);
    }
    expect(verify({ repo: store, task }, {}).all_ok).toBe(true);
  },
);

test.skipIf(COMPACT)("damage is seen past the daemon's caches, stops gc, and is repaired by a bundle", async () => {
  const { repo, ids, paths } = await history();
  await repo.call("bundle.create", { file: "../copy.bundle" });
  for (const [kind, path] of Object.entries(paths)) {
    const sound = readFileSync(path);
    writeFileSync(path, flipped(sound, kind === "object" ? 0 : sound.indexOf(ids.object) + 5, 0x80));
    expect((await repo.call("verify")).failures).toMatchObject([{ kind, id: ids[kind] }]);
    expect((await repo.call("verify", { no_objects: true })).all_ok).toBe(kind === "object");
    if (kind === "snapshot") expect(await repo.refusal("gc", { prune_now: true })).toBe("damaged-repository");

    repo.write({ [path]: null });
    expect((await repo.call("verify", { no_objects: true })).failures).toMatchObject([{ kind, id: ids[kind] }]);
    if (kind === "commit") expect(await repo.refusal("gc", { prune_now: true })).toBe("damaged-repository");
    await repo.call("bundle.unbundle", { file: "../copy.bundle", no_update_refs: true });
    expect((await repo.call("verify")).failures).toEqual([]);
  }
});

test.skipIf(COMPACT)("broken refs and a stash's lost content are reported", async () => {
  const { repo, store } = await history();
  repo.write({ a: "stashed" });
  await repo.call("stash.push");
  const id = hashOf("stashed");
  repo.write({
    ".muse/refs/heads/broken": "garbage",
    ".muse/remotes/origin/gone": "1".repeat(64),
    [store.objects.pathIn("objects", id)]: null,
    [store.objects.pathIn("kept", id)]: null,
  });
  const outcome = await repo.muse("verify", "--format", "json");
  expect(outcome.exitCode).toBe(1);
  expect(JSON.parse(outcome.stdout).failures).toMatchObject([
    { kind: "ref", id: "refs/heads/broken" },
    { kind: "ref", id: "remotes/origin/gone" },
    { kind: "object", id, error: expect.stringContaining("a in the stash entry 0") },
  ]);
});

test.for(["midi-song", "code-project", "mid-merge"])("%s counts as in Python, and after gc", async (name, context) => {
  const { repo, expected } = await pythonRepository(context, name);
  if (COMPACT) await repo.call("compact");
  expect(await repo.call("verify")).toMatchObject({ ...expected.verify, failures: [] });
  await repo.call("gc", { prune_now: true });
  expect(await repo.call("verify")).toMatchObject({ ...expected.verify, failures: [] });
});
