import { createHash, createHmac } from "node:crypto";
import { describe, expect, test } from "vitest";
import { seeded } from "../support/random.ts";
import { COMPACT, startScenario } from "../support/scenario.ts";

const numbered = (changed = {}) =>
  Array.from({ length: 10 }, (_, at) => `${changed[at + 1] ?? `line ${at + 1}`}\n`).join("");

describe("blame", () => {
  test("follows both sides of a merge, through a rename with an edit", async () => {
    const repo = await startScenario();
    const { base, ours, theirs } = await repo.diverge(
      { "old.txt": numbered() },
      { "old.txt": null, "sub/new.txt": `top\n${numbered()}` },
      { "old.txt": numbered({ 9: "theirs" }) },
    );
    await repo.call("merge", { branch: "side" });
    const lines = await repo.at("sub").call("blame", { path: "new.txt" });
    expect(lines.map(({ commit_id }) => commit_id)).toEqual([ours, ...Array(8).fill(base), theirs, base]);
    expect(lines[9]).toMatchObject({ line: 10, content: "theirs", original_path: "old.txt", original_line: 9 });
    expect(await repo.ok("blame", "sub/new.txt", "-L", "1,+2", "--short", "4")).toMatch(
      new RegExp(
        `^${ours.slice(0, 4)} sub/new.txt \\(tester [-\\d]{10} 1\\) top\n${base.slice(0, 4)} old.txt .* line 1\n$`,
      ),
    );
  });

  test("a merge is blamed only for what its resolution wrote", async () => {
    const repo = await startScenario();
    const { ours, theirs } = await repo.diverge({ a: "base\n" }, { a: "ours\n" }, { a: "theirs\n" });
    await repo.call("merge", { branch: "side" });
    const merge = await repo.commit({ a: "theirs\nglue\nours\n" });
    expect((await repo.call("blame", { path: "a" })).map(({ commit_id }) => commit_id)).toEqual([theirs, merge, ours]);
  });

  test("saving with other line ends or as UTF-16 takes no line, and unsaved lines have no commit", async () => {
    const repo = await startScenario();
    const first = await repo.commit({ a: "größe\ntwo" });
    const second = await repo.commit({ a: Buffer.from("\ufeffgröße\r\ntwo\r\nthree\r\n", "utf16le") });
    const lines = await repo.call("blame", { path: "a", contents: "new\ngröße\ntwo\nthree\n" });
    expect(lines.map(({ content, commit_id }) => [content, commit_id])).toEqual([
      ["new", "0".repeat(64)],
      ["größe", first],
      ["two", first],
      ["three", second],
    ]);
    const porcelain = await repo.ok("blame", "a", "--porcelain", "--ref", "HEAD~1");
    expect(JSON.parse(porcelain.split("\n")[0])).toMatchObject({ lineno: 1, content: "größe" });
  });

  test("credits the notes of a MIDI file, under the same keys", async () => {
    const repo = await startScenario();
    const song = (...pitches: number[]) => {
      const events = [...pitches.flatMap((pitch) => [0, 0x90, pitch, 80, 96, 0x80, pitch, 0]), 0, 0xff, 0x2f, 0];
      const header = Buffer.from("MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0", "latin1");
      return Buffer.concat([header, Buffer.from([events.length, ...events])]);
    };
    const first = await repo.commit({ "song.MID": song(60) }, "Root");
    const second = await repo.commit({ "song.MID": song(60, 64) }, "Third");
    expect(await repo.json("blame", "song.MID")).toMatchObject([
      { line: 1, content: "C4 at bar 1, beat 1", commit_id: first, author: "tester", message: "Root" },
      { line: 2, commit_id: second, committed_at: (await repo.call("show")).committed_at, note: { pitch: 64 } },
    ]);
    expect(await repo.ok("blame", "song.MID", "--ref", "HEAD~1")).toMatch(/\n.* C4 .*Root\n$/);
  });

  test("refuses what has no lines", async () => {
    const repo = await startScenario();
    await repo.commit({ "take.wav": "RIFF\0", "sub/a": "one\n", empty: "" });
    expect(await repo.refusal("blame", { path: "take.wav" })).toBe("not-text");
    expect(await repo.refusal("blame", { path: "sub" })).toBe("unknown-path");
    expect(await repo.refusal("blame", { path: "sub/a", start_line: 2 })).toBe("bad-range");
    expect(await repo.call("blame", { path: "empty" })).toEqual([]);
  });
});

test("describe takes the nearest tag through either parent, and a name before a label", async () => {
  const repo = await startScenario();
  const { base, theirs } = await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  await repo.call("merge", { branch: "side" });
  const head = await repo.head();
  expect(await repo.call("describe")).toMatchObject({ tag: null, name: head.slice(0, 12) });
  expect(await repo.refusal("describe", { require_tag: true })).toBe("no-tag");
  await repo.call("tag", { name: "v1", commit: base });
  await repo.call("tag", { name: "demo", commit: theirs });
  await repo.call("tag.add", { name: "emotion:calm", commit: theirs });
  expect((await repo.call("describe")).name).toBe("demo~1");
  expect((await repo.call("describe", { ref: base })).name).toBe("v1");
  const { name } = await repo.call("describe", { match: "v*", long: true });
  expect(name).toBe(`v1-2-g${head.slice(0, 12)}`);
  expect((await repo.call("show", { ref: name })).commit_id).toBe(head);
});

test("a release names its commit, and describe takes it once it is published", async () => {
  const repo = await startScenario();
  const first = await repo.commit({ a: "" });
  await repo.ok("release", "add", "v1.0.0");
  await repo.commit({ b: "" });
  await repo.ok("release", "add", "v1.1.0", "--draft");
  expect((await repo.call("describe")).name).toBe("v1.0.0~1");
  expect((await repo.call("show", { ref: "v1.1.0~1" })).commit_id).toBe(first);
  await repo.call("tag", { name: "v1.0.0" });
  expect(await repo.refusal("show", { ref: "v1.0.0" })).toBe("ambiguous-revision");
  expect((await repo.call("show", { ref: "releases/v1.0.0" })).commit_id).toBe(first);
});

test("shortlog counts merged work once, and other branches with --all", async () => {
  const repo = await startScenario();
  expect(await repo.call("shortlog")).toEqual([]);
  await repo.diverge({ a: "" }, { b: "" }, { c: "" });
  await repo.call("merge", { branch: "side" });
  await repo.call("checkout", { target: "side" });
  await repo.call("commit", { allow_empty: true, author: "bot", agent_id: "agent-7" });
  await repo.call("commit", { allow_empty: true, author: "", agent_id: "agent-8" });
  const counts = async (params) =>
    (await repo.call("shortlog", params)).map(({ author, count }) => `${author} ${count}`);
  expect(await counts({ branch: "main" })).toEqual(["tester 4"]);
  expect(await counts({ all: true })).toEqual(["agent-8 1", "bot 1", "tester 4"]);
  expect(await counts({ all: true, numbered: true, email: true })).toEqual([
    "tester 4",
    "agent-8 1",
    "bot <agent-7> 1",
  ]);
  expect(await counts({ limit: 1 })).toEqual(["agent-8 1"]);
});

test.skipIf(COMPACT)("annotate changes only its two fields, and can be undone", async () => {
  const repo = await startScenario();
  const file = `.muse/commits/${await repo.commit({ a: "" })}.json`;
  const record = { ...JSON.parse(repo.read(file)), future: [1] };
  repo.write({ [file]: JSON.stringify(record) });
  expect(await repo.ok("annotate")).toBe("reviewed-by: (none)\ntest-runs:   0\n");
  await repo.ok("annotate", "HEAD", "--reviewed-by", " mix , edit,", "--test-run");
  await repo.call("annotate", { reviewed_by: ["mix"], test_run: true });
  expect(JSON.parse(repo.read(file))).toEqual({ ...record, reviewed_by: ["edit", "mix"], test_runs: 2 });
  await repo.call("undo");
  expect(await repo.ok("show")).toContain("Reviewed by: edit, mix\nTest runs:   1\n");
});

test("commit --sign signs with the agent's key, and show checks it", async () => {
  const repo = await startScenario();
  const params = { allow_empty: true, sign: true, agent_id: "team/one", message: "Signed" };
  expect((await repo.call("commit", params)).warnings).toEqual([expect.stringContaining("keys/team_one.key")]);
  expect((await repo.call("show")).signature_status).toBe("unsigned");

  repo.write({ ".muse/keys/team_one.key": "secret\n" });
  const { commit_id } = await repo.call("commit", params);
  expect(await repo.call("show")).toMatchObject({
    signature: createHmac("sha256", "secret\n").update(commit_id).digest("hex"),
    signer_key_id: createHash("sha256").update("secret\n").digest("hex").slice(0, 16),
    signature_status: "good",
  });
  const file = `.muse/commits/${commit_id}.json`;
  repo.write({
    [file]: JSON.stringify({ ...(await repo.call("plumbing.read-commit", { commit: commit_id })), message: "Forged" }),
  });
  expect((await repo.call("show")).signature_status).toBe("bad");
  repo.write({ ".muse/keys": null });
  expect((await repo.call("show")).signature_status).toBe("unknown key");
});

describe("content-grep", () => {
  test("searches the commit's UTF-8 text, whatever its size or line ends", async () => {
    const repo = await startScenario();
    const filler = "größe é\n".repeat(200_000);
    await repo.commit({
      "dos.txt": "\ufeffchord: Cm7\r\nrest\r\n",
      "large.txt": `${filler}\nchord: Cm7`,
      "late.bin": `chord: Cm7\n${filler}\0`,
      "latin.txt": Buffer.from("chord: Cm7\né", "latin1"),
    });
    repo.write({ "unsaved.txt": "chord: Cm7" });
    const found = await repo.call("content-grep", { pattern: "^CHORD: cm7$", ignore_case: true });
    expect(found.map(({ path, matches }) => [path, matches])).toEqual([
      ["dos.txt", [{ line_number: 1, text: "chord: Cm7" }]],
      ["large.txt", [{ line_number: 200_002, text: "chord: Cm7" }]],
    ]);
    expect(await repo.ok("content-grep", "-c", "-p", "é$|Cm7", "--", "large.txt")).toBe("large.txt:200001\n");
  });

  test("a pathological pattern is stopped, and the daemon answers meanwhile", async () => {
    const repo = await startScenario();
    await repo.commit({ a: `${"a".repeat(60)}!` });
    const search = repo.refusal("content-grep", { pattern: "(a+)+$" });
    expect(await Promise.race([search, repo.call("status").then(() => "answered")])).toBe("answered");
    expect(await search).toBe("pattern-too-slow");
    expect(await repo.call("content-grep", { pattern: "!" })).toHaveLength(1);
  });
});

describe("doctor", () => {
  const trouble = async (repo) => {
    const { exitCode, stdout } = await repo.muse("doctor", "--json");
    return { exitCode, found: JSON.parse(stdout).findings.filter(({ level }) => level !== "ok") };
  };
  const finding = (check, fix) => expect.objectContaining({ check, fix: expect.stringContaining(fix) });

  test("finds nothing in good order, and otherwise gives a fix for each finding", async () => {
    const repo = await startScenario({ ownDaemon: true, env: { SHELL: "/bin/zsh" } });
    const home = repo.at(repo.env.HOME);
    home.write({ ".zshrc": 'source "$(muse shell path)"\n' });
    await repo.untilWatching();
    expect(await trouble(repo)).toEqual({ exitCode: 0, found: [] });

    await repo.commit({ a: "" });
    await repo.call("worktree.add", { path: "../gone" });
    await repo.call("config.set", { key: "daemon.watch", value: "never" });
    repo.write({ "../gone": null, ".museattributes": "[[rules" });
    home.write({ ".zshrc": "plugins=(git) # muse\n", ".oh-my-zsh/oh-my-zsh.sh": "" });
    expect(await trouble(repo)).toEqual({
      exitCode: 1,
      found: [
        finding("worktree", "daemon.watch auto"),
        finding("settings", "Correct the file"),
        finding("links", "muse worktree prune"),
        finding("shell", "muse shell install"),
      ],
    });
  });

  test("reports a file in the socket's place", async () => {
    const repo = await startScenario({ init: false });
    repo.write({ taken: "" });
    repo.env.MUSE_SOCKET = repo.path("taken");
    expect(await trouble(repo)).toEqual({ exitCode: 1, found: [finding("socket", "MUSE_SOCKET")] });
  });
});

test("blame agrees with the true author of every line, over random edits, merges and renames", async () => {
  const repo = await startScenario();
  const random = seeded(5);
  const writers = new Map();
  const fileName = () => Object.keys(repo.files())[0];
  // Each branch keeps to its own half, so that the merges are clean.
  const edit = async (tag: string, half: number) => {
    const halves = repo
      .read(fileName())
      .split("middle\n")
      .map((text) => text.split(/(?<=\n)/));
    halves[half].splice(1 + random.below(halves[half].length - 2), random.below(2), `${tag}\n`);
    writers.set(tag, await repo.commit({ [fileName()]: halves.map((lines) => lines.join("")).join("middle\n") }));
  };
  const first = await repo.commit({ song: `${numbered()}middle\n${numbered().toUpperCase()}` });
  for (let round = 0; round < 5; round++) {
    await repo.call("checkout", { target: `side-${round}`, create: true });
    for (const step of "ab") await edit(`side ${round}${step}`, 0);
    if (random.chance(0.6)) await repo.commit({ [`song-${round}`]: repo.read(fileName()), [fileName()]: null });
    await repo.call("checkout", { target: "main" });
    for (const step of "ab") await edit(`main ${round}${step}`, 1);
    await repo.call("merge", { branch: `side-${round}` });
  }
  const lines = await repo.call("blame", { path: fileName() });
  expect(lines.map(({ commit_id }) => commit_id)).toEqual(lines.map(({ content }) => writers.get(content) ?? first));
  expect(new Set(lines.map(({ original_path }) => original_path)).size).toBeGreaterThan(2);
});
