import { chmodSync, readFileSync, statSync } from "node:fs";
import { decode } from "@msgpack/msgpack";
import { expect, test } from "vitest";
import { needCorpus, needPrograms } from "../support/needs.ts";
import { stateOf } from "../support/repository-state.ts";
import { CLEAN, COMPACT, type Scenario, startScenario } from "../support/scenario.ts";
import { craft, ENCODERS, filesIn } from "./bundles.ts";

async function pair() {
  const sender = await startScenario();
  const receiver = sender.at("../receiver");
  await receiver.call("init");
  return { sender, receiver, file: sender.path("../work.bundle") };
}

const actions = async (repo: Scenario, params) =>
  Object.fromEntries((await repo.call("bundle.unbundle", params)).branches.map((one) => [one.branch, one.action]));

test.each(["json", "msgpack"])("a %s bundle carries branches, files and modes", async (encoding) => {
  const { sender, receiver, file } = await pair();
  sender.write({ "run.sh": "true\n" });
  chmodSync(sender.path("run.sh"), 0o755);
  await sender.diverge({ empty: "", "é/𝄞.txt": "big".repeat(800_001) }, { a: "ours" }, { b: "theirs" });
  await sender.call("merge", { branch: "side" });

  expect(await sender.call("bundle.create", { file, encoding })).toMatchObject({ commits: 4, objects: 5 });
  const outside = encoding === "json" ? JSON.parse(readFileSync(file, "utf8")) : decode(readFileSync(file));
  expect(Object.keys(outside)).toEqual(["commits", "snapshots", "objects", "branch_heads"]);
  expect(outside.commits[0]).toEqual(await sender.call("plumbing.read-commit", { commit: "HEAD" }));

  const before = stateOf(receiver);
  expect(await actions(receiver, { file })).toEqual({ main: "created", side: "created" });
  expect(receiver.files()).toEqual(sender.files());
  expect(statSync(receiver.path("run.sh")).mode & 0o777).toBe(0o755);
  expect(await receiver.dirty()).toEqual(CLEAN);
  expect(await receiver.call("verify")).toMatchObject({ all_ok: true, commits_checked: 4 });
  expect(await actions(receiver, { file })).toEqual({ main: "up_to_date", side: "up_to_date" });
  await receiver.call("undo");
  expect(stateOf(receiver)).toEqual(before);
});

test("a delta needs its base, spares unsaved work, and never overwrites a diverged branch", async () => {
  const { sender, receiver, file } = await pair();
  const first = await sender.commit({ a: "1" });
  await sender.call("bundle.create", { file: "../base.bundle" });
  await sender.commit({ a: "2" });
  expect(await sender.call("bundle.create", { file, have: [first] })).toMatchObject({ commits: 1 });

  const empty = filesIn(receiver.root);
  expect(await receiver.refusal("bundle.unbundle", { file })).toBe("incomplete-history");
  expect(filesIn(receiver.root)).toEqual(empty);
  expect(await receiver.call("bundle.verify", { file })).toMatchObject({ all_ok: false, missing_commits: [first] });
  expect(await sender.at("..").call("bundle.verify", { file })).toMatchObject({
    all_ok: true,
    missing_commits: [first],
  });

  await receiver.call("bundle.unbundle", { file: "../base.bundle" });
  receiver.write({ a: "unsaved" });
  expect(await receiver.refusal("bundle.unbundle", { file })).toBe("would-overwrite");
  expect(await actions(receiver, { file, no_update_refs: true })).toEqual({});
  expect([await receiver.head(), receiver.read("a")]).toEqual([first, "unsaved"]);
  expect(await actions(receiver, { file, force: true })).toEqual({ main: "fast_forward" });

  const ours = await receiver.commit({ b: "ours" });
  await sender.commit({ c: "theirs" });
  await sender.call("bundle.create", { file });
  expect(await actions(receiver, { file })).toEqual({ main: "diverged" });
  expect(await receiver.head()).toBe(ours);
  await receiver.call("gc", { prune_now: true });
  await receiver.call("merge", { branch: "bundle/main" });
  expect(receiver.files()).toEqual({ a: "2", b: "ours", c: "theirs" });
});

test("a branch in the middle of a merge is left where it is", async () => {
  const { sender, receiver, file } = await pair();
  const { ours } = await sender.diverge({ a: "0\n" }, { a: "1\n" }, { a: "2\n" });
  await sender.call("bundle.create", { file, all: true });
  await receiver.call("bundle.unbundle", { file });
  await receiver.call("merge", { branch: "side" });
  await sender.commit({ b: "later" });
  await sender.call("bundle.create", { file });
  expect(await actions(receiver, { file })).toEqual({ main: "in_use" });
  expect(await receiver.head()).toBe(ours);
});

test("an unsafe or damaged bundle is refused with nothing written", async () => {
  const repo = await startScenario();
  const altered = (alter) => {
    const bundle = craft({ a: "a", b: "b" });
    alter(bundle);
    return bundle;
  };
  const paths = ["../x", repo.path("../x"), ".muse/HEAD", "a/.MUSE/HEAD", ".git/config", "a/../../x", "a//b", ""];
  const cases = [
    ...paths.map((path) => ["unsafe-path", craft({ fine: "fine", [path]: "x" })]),
    ["bad-data", craft({ a: "file", "a/b": "below it" })],
    ["bad-data", craft({ ["a/".repeat(2048).concat("b")]: "x" })],
    ["bad-branch-name", craft({ a: "a" }, "../../HEAD")],
    ["bad-data", altered(({ objects }) => objects[1].content.fill(0))],
    ["bad-data", altered(({ commits }) => Object.assign(commits[0], { message: "forged" }))],
    ["bad-data", altered(({ snapshots: [{ manifest }] }) => Object.assign(manifest, { a: manifest.b }))],
    ["incomplete-history", altered(({ objects }) => objects.pop())],
    ["incomplete-history", altered(({ snapshots }) => snapshots.pop())],
    ["incomplete-history", altered(({ commits }) => commits.pop())],
  ];
  const file = "../bad.bundle";
  repo.write({ [file]: "" });
  const before = [filesIn(repo.sandbox), stateOf(repo)];
  for (const [code, bundle] of cases) {
    for (const encode of Object.values(ENCODERS)) {
      repo.write({ [file]: encode(bundle) });
      expect(await repo.refusal("bundle.unbundle", { file })).toBe(code);
      expect(await repo.call("bundle.verify", { file })).toMatchObject({ all_ok: false, failures: expect.any(Array) });
      if (code === "incomplete-history") continue;
      await expect(repo.call("plumbing.unpack-objects", {}, { input: [encode(bundle)] })).rejects.toMatchObject({
        code,
      });
    }
  }
  expect([filesIn(repo.sandbox), stateOf(repo)]).toEqual(before);
});

test.skipIf(COMPACT)("a stored manifest with an unsafe path is never exported, packed or committed", async () => {
  const repo = await startScenario();
  for (const path of ["../x", "/x", ".muse/HEAD"]) {
    const { commits, snapshots, objects } = craft({ [path]: "x" });
    const [{ commit_id, snapshot_id: snapshot }] = commits;
    await repo.call("plumbing.hash-object", { file: "-", write: true }, { input: [objects[0].content] });
    repo.write({
      [`.muse/commits/${commit_id}.json`]: JSON.stringify(commits[0]),
      [`.muse/snapshots/${snapshot}.json`]: JSON.stringify(snapshots[0]),
    });
    const before = filesIn(repo.sandbox);
    expect(await repo.refusal("archive", { ref: commit_id })).toBe("unsafe-path");
    expect(await repo.refusal("snapshot.export", { snapshot, format: "zip" })).toBe("unsafe-path");
    expect(await repo.refusal("bundle.create", { file: "out", refs: [commit_id] })).toBe("unsafe-path");
    expect(await repo.refusal("plumbing.commit-tree", { snapshot })).toBe("unsafe-path");
    expect(filesIn(repo.sandbox)).toEqual(before);
  }
});

test("Python's bundle imports", async (context) => {
  const file = needCorpus(context, "python-muse/midi-song.bundle");
  const { branches, head_manifest } = JSON.parse(readFileSync(file.replace(".bundle", ".expected.json"), "utf8"));
  const repo = await startScenario();
  expect(await repo.call("bundle.list-heads", { file })).toEqual({
    main: branches.main,
    "feat/strings": branches["feat/strings"],
  });
  expect(await repo.call("bundle.unbundle", { file })).toMatchObject({
    commits_written: 6,
    snapshots_written: 6,
    objects_written: 9,
  });
  expect((await repo.call("snapshot.show", { snapshot: "HEAD" })).manifest).toEqual(head_manifest);
  expect(await repo.dirty()).toEqual(CLEAN);
  expect((await repo.call("verify")).all_ok).toBe(true);
});

test("the reference's pipelines run as written", async (context) => {
  needPrograms(context, "jq", "tar");
  const { sender, receiver } = await pair();
  await sender.commit({ "song.txt": "la\n" });
  await sender.call("tag", { name: "v1.0.0" });
  const outcome = await sender.shell(`set -eo pipefail
    muse verify --quiet || { echo "repo corrupt!"; exit 1; }

    VERSION=$(muse describe --format json | jq -r .name)
    echo "Building $VERSION..."
    muse snapshot export HEAD --output "\${VERSION}.tar.gz" >/dev/null
    tar tzf v1.0.0.tar.gz && rm v1.0.0.tar.gz

    SNAP=$(muse snapshot create -m "pre-refactor" --format json | jq -r .snapshot_id)
    muse snapshot show "$SNAP" --format json | jq -c '.manifest | keys'

    muse bundle create session.bundle >/dev/null
    cd ../receiver
    muse bundle verify ../work/session.bundle --quiet
    muse bundle unbundle ../work/session.bundle >/dev/null
    muse -C ../work plumbing pack-objects HEAD | muse plumbing unpack-objects | jq .objects_skipped
    muse bundle list-heads <(muse -C ../work bundle create -) | cut -c67-`);
  expect(outcome).toEqual({ exitCode: 0, stdout: 'Building v1.0.0...\nsong.txt\n["song.txt"]\n1\nmain\n', stderr: "" });
  expect(receiver.files()).toEqual({ "song.txt": "la\n" });
});
