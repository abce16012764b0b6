import { expect, test } from "vitest";
import { hashOf } from "../../src/core/model/ids.ts";
import { startScenario } from "../support/scenario.ts";

/** A command line, its exit code, and either the keys of its JSON (or of each item) or a pattern for its text. */
type Row = [line: string, exitCode: number, expected?: string | RegExp];

const RELEASE =
  "release_id repo_id tag semver channel commit_id snapshot_id title body changelog agent_id model_id is_draft gpg_signature created_at";
const SNAPSHOT = "snapshot_id file_count note created_at";
const CHECKED = "commits_checked snapshots_checked objects_checked all_ok failures";
const SILENT = /^$/;

/** The rows of one step do not depend on each other, and run side by side. */
const STEPS: Row[][] = [
  [
    ["gc -n", 0, /^Would remove 0 commits/],
    ["gc --format json", 0, "commits_removed snapshots_removed objects_removed bytes_freed dry_run"],
    ["verify --no-objects --format json", 0, `refs_checked ${CHECKED}`],
    ["verify -q", 0, SILENT],
    ["archive HEAD", 0, /[0-9a-f]{12}\.tar\.gz/],
    ["archive v1.0.0 --format zip --output ../release.zip --prefix project/", 0, /release\.zip/],
    ["archive --ref nowhere", 1, SILENT],
    ["archive HEAD -o ../no/folder.tar.gz", 3, SILENT],
    ["snapshot create -m WIP --format json", 0, SNAPSHOT],
    ["snapshot list --limit 5 --format json", 0, SNAPSHOT],
    ["snapshot show TREE", 0, "snapshot_id manifest"],
    ["snapshot show TREE --format text", 0, /a\.txt/],
    ["snapshot show abc123", 1, SILENT],
    ["snapshot export TREE --format zip --output ../s.zip --prefix project/", 0, /s\.zip/],
    ["bundle create ../out.bundle side", 0, /2 commits/],
    ["bundle create ../delta.bundle HEAD --have BASE", 0, /1 commit /],
    ["release add v1.0.0 --title One --body Notes --format json", 0, RELEASE],
    ["release add v2.0.0-Beta.1 --draft --ref side", 0, /^Drafted .*beta/],
    ["release add 1.02.0", 1, SILENT],
  ],
  [
    ["bundle verify ../out.bundle --format json", 0, "objects_checked all_ok failures"],
    ["bundle verify a.txt -f json", 1, "objects_checked all_ok failures"],
    ["bundle list-heads ../out.bundle --format json", 0, "side"],
    ["bundle unbundle ../out.bundle --no-update-refs", 0, /^Stored 0 commits/],
    ["bundle unbundle absent.bundle", 1, SILENT],
    ["release list --include-drafts --channel beta", 0, /^v2.0.0-Beta.1 +beta +[0-9a-f]{8} +\[DRAFT\]\n$/],
    ["release show v1.0.0", 0, /Changelog \(2 commits\)/],
    ["release show 1.0.0", 1, SILENT],
    ["release delete v1.0.0", 0, /^Kept/],
    ["plumbing hash-object -w a.txt", 0, "object_id stored"],
    ["plumbing cat-object BLOB", 0, /^ours$/],
    ["plumbing cat-object ABSENT -f info", 1, "object_id present size_bytes"],
    ["plumbing verify-object BLOB ABSENT -f text", 1, /^OK {4}\w{64} {2}\(4 bytes\)\nFAIL {2}0{64} /],
    ["plumbing read-commit BASE", 0, "commit_id repo_id structured_delta test_runs"],
    ["plumbing read-snapshot ABSENT", 1, "error"],
    ["plumbing ls-files -c BASE -f text", 0, /^\w{64}\ta\.txt\n$/],
    ["plumbing snapshot-diff HEAD side -s -f text", 0, /^A {2}b.txt\nM {2}a.txt\n1 added, 1 modified, 0 deleted\n$/],
    ["plumbing commit-tree -s TREE -p BASE -m made -a someone -b other", 0, "commit_id"],
    ["plumbing rev-parse nowhere", 1, /"error":"not found","ref":"nowhere","commit_id":null/],
    ["plumbing symbolic-ref HEAD -S -f text", 0, /^main\n$/],
    ["plumbing show-ref -f text", 0, /^\w{64} {2}\* refs\/heads\/main {2}\(HEAD\)\n\w{64} {4}refs\/heads\/side\n$/],
    ["plumbing show-ref -v refs/heads/absent", 1, SILENT],
    ["plumbing for-each-ref -s committed_at -d -n 1 -f text", 0, /^\w{64} {2}refs\/heads\/main {2}\S+ {2}tester\n$/],
    ["plumbing name-rev BASE ABSENT -n -u none -f text", 0, /^main~1\nnone\n$/],
    ["plumbing merge-base main side", 0, "commit_a commit_b merge_base"],
    ["plumbing commit-graph -1 -c -f text", 0, "tip count"],
    ["plumbing check-ref-format a/b a..b", 1, "results all_valid"],
    ["plumbing pack-objects ABSENT", 1, SILENT],
    ["plumbing unpack-objects", 1, "error"],
    ["plumbing verify-pack -i ../delta.bundle -L -f text", 0, /^objects=1 {2}snapshots=1 {2}commits=1 {2}all_ok=True/],
    ["plumbing verify-pack -i absent", 3, "error"],
    ["plumbing check-ignore x.tmp a.txt -V -f text", 0, /^ignored {2}x.tmp {2}\[\*.tmp\]\nok {7}a.txt\n$/],
    ["plumbing check-ignore x.tmp a.txt -q", 1, SILENT],
    ["plumbing check-attr a.txt -f text", 0, /^a.txt {2}dimension=\* {2}strategy=auto {2}\(no matching rule\)/],
    ["plumbing domain-info", 0, "domain plugin_class capabilities schema registered_domains"],
  ],
  [
    ["plumbing update-ref topic BASE", 0, "branch commit_id previous"],
    ["release delete v1.0.0 -y", 0, /^Deleted/],
  ],
  [["release list", 0, /^No releases found/]],
];

test("the commands run as the reference spells them", { timeout: 120_000 }, async () => {
  const repo = await startScenario();
  const { base } = await repo.diverge({ "a.txt": "base" }, { "a.txt": "ours" }, { "b.txt": "theirs" });
  await repo.call("tag", { name: "v1.0.0" });
  const { snapshot_id } = await repo.call("plumbing.ls-files");
  const names = { BASE: base, TREE: snapshot_id, BLOB: hashOf("ours"), ABSENT: "0".repeat(64) };
  const check = async ([line, exitCode, expected]: Row) => {
    const outcome = await repo.muse(...line.split(" ").map((word) => names[word] ?? word));
    expect.soft(outcome, line).toMatchObject({ exitCode });
    if (expected instanceof RegExp) return expect.soft(outcome.stdout, line).toMatch(expected);
    const [first] = [JSON.parse(outcome.stdout)].flat();
    expect.soft(Object.keys(first), line).toEqual(expect.arrayContaining(expected.split(" ")));
  };
  for (const rows of STEPS) {
    for (let at = 0; at < rows.length; at += 4) await Promise.all(rows.slice(at, at + 4).map(check));
  }
});
