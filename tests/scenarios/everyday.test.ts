import * as fs from "node:fs";
import { expect, test } from "vitest";
import { commitIdOf } from "../../src/core/model/commit.ts";
import { hashOf } from "../../src/core/model/ids.ts";
import { CLEAN, COMPACT, startScenario } from "../support/scenario.ts";

test("init, commit, status and log, as a user sees them", async () => {
  const repo = await startScenario({ init: false });
  expect(await repo.muse("status")).toEqual({
    exitCode: 1,
    stdout: "",
    stderr: `error: ${repo.root} is not in a Muse repository.\nhint: Run \`muse init\` to start one here.\n`,
  });
  expect(await repo.ok("init")).toBe(`Initialised a ${COMPACT ? "compact " : ""}midi repository in ${repo.root}\n`);
  expect((await repo.muse("init")).exitCode).toBe(1);
  expect(await repo.json("log")).toEqual([]);

  repo.write({ "lyrics.txt": "verse\n", "old.txt": "old\n", "gone.txt": "gone\n" });
  await repo.ok("config", "set", "core.author", "Tester Two");
  const first = await repo.json("commit", "-m", "First draft");
  expect(first).toMatchObject({
    branch: "main",
    message: "First draft",
    author: "Tester Two",
    parent_commit_id: null,
    sem_ver_bump: "minor",
  });
  expect(await repo.ok("status")).toBe("On branch main\n\nNothing to commit, working tree clean\n");
  expect(await repo.muse("commit", "-m", "Again")).toMatchObject({ exitCode: 1, stdout: "" });

  repo.write({ "lyrics.txt": "chorus\n", "old.txt": null, "new.txt": "old\n", "gone.txt": null, "d/lead.txt": "" });
  expect(await repo.at("d").ok("status")).toBe(
    "On branch main\n\nModified:\n  lyrics.txt\n\nAdded:\n  d/lead.txt\n\nDeleted:\n  gone.txt\n\nRenamed:\n  old.txt -> new.txt\n",
  );
  expect(await repo.ok("status", "--porcelain")).toBe(
    "## main\n M lyrics.txt\n A d/lead.txt\n A new.txt\n D gone.txt\n D old.txt\n",
  );
  const second = await repo.json("commit", "-m", "Second", "-m", "With a body");
  expect(await repo.at("..").ok("-C", "work", "log", "--onel")).toBe(
    `${second.commit_id.slice(0, 12)} (HEAD -> main) Second\n${first.commit_id.slice(0, 12)} First draft\n`,
  );
});

test.skipIf(COMPACT)("a commit is stored as Python stores it, with provenance and modes", async () => {
  const repo = await startScenario({
    env: { MUSE_AGENT_ID: "from-env", MUSE_MODEL_ID: "𝄞".repeat(300), MUSE_PROMPT_HASH: "abc" },
  });
  await repo.commit({ a: "one", b: "gone" });
  repo.write({ a: "two", b: null, 'é"': "new" });
  fs.chmodSync(repo.path("a"), 0o755);
  const { commit_id } = await repo.json("commit", "-m", "clé", "--agent-id", "from-flag", "--section", "chorus");
  const record = JSON.parse(repo.read(`.muse/commits/${commit_id}.json`));
  expect(Object.keys(record).join(" ")).toBe(
    "commit_id repo_id branch snapshot_id message committed_at parent_commit_id parent2_commit_id author metadata structured_delta sem_ver_bump breaking_changes agent_id model_id toolchain_id prompt_hash signature signer_key_id format_version reviewed_by test_runs",
  );
  expect(record).toMatchObject({
    commit_id: commitIdOf(record),
    agent_id: "from-flag",
    model_id: "𝄞".repeat(256),
    prompt_hash: "abc",
    metadata: { section: "chorus", executable: '["a"]' },
  });
  expect(record.structured_delta.ops.map(({ op, address }) => `${op} ${address}`)).toEqual([
    'insert é"',
    "delete b",
    "replace a",
  ]);
  expect(JSON.parse(repo.read(`.muse/snapshots/${record.snapshot_id}.json`)).manifest).toEqual({
    a: hashOf("two"),
    'é"': hashOf("new"),
  });
  expect([repo.read(".muse/refs/heads/main"), repo.read(".muse/HEAD")]).toEqual([commit_id, "ref: refs/heads/main\n"]);
  expect(repo.read(".muse/logs/HEAD")).toMatch(
    new RegExp(`^${record.parent_commit_id} ${commit_id} tester \\d+ \\+0000\tcommit: clé\n$`, "m"),
  );
});

test("each domain tracks its own files, and a file in HEAD stays tracked", async () => {
  const files = {
    ".env": "",
    "id.key": "",
    ".notes": "",
    "node_modules/x/a": "",
    "a.tmp": "",
    build: "",
    "x/.git/config": "",
  };
  const midi = await startScenario();
  midi.write(files);
  expect((await midi.dirty()).added).toEqual(["build", "node_modules/x/a"]);

  const code = await startScenario({ init: { domain: "code" } });
  code.write(files);
  expect((await code.dirty()).added).toEqual([".museattributes", ".museignore", ".notes", "build"]);
  await code.commit({ "out/a": "one", ".museignore": "!.env\n*.tmp" });
  await code.commit({ ".museignore": "out/\n*.tmp" });
  code.write({ "out/a": "two", "out/b": "", ".env": "x" });
  const status = await code.call("status", { ignored: true });
  expect(status).toMatchObject({ added: [], modified: [".env", "out/a"] });
  expect(status.ignored).toEqual(
    expect.arrayContaining([
      { path: "out/b", pattern: "out/", source: ".museignore" },
      { path: "node_modules/", pattern: "node_modules/", source: "built-in" },
    ]),
  );
});

test("status and commit honour a stage that Python left", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.commit({ a: "one", b: "one", c: "one" });
  const id = hashOf("staged");
  const entries = { a: { object_id: id, mode: "M", staged_at: "" }, b: { object_id: "", mode: "D", staged_at: "" } };
  repo.write({
    [`.muse/objects/${id.slice(0, 2)}/${id.slice(2)}`]: "staged",
    ".muse/code/stage.json": JSON.stringify({ version: 1, entries }),
  });
  repo.write({ a: "later", b: null, c: "two", d: "" });
  expect(await repo.ok("status", "-s")).toBe("MM a\nD  b\n M c\n?? d\n");
  expect((await repo.call("diff", { staged: true })).files.map(({ path, new_id }) => [path, new_id])).toEqual([
    ["a", id],
    ["b", null],
  ]);
  expect(await repo.call("commit")).toMatchObject({ files_modified: 1, files_removed: 1, files_added: 0 });
  expect(await repo.call("status")).toMatchObject({ staged: {}, added: ["d"], modified: ["a", "c"], deleted: [] });
});

test("log filters, and draws merges", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  await repo.call("merge", { branch: "side" });
  await repo.call("commit", { allow_empty: true, message: "labelled", author: "Agent-7", track: "bass" });
  expect((await repo.ok("log", "--graph")).replace(/[0-9a-f]{12} /g, "")).toBe(
    "* (HEAD -> main) labelled\n*   Merge side into main\n|\\\n* | ours\n| * (side) theirs\n|/\n* base\n",
  );
  const messages = async (...args) => (await repo.json("log", ...args)).map(({ message }) => message);
  expect(await messages("-2")).toEqual(["labelled", "Merge side into main"]);
  expect(await messages("--author", "agent", "--track", "bass", "--since", "yesterday")).toEqual(["labelled"]);
  expect(await messages("--until", "2001-01-01")).toEqual([]);
  expect(await messages("HEAD~2..side")).toEqual(["theirs"]);
  expect((await repo.call("log", { paths: ["b"] })).map(({ message }) => message)).toEqual(["ours"]);
});

test("config keeps what it does not know, and guards what it should", async () => {
  const repo = await startScenario();
  repo.write({
    ".muse/config.toml": '\ufeff[domain]\r\nmy.key = "old"\r\n[remotes.origin]\r\nurl = "/x"\r\n[later]\r\nn = 1\r\n',
  });
  await repo.call("config.set", { key: "domain.my.key", value: 'a "b"' });
  await repo.call("config.set", { key: "domain.__proto__", value: "p" });
  await repo.call("config.set", { key: "user.author", value: "Me" });
  expect(await repo.json("config", "show")).toMatchObject({
    user: { author: "Me" },
    remotes: { origin: "/x" },
    domain: { "my.key": 'a "b"' },
  });
  expect(await repo.ok("config", "get", "domain.__proto__")).toBe("p\n");
  expect(repo.read(".muse/config.toml")).toMatch(/\[later\]\nn = 1[\s\S]*name = "Me"/);
  for (const [key, value, code] of [
    ["auth.token", "x", "blocked-key"],
    ["remotes.a.url", "x", "blocked-key"],
    ["user.nmae", "x", "unknown-key"],
    ["hub.url", "http://hub.example", "bad-value"],
  ]) {
    expect(await repo.refusal("config.set", { key, value })).toBe(code);
  }
  expect((await repo.muse("config", "get", "user.email")).exitCode).toBe(1);
});

test("init takes Python's extra flags", async () => {
  const repo = await startScenario({ init: false });
  repo.write({ "../template/d/a": "seed" });
  const first = await repo.json("init", "-d", "code", "--template", "../template", "--default-branch", "trunk");
  const head = await repo.commit({});
  expect(await repo.json("init", "--force")).toEqual({ ...first, reinitialised: true });
  expect(await repo.call("status")).toMatchObject({ ...CLEAN, branch: "trunk", head });
  expect(repo.read("d/a")).toBe("seed");
  const bare = repo.at("../bare");
  await bare.ok("init", "--bare");
  expect([fs.readdirSync(bare.root), await bare.refusal("commit")]).toEqual([[".muse"], "bare-repository"]);
});
