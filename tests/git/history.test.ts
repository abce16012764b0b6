import * as fs from "node:fs";
import { expect, test } from "vitest";
import { Repository } from "../../src/core/repository/repository.ts";
import { treeOnDisk, writeTree } from "../support/disk-tree.ts";
import { gitIn } from "../support/git.ts";
import { cloneInto } from "../support/hub.ts";
import { needPrograms } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

const SUBMODULE = "1".repeat(40);
const SIGNATURE = "-----BEGIN PGP SIGNATURE-----\n\nabc\n-----END PGP SIGNATURE-----";

async function gitProject(context, ...flags) {
  needPrograms(context, "git");
  const source = await startScenario({ init: false });
  const git = gitIn(source);
  git("init", ...flags);
  const repo = source.at("../imported");
  const bring = () => source.call("git.import", { source: ".", directory: repo.root });
  return { source, git, repo, bring };
}

/** Stores an object that git's own commands would not write. `text` has one character for each byte. */
const writeObject = (git, type, text) =>
  git.with({ input: Buffer.from(text, "latin1") }, "hash-object", "-w", "--literally", "-t", type, "--stdin");

const refsOf = (git) => git("for-each-ref", "refs/heads", "refs/tags");
const kindsIn = ({ not_carried }) => not_carried.map(({ kind }) => kind).sort();

/** A history with one of each thing that Muse has no place for. */
function writeOddities(git, source) {
  const first = git.commit(
    {
      "run.sh": "+x 1",
      link: "-> run.sh",
      ".env": "1",
      "dist/a.pem": "1",
      'é "\n\\/b': "",
      ".gitignore": "*.log\n",
      "kept.log": "1",
    },
    "First\n\nBody",
    "--author=Writer <writer@example.invalid>",
    "--date=2001-02-03T04:05:06+0530",
  );
  git("tag", "light");
  git("tag", "-a", "v1", "-m", "Release");
  git("tag", "blob", "HEAD:run.sh");
  for (const name of ["one", "two"]) {
    git("switch", "-c", `topic/${name}`, first);
    git.commit({ [name]: "1" });
  }
  git("switch", "main");
  git("merge", "--no-ff", "topic/one", "topic/two", "-m", "Octopus");
  git.commit({ link: null, "link/now": "a folder", "run.sh": "1", imitation: "!<muse plain file below>\n" });
  git("update-index", "--add", "--cacheinfo", `160000,${SUBMODULE},vendor/lib`);
  git("commit", "-m", "Submodule");
  source.at("vendor/lib");

  const start = `tree ${git("rev-parse", "HEAD^{tree}")}\nparent ${git("rev-parse", "HEAD")}\n`;
  const person = (name) =>
    `author ${name} <a@example.invalid> 1000 -0800\ncommitter C <c@example.invalid> 2000 +0100\n`;
  const signed = `gpgsig ${SIGNATURE.replaceAll("\n", "\n ")}\n`;
  git("branch", "twin", writeObject(git, "commit", `${start}${person("Other")}encoding ISO-8859-1\n\nCaf\xe9`));
  git(
    "reset",
    "--soft",
    writeObject(git, "commit", `${start}${person("Ren\xe9")}encoding ISO-8859-1\n${signed}\nCaf\xe9`),
  );
  const tag = `object ${git("rev-parse", "HEAD")}\ntype commit\ntag v2\ntagger T <t@example.invalid> 3000 +0000\n\nSigned\n${SIGNATURE}\n`;
  git("update-ref", "refs/tags/v2", writeObject(git, "tag", tag));
}

test("an import has every branch, tag, author, time, mode and link, and says what it has no place for", async (context) => {
  const { source, git, repo, bring } = await gitProject(context);
  writeOddities(git, source);
  const result = await bring();
  expect(result).toMatchObject({ created: true, commits: 8, branch: "main" });
  expect(kindsIn(result)).toEqual(["not-a-commit", "signature", "submodule", "third-parent"]);
  expect(JSON.parse(repo.read(".muse/repo.json"))).toMatchObject({ domain: "code", requires: ["compact-store-1"] });

  expect(await repo.call("show", { ref: "v1" })).toMatchObject({
    author: "Writer <writer@example.invalid>",
    committed_at: "2001-02-02T22:35:06+00:00",
    message: "First\n\nBody",
    metadata: { git_commit: git("rev-parse", "light") },
  });
  expect(await repo.call("show")).toMatchObject({ author: "René <a@example.invalid>", message: "Café" });
  expect((await repo.call("show", { ref: "twin" })).author).toBe("Other <a@example.invalid>");
  expect((await repo.call("tag.list")).map(({ name, message }) => [name, message])).toEqual([
    ["light", ""],
    ["v1", "Release"],
    ["v2", "Signed"],
  ]);
  expect((await repo.call("branch", { merged: "main" })).branches.map(({ name }) => name)).toEqual([
    "main",
    "topic/one",
    "topic/two",
  ]);
  for (const target of ["main", "topic/one", "topic/two", "twin"]) {
    git("switch", target);
    await repo.call("checkout", { target });
    expect(treeOnDisk(repo.root, /^\.muse$/), target).toEqual(treeOnDisk(source.root));
    expect(await repo.dirty()).toEqual(CLEAN);
  }
  repo.write({ ".env": "2", "kept.log": "2", "new.log": "" });
  expect(await repo.dirty()).toEqual({ ...CLEAN, modified: [".env", "kept.log"] });
  expect(await repo.call("verify")).toMatchObject({ all_ok: true });
});

test.for(["is still there", "is gone"])(
  "an export gives back git's very commits and tags if the source %s",
  async (fate, context) => {
    const { source, git, repo, bring } = await gitProject(context);
    writeOddities(git, source);
    git("tag", "-d", "blob");
    await bring();
    const [refs, tip] = [refsOf(git), git("rev-parse", "HEAD")];
    if (fate === "is gone") source.write({ ".git": null });
    await repo.call("gc", { prune_now: true });

    expect(await repo.call("git.export", { target: "../out.git" })).toMatchObject({
      created: true,
      commits: 8,
      not_carried: [],
    });
    const out = gitIn(repo.at("../out.git"));
    expect(refsOf(out)).toBe(refs);
    expect([
      out("rev-parse", "--is-bare-repository"),
      out("fsck", "--no-progress"),
      out("symbolic-ref", "HEAD"),
    ]).toEqual(["true", "", "refs/heads/main"]);

    await repo.call("config.set", { key: "user.email", value: "tester@example.invalid" });
    writeTree(repo.root, { "run.sh": "+x 2", fresh: "-> one", two: null });
    await repo.call("commit", { message: "From Muse" });
    await repo.call("tag", { name: "v3", message: "Third" });
    expect(await repo.call("git.export", { target: "../out.git" })).toMatchObject({ created: false, commits: 1 });
    expect(out("log", "-1", "--format=%P %an <%ae> %B")).toBe(`${tip} tester <tester@example.invalid> From Muse\n`);
    expect(out("diff", "--summary", "HEAD~1", "HEAD")).toBe(
      " create mode 120000 fresh\n mode change 100644 => 100755 run.sh\n delete mode 100644 two",
    );
    expect([out("tag", "-n", "v3"), out("fsck", "--strict", "--no-progress")]).toEqual([
      expect.stringMatching(/v3 +Third/),
      "",
    ]);
    expect(await repo.call("git.import", { source: "../out.git", directory: "." })).toMatchObject({ commits: 0 });
  },
);

test("a clone of an import exports the originals too, and a copy of one is a new commit", async (context) => {
  const { git, repo, bring } = await gitProject(context);
  const base = git.commit({ a: "1" });
  const tip = git.commit({ b: "1" }, "second", "--author=Writer <writer@example.invalid>");
  await bring();
  const clone = await cloneInto(repo.at("../clone"), repo.root);
  await clone.ok("switch", "-c", "picked", "HEAD~1");
  await clone.call("cherry-pick", { ref: "main" });
  expect((await clone.call("show")).metadata).toEqual({});
  // Earlier releases copy all metadata to such a commit.
  const opened = new Repository(clone.root);
  const [original, copy] = [await repo.head(), await clone.head()].map((id) => opened.commits.read(id));
  clone.write({ [`.muse/commits/${copy.commit_id}.json`]: JSON.stringify({ ...copy, metadata: original.metadata }) });
  await clone.call("git.export", { target: "../out.git" });
  const out = gitIn(repo.at("../out.git"));
  expect([out("rev-parse", "main"), out("log", "-1", "--format=%P %ae", "picked")]).toEqual([
    tip,
    `${base} writer@example.invalid`,
  ]);
  expect(out("rev-parse", "picked")).not.toBe(tip);
});

test("work goes back and forth, and a diverged branch is left on both sides", async (context) => {
  const { source, git, repo, bring } = await gitProject(context);
  const send = () => repo.muse("git", "export", source.root);
  git.commit({ a: "1", b: "1" });
  git("branch", "unwanted");
  git("tag", "moving");
  await bring();
  await repo.call("branch", { delete: true, names: ["unwanted"] });
  git.commit({ a: "2" });
  repo.write({ a: "unsaved" });
  expect(await bring().catch((error) => error.code)).toBe("would-overwrite");
  repo.write({ a: "1" });
  expect(await bring()).toMatchObject({ created: false, branches: [{ name: "main", status: "updated" }] });
  expect(repo.read("a")).toBe("2");

  await repo.commit({ b: "muse" });
  expect((await bring()).branches).toEqual([{ name: "main", status: "ahead" }]);
  source.write({ b: "unsaved" });
  expect(await send()).toMatchObject({ exitCode: 1, stdout: expect.stringContaining("main was not moved") });
  expect(source.read("b")).toBe("unsaved");
  source.write({ b: "1" });
  expect(await send()).toMatchObject({ exitCode: 0 });
  expect([source.read("b"), git("status", "--porcelain")]).toEqual(["muse", ""]);

  const [inGit, inMuse] = [git.commit({ a: "3" }), await repo.commit({ b: "again" })];
  git("tag", "--force", "moving");
  const diverged = { exitCode: 1, stdout: expect.stringMatching(/main has diverged[\s\S]*moving has diverged/) };
  expect(await send()).toMatchObject(diverged);
  expect(await repo.muse("git", "import", source.root, ".")).toMatchObject(diverged);
  expect([git("rev-parse", "main"), git("rev-parse", "moving"), await repo.head()]).toEqual([inGit, inGit, inMuse]);

  await repo.call("merge", { branch: "git/main" });
  await send();
  expect([git("rev-parse", "HEAD^2"), source.read("a"), source.read("b")]).toEqual([inGit, "3", "again"]);
});

test("a detached HEAD and a tag of a tag are named, and remote-tracking branches come along", async (context) => {
  const { git, repo, bring } = await gitProject(context);
  git.commit({ a: "1" });
  git("branch", "early");
  git("tag", "-a", "inner", "-m", "inner");
  git("tag", "-a", "outer", "inner", "-m", "outer");
  git("switch", "--detach");
  git("update-ref", "refs/remotes/origin/topic/x", git.commit({ a: "remote" }));
  git.commit({ a: "nowhere" });
  const result = await bring();
  expect([result.branch, kindsIn(result)]).toEqual(["main", ["detached", "nested-tag"]]);
  await repo.ok("switch", "-c", "x", "origin/topic/x");
  expect(repo.read("a")).toBe("remote");
});

test("git and Muse can share one folder", async (context) => {
  const { source, git } = await gitProject(context);
  git.commit({ a: "1" });
  source.write({ a: "edited" });
  await source.ok("git", "import", ".git", ".");
  expect(await source.dirty()).toEqual({ ...CLEAN, modified: ["a"] });
  await source.commit({ b: "1" }, "From Muse");
  await source.ok("git", "export", ".");
  expect([git("log", "-1", "--format=%s"), git("status", "--porcelain")]).toEqual(["From Muse", ""]);
  git.commit({ a: "3" });
  await source.ok("git", "import", ".", ".");
  expect([await source.dirty(), source.read("a")]).toEqual([CLEAN, "3"]);
});

test("a merge in Muse keeps a submodule that the other side moved", async (context) => {
  const { git, repo, bring } = await gitProject(context);
  const point = (id) => {
    git("update-index", "--add", "--cacheinfo", `160000,${id},lib`);
    git("commit", "-m", id);
  };
  point(SUBMODULE);
  git("switch", "-c", "side");
  point("2".repeat(40));
  git("switch", "main");
  await bring();
  await repo.commit({ a: "1" });
  await repo.call("merge", { branch: "side" });
  await repo.call("git.export", { target: "../out.git" });
  expect(gitIn(repo.at("../out.git"))("rev-parse", "main:lib")).toBe("2".repeat(40));
});

test("paths that are not safe stay out of the working tree, and in git's history", async (context) => {
  const { git, repo, bring } = await gitProject(context);
  const entry = (mode, name, id) => `${mode} ${name}\0${Buffer.from(id, "hex").toString("latin1")}`;
  const blob = writeObject(git, "blob", "text");
  const inner = writeObject(git, "tree", entry("100644", "HEAD", blob));
  const names = [
    entry("40000", "..", inner),
    entry("40000", ".MUSE", inner),
    entry("100644", "caf\xe9", blob),
    entry("040000", "ok", inner),
  ];
  const tip = git("commit-tree", "-m", "odd", writeObject(git, "tree", names.join("")));
  git("update-ref", "refs/heads/main", tip);
  expect((await bring()).not_carried).toMatchObject([{ kind: "path", count: 3 }]);
  expect([treeOnDisk(repo.root), repo.read("../HEAD")]).toEqual([{ "ok/HEAD": "text" }, null]);
  await repo.commit({ "ok/HEAD": "edited" });
  await repo.call("git.export", { target: "../out.git" });
  expect(gitIn(repo.at("../out.git"))("diff", "--name-only", tip, "main")).toBe("ok/HEAD");
});

test("a repository that began in Muse exports, without the names that git forbids", async (context) => {
  needPrograms(context, "git");
  const repo = await startScenario();
  await repo.diverge({ a: "1", "d/x": "1" }, { d: null, e: "1" }, { b: "1" });
  await repo.call("merge", { branch: "side" });
  await repo.call("commit", { allow_empty: true, author: "<a>\nb" });
  await repo.call("branch", { names: ["new idea"] });
  for (const commit of ["main", "side"]) await repo.call("tag.add", { name: "calm", commit });
  const result = await repo.call("git.export", { target: "../out.git" });
  expect(kindsIn(result)).toEqual(["label", "name", "no-address"]);
  const copy = repo.at("../copy");
  gitIn(copy)("clone", "../out.git", ".");
  expect(treeOnDisk(copy.root)).toEqual(treeOnDisk(repo.root));
  expect([gitIn(copy)("rev-list", "--count", "HEAD"), gitIn(copy)("fsck", "--strict", "--no-progress")]).toEqual([
    "5",
    "",
  ]);
});

test("a shallow clone, SHA-256 and a large file import", async (context) => {
  const { source, git, repo, bring } = await gitProject(context, "--object-format=sha256");
  git.commit({ a: "1" });
  git.commit({ large: "0123456789abcdef\n".repeat(1 << 20) });
  await bring();
  expect(repo.bytes("large").equals(source.bytes("large"))).toBe(true);
  git("clone", "--depth=1", `file://${source.root}`, "../shallow");
  expect(kindsIn(await source.call("git.import", { source: "../shallow", directory: "../cut" }))).toEqual(["shallow"]);
  expect(kindsIn(await source.at("../cut").call("git.export", { target: "../cut.git" }))).toEqual(["new-id"]);
  expect(gitIn(source.at("../cut.git"))("rev-parse", "main^{tree}")).toBe(git("rev-parse", "main^{tree}"));
});

test("an import that fails midway carries on, to the same commits", async (context) => {
  const { source, git, repo, bring } = await gitProject(context);
  const random = seeded(1);
  const commits = Array.from({ length: 600 }, (_, at) => {
    const change = `M 644 inline f${random.below(20)}\ndata ${`${at}`.length}\n${at}`;
    return `commit refs/heads/main\ncommitter C <c@example.invalid> ${at} +0000\ndata 0\n${change}\n`;
  });
  git.with({ input: commits.join("") }, "fast-import", "--quiet");
  git("reset", "--hard");
  const blob = git("rev-parse", `${git.commit({ last: "only here" })}:last`);
  const file = source.path(`.git/objects/${blob.slice(0, 2)}/${blob.slice(2)}`);
  fs.renameSync(file, source.path("../held"));
  await expect(bring()).rejects.toMatchObject({
    code: "incomplete-git-repository",
    message: expect.stringContaining("a version of last"),
  });
  fs.renameSync(source.path("../held"), file);

  expect((await bring()).commits).toBeLessThan(100);
  await source.call("git.import", { source: ".", directory: "../whole" });
  expect(await repo.head()).toBe(await source.at("../whole").head());
  expect(treeOnDisk(repo.root)).toEqual(treeOnDisk(source.root));
});

test("a wrong folder is refused, and git's repository runs no code", async (context) => {
  const { source, git, repo } = await gitProject(context);
  git.commit({ "d/a": "1" });
  source.write({ "../full/x": "", "../hook": "#!/bin/sh\ntouch $HOME/ran\n" });
  for (const [from, to, code] of [
    ["nowhere", "../new", "not-a-git-repository"],
    ["d", "../new", "not-a-git-repository"],
    [".", "../full", "folder-not-empty"],
  ]) {
    expect(await source.refusal("git.import", { source: from, directory: to })).toBe(code);
  }
  expect(await source.refusal("git.import", { source: ".", directory: "../new", search_path: "/nowhere" })).toBe(
    "git-missing",
  );
  expect(fs.existsSync(source.path("../new"))).toBe(false);

  fs.chmodSync(source.path("../hook"), 0o755);
  fs.copyFileSync(source.path("../hook"), source.path(".git/hooks/reference-transaction"));
  git("config", "core.fsmonitor", source.path("../hook"));
  await source.call("git.import", { source: ".", directory: repo.root });
  await repo.commit({ b: "1" });
  expect(await repo.refusal("git.export", { target: "../full" })).toBe("not-a-git-repository");
  await repo.call("git.export", { target: source.root });
  expect([source.read("b"), source.read("../home/ran")]).toEqual(["1", null]);
});
