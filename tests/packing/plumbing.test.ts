import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { startScenario } from "../support/scenario.ts";

/** base, then ours on main and theirs on side, merged on main. */
async function merged() {
  const repo = await startScenario();
  const ids = await repo.diverge({ a: "0" }, { b: "ours" }, { c: "theirs" });
  const { commit_id: merge } = await repo.call("merge", { branch: "side" });
  return { repo, merge, ...ids, call: (name: string, params = {}) => repo.call(`plumbing.${name}`, params) };
}

test("history is walked through both parents", async () => {
  const { repo, call, base, ours, theirs, merge } = await merged();
  const graph = async (params) => (await call("commit-graph", params)).commits.map(({ commit_id }) => commit_id);
  expect(await graph({})).toEqual([merge, ours, theirs, base]);
  expect(await graph({ first_parent: true })).toEqual([merge, ours, base]);
  expect(await graph({ stop_at: ours })).toEqual([merge, theirs, base]);
  expect(await graph({ stop_at: ours, ancestry_path: true })).toEqual([merge]);
  expect(await call("commit-graph", { max: 2 })).toMatchObject({ count: 2, truncated: true });
  expect(await repo.refusal("plumbing.commit-graph", { ancestry_path: true })).toBe("usage");

  const { commit_id: stray } = await call("commit-tree", { snapshot: "HEAD" });
  const { results } = await call("name-rev", { commits: [merge, ours, theirs, base, stray] });
  expect(results.map(({ name }) => name)).toEqual(["main", "main~1", "side", "side~1", null]);
  expect((await call("merge-base", { a: ours, b: "side" })).merge_base).toBe(base);
  expect(await call("merge-base", { a: "main", b: stray })).toMatchObject({ merge_base: null });
  const parents = [base, ours, theirs];
  expect(await repo.refusal("plumbing.commit-tree", { snapshot: "HEAD", parents })).toBe("usage");
});

test("refs move without the files, and undo takes that back", async () => {
  const { repo, call, base, theirs, merge } = await merged();
  const files = repo.files();
  expect(await call("update-ref", { branch: "feat/x", commit: base })).toMatchObject({ previous: null });
  expect((await call("show-ref", { pattern: "*/f*" })).refs).toEqual([{ ref: "refs/heads/feat/x", commit_id: base }]);
  expect(await call("symbolic-ref", { set: "side" })).toMatchObject({ branch: "side", commit_id: theirs });
  expect(repo.files()).toEqual(files);
  await repo.call("undo");
  expect(await repo.head()).toBe(merge);

  const absent = "1".repeat(64);
  expect(await repo.refusal("plumbing.symbolic-ref", { set: "absent" })).toBe("unknown-branch");
  expect(await repo.refusal("plumbing.update-ref", { branch: "x", commit: absent })).toBe("unknown-revision");
  expect(await repo.refusal("plumbing.update-ref", { branch: "../x", commit: base })).toBe("bad-branch-name");
  expect(await repo.refusal("plumbing.update-ref", { branch: "x", delete: true })).toBe("unknown-branch");
  await call("update-ref", { branch: "x", commit: absent, no_verify: true });
  expect(await call("update-ref", { branch: "refs/heads/x", delete: true })).toEqual({ branch: "x", deleted: true });
  repo.write({ ".muse/refs/heads/side": "garbage" });
  await call("update-ref", { branch: "side", commit: theirs });
  expect((await repo.call("verify")).all_ok).toBe(true);
});

test("objects go in and out unchanged, and a partial pack cannot become a branch", async () => {
  const { repo, call, ours, merge } = await merged();
  const bytes = Buffer.from(Array.from({ length: 2_100_000 }, (_, at) => at % 251));
  const store = () => repo.call("plumbing.hash-object", { file: "-", write: true }, { input: [bytes] });
  expect(await store()).toEqual({ object_id: hashOf(bytes), stored: true });
  expect((await store()).stored).toBe(false);
  const output = async (method: string, params) => {
    const chunks = [];
    await repo.call(method, params, { onOutput: (chunk) => chunks.push(chunk) });
    return Buffer.concat(chunks);
  };
  expect((await output("plumbing.cat-object", { object_id: hashOf(bytes) })).equals(bytes)).toBe(true);
  expect((await call("verify-object", { object_ids: [hashOf(bytes), "../x"] })).failed).toBe(1);

  const other = repo.at("../other");
  expect((await other.call("plumbing.hash-object", { file: "../work/b" })).object_id).toBe(hashOf("ours"));
  await other.call("init");
  const input = [await output("plumbing.pack-objects", { refs: ["HEAD"], have: [ours] })];
  expect(await other.call("plumbing.unpack-objects", {}, { input })).toMatchObject({ commits_written: 2 });
  expect(await other.refusal("plumbing.update-ref", { branch: "x", commit: merge })).toBe("incomplete-history");
});

test("ignore patterns and attribute rules are reported with their source", async () => {
  const repo = await startScenario();
  const rule = (dimension, strategy, priority) =>
    `[[rules]]\npath = "drums/*"\ndimension = "${dimension}"\nstrategy = "${strategy}"\npriority = ${priority}\n`;
  repo.write({
    ".museignore": "# takes\n*.wav\n!keep.wav\nout/\n",
    ".museattributes": rule("*", "ours", 0) + rule("notes", "theirs", 5),
  });
  const ignored = await repo.call("plumbing.check-ignore", { paths: ["./a/x.wav", "keep.wav", "out/f", ".env"] });
  expect(ignored.patterns_loaded).toBe(3);
  expect(ignored.results.map(({ matching_pattern }) => matching_pattern)).toEqual(["*.wav", null, "out/", null]);

  const first = async (params) =>
    (await repo.call("plumbing.check-attr", { paths: ["drums/a/b.mid"], ...params })).results[0];
  expect(await first({})).toMatchObject({ strategy: "theirs", rule: { source_index: 1 } });
  expect(await first({ dimension: "tempo_map" })).toMatchObject({ strategy: "ours" });
  expect((await first({ all_rules: true })).matching_rules).toHaveLength(2);
  repo.write({ ".museattributes": "[[rules" });
  expect(await repo.muse("plumbing", "check-attr", "a")).toMatchObject({ exitCode: 3 });
});
