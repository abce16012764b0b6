import * as fs from "node:fs";
import { expect, test } from "vitest";
import { commitIdOf } from "../../src/core/model/commit.ts";
import { pythonRepository } from "../support/corpus.ts";
import { needCorpus } from "../support/needs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

test.for(["midi-song", "code-project", "mid-merge"])("%s opens as Python Muse reports it", async (name, context) => {
  const { repo, expected } = await pythonRepository(context, name);
  const log = await repo.json("log");
  expect(log).toMatchObject(
    expected.log.map(({ parents, ...commit }) => ({ ...commit, parent_commit_id: parents[0] ?? null })),
  );
  for (const commit of log) expect(commitIdOf(commit)).toBe(commit.commit_id);
  expect(await repo.json("status")).toMatchObject({
    branch: expected.head.branch,
    ...expected.dirty,
    // Python leaves the rules out of a music repository, even those that someone wrote.
    added: [...(name === "midi-song" ? [".museattributes"] : []), ...expected.dirty.added],
    staged: expected.staged,
    conflicts: expected.merge_state?.conflict_paths ?? [],
  });
  expect((await repo.call("log", { graph: true })).map(({ commit_id }) => commit_id).sort()).toEqual(
    expected.ancestors,
  );
  expect(
    Object.fromEntries((await repo.call("branch")).branches.map(({ name, commit_id }) => [name, commit_id])),
  ).toEqual(expected.branches);
  expect(await repo.call("tag.list")).toEqual(
    expect.arrayContaining(expected.tags.map((tag) => expect.objectContaining(tag))),
  );
  expect(await repo.call("stash.list")).toMatchObject(
    expected.stash.map(({ snapshot_id, branch }) => ({ snapshot_id, branch })),
  );
});

test("a stash of Python's pops onto later commits, by the base in the reflog", async (context) => {
  const { repo } = await pythonRepository(context, "midi-song");
  const { base_commit, added, modified } = await repo.call("stash.show");
  expect(base_commit).not.toBeNull();
  await repo.call("reset", { hard: true });
  await repo.commit({ "later.txt": "kept" });
  expect(await repo.call("stash.pop")).toMatchObject({ action: "popped" });
  expect(await repo.dirty()).toEqual({ added, modified, deleted: [] });
});

test("a merge that Python stopped is finished with the other side's clean changes", async (context) => {
  const { repo, expected } = await pythonRepository(context, "mid-merge");
  const { ours_commit, theirs_commit } = expected.merge_state;
  expect(await repo.refusal("merge", { continue: true })).toBe("unresolved-conflicts");
  repo.write({ "notes.txt": "settled by hand\n" });
  await repo.ok("resolve", "lead.mid", "--theirs");
  await repo.ok("resolve", "notes.txt", "--done");
  await repo.ok("merge", "--continue");
  expect((await repo.call("log"))[0]).toMatchObject({
    parent_commit_id: ours_commit,
    parent2_commit_id: theirs_commit,
  });
  expect(await repo.call("diff", { from: theirs_commit, paths: ["lead.mid", "pad.mid", "écho.mid"] })).toMatchObject({
    total_changes: 0,
  });
  expect(await repo.call("status")).toMatchObject({ ...CLEAN, operation: null });
  expect(repo.read("notes.txt")).toBe("settled by hand\n");
});

test.for([false, true])(
  "a merge that Python stopped can be aborted (after a resolution: %s)",
  async (resolved, context) => {
    const { repo, expected } = await pythonRepository(context, "mid-merge");
    const before = repo.files();
    if (resolved) await repo.ok("resolve", "lead.mid", "--theirs");
    await repo.ok("merge", "--abort");
    expect(repo.files()).toEqual(before);
    expect(await repo.call("status")).toMatchObject({ clean: true, operation: null, head: expected.head.commit_id });
  },
);

test("a folder of real MIDI files commits, and shows edits", async (context) => {
  const music = needCorpus(context, "midi/music");
  const repo = await startScenario();
  const paths = fs
    .readdirSync(music, { recursive: true })
    .filter((path) => path.endsWith(".mid"))
    .sort();
  repo.write(Object.fromEntries(paths.map((path) => [path, fs.readFileSync(`${music}/${path}`)])));
  expect(await repo.call("commit")).toMatchObject({ files_added: paths.length });
  const edited = repo.bytes(paths[0]);
  edited[edited.length - 6] ^= 1;
  repo.write({ [paths[0]]: edited, [paths[1]]: null });
  expect(await repo.dirty()).toEqual({ added: [], modified: [paths[0]], deleted: [paths[1]] });
});
