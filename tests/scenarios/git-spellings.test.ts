// A spelling from git works as in git, is refused with the right command, or keeps its released meaning and says so.

import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { formatInputs } from "../../src/cli/command.ts";
import { COMMANDS } from "../../src/cli/commands/index.ts";
import { Output } from "../../src/cli/output.ts";
import { parseArguments } from "../../src/cli/parsing/parse.ts";
import { note, songBytes, track } from "../midi/songs.ts";
import { needPrograms } from "../support/needs.ts";
import { CLEAN, startScenario } from "../support/scenario.ts";

const output = new Output({ terminal: { stdout: false, stderr: false }, write() {} });
const parse = async (name, ...args) => parseArguments(name, await COMMANDS[name](), args, output);
const parseLine = (line) => parse(...line.split(" "));
const optionsOf = (command) =>
  [...Object.values(command.inputs), ...Object.values(formatInputs(command))].filter(({ kind }) => kind === "option");

test("no option of any command takes the next flag for its value", async () => {
  let tried = 0;
  for (const [name, entry] of Object.entries(COMMANDS)) {
    const command = typeof entry === "function" ? await entry() : null;
    if (command === null || command.passThrough) continue;
    const spellings = optionsOf(command).flatMap(({ spellings }) => spellings);
    const flagsIn = (list) => list.flatMap((spelling) => spelling.match(/(?<=^| )-[\w-]+/g));
    for (const flag of flagsIn(spellings.filter((spelling) => spelling.includes("<")))) {
      // With no value after them, these are git's flags for a patch and for all files.
      if (["diff -p", "commit -a"].includes(`${name} ${flag}`)) continue;
      for (const next of [...flagsIn(spellings).slice(0, 3), "--help", "--"]) {
        await expect(parse(name, flag, next, "x"), `${name} ${flag} ${next}`).rejects.toThrow(flag);
        tried++;
      }
    }
  }
  expect(tried).toBeGreaterThan(1000);
});

test("none of git's own long options is taken for an abbreviation of another", async (context) => {
  needPrograms(context, "git");
  const repo = await startScenario({ init: false });
  const git = (...args) => execFileSync("git", args, { cwd: repo.root, env: repo.env, encoding: "utf8" });
  git("init", "-q");
  const shared =
    "add mv restore rm switch archive blame branch checkout cherry-pick clean clone commit describe fetch gc init log merge pull push rebase reset revert shortlog status tag";
  for (const name of shared.split(" ")) {
    const ours = optionsOf(await COMMANDS[name]()).flatMap(
      ({ spellings }) => spellings.join(" ").match(/--[\w-]+/g) ?? [],
    );
    const theirs = git(name, "--git-completion-helper-all").match(/--\w[\w-]*/g);
    const plain = await parse(name).catch(() => null);
    for (const option of theirs.filter((one) => !ours.includes(one) && ours.some((long) => long.startsWith(one)))) {
      const parsed = await parse(name, option).catch(() => plain);
      expect(parsed, `${name} ${option}`).toEqual(plain);
    }
  }
});

test.for([
  ["commit -amike -m Fix", "write --author"],
  ["commit -av", "write --author"],
  ["commit -m --amend", "--message=<text>"],
  ["tag -3", "-- before"],
  ["gc --prune", "--prune-now"],
  ["checkout -f", "--force"],
  ["checkout -f main", "--force"],
  ["checkout --theirs a", "muse resolve"],
  ["clone -j 4 there", "Leave it out"],
  ["log --grep a --grep b", "once for each"],
  ["rebase -m main side", "muse rebase UPSTREAM"],
  ["rebase -i HEAD~2", "--squash"],
])("`muse %s` is refused, with what to type instead", async ([line, hint]) => {
  await expect(parseLine(line)).rejects.toMatchObject({ hints: [expect.stringContaining(hint)] });
});

test.for([
  [["commit", "-a", "Writer", "-m", "- a list"], { author: "Writer", message: "- a list" }],
  [["commit", "-a", "--amend"], { all: true, author: undefined, amend: true }],
  [["commit", "-amFix"], { all: true, author: undefined, message: "Fix" }],
  [["commit", "-m", "Fix", "-a"], { all: true, author: undefined }],
  [["commit", "--", "-a"], { all: undefined, paths: ["-a"] }],
  [["commit", "-aWriter", "-m", "--verbose"], { author: "Writer", message: "--verbose" }],
  [["commit", "--message=--amend", "--allow"], { message: "--amend", amend: undefined, allow_empty: true }],
  [["commit", "--amend", "--no-edit", "--no-verify"], { amend: true }],
  [["merge", "--ff", "side"], { branch: "side", ff_only: undefined }],
  [["merge", "--ff-o", "side"], { ff_only: true }],
  [["revert", "-m", "2", "HEAD"], { mainline: 2, message: undefined }],
  [["cherry-pick", "-m1", "HEAD"], { mainline: 1, message: undefined }],
  [["revert", "-m", "2026", "HEAD"], { mainline: undefined, message: "2026" }],
  [["revert", "--message", "2", "--no", "HEAD"], { message: "2", no_commit: true }],
  [["diff", "-p", "--stat"], { path: [], stat: true }],
  [["log", "--f", "json", "-3"], { limit: 3, first_parent: undefined }],
  [["reflog", "-3"], { limit: 3, name: undefined }],
  [["show", "-1"], { revision: undefined }],
  [["archive", "-o", "-"], { output: "-" }],
])("%j is read as %j", async ([args, values]) => {
  expect(await parse(...args)).toMatchObject({ values, warnings: [] });
});

test.for([
  ["commit -e", { allow_empty: true }],
  ["merge -n side", { dry_run: true }],
  ["fetch -n", { dry_run: true }],
  ["log -g", { graph: true }],
  ["log --grep ^Fix", { grep: "^Fix" }],
  ["show -s", { stat: true }],
  ["status --porcelain -b", { branch: true }],
])("`muse %s` keeps its released meaning, and says that it is not git's", async ([line, values]) => {
  expect(await parseLine(line)).toMatchObject({ values, warnings: [expect.any(String)] });
});

test("what only the repository can tell apart is refused with the right command too", async () => {
  const repo = await startScenario();
  await repo.diverge({ a: "1" }, { a: "2" }, { b: "" });
  for (const [line, hint] of [
    ["diff -p HEAD~1", "muse diff HEAD~1"],
    ["reset a", "muse restore --staged PATH"],
    ["switch HEAD~1", "--detach"],
    ["branch -r topic", "Leave out the name"],
    ["branch -r -d side", "muse fetch --prune"],
  ]) {
    expect(await repo.muse(...line.split(" ")), line).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(hint),
    });
  }
  expect((await repo.call("branch")).branches.map(({ name }) => name)).toEqual(["main", "side"]);
});

test("a soft reset keeps what a commit would record, and a bare or mixed one unstages", async () => {
  const repo = await startScenario({ init: { domain: "code" } });
  await repo.commit({ a: "1", b: "1", gone: "1" });
  await repo.commit({ a: "2", added: "2", gone: null });
  repo.write({ b: "staged" });
  await repo.ok("code", "add", "b");
  await repo.ok("reset", "--soft", "HEAD~1");
  expect((await repo.ok("status", "-s")).split("\n").sort()).toEqual(["", "A  added", "D  gone", "M  a", "M  b"]);
  await repo.call("commit");
  expect(await repo.dirty()).toEqual(CLEAN);

  for (const args of [[], ["HEAD"], ["--mixed", "HEAD~1"]]) {
    repo.write({ b: "again" });
    await repo.ok("code", "add", "b");
    await repo.ok("reset", ...args);
    expect([(await repo.call("status")).staged, repo.read("b")]).toEqual([{}, "again"]);
  }
});

test.for(["patch -p1", "git apply"])("the output of diff is a whole patch for `%s`", async (program, context) => {
  needPrograms(context, program.split(" ")[0]);
  const repo = await startScenario({ init: { domain: "code" } });
  const body = "def total():\n    return 1\n\f\n";
  const before = {
    "shop.py": body,
    "old.js": "export const a = 1;\n",
    "gone.go": "package a\n",
    notes: "one\n",
    empty: "",
  };
  const marked = (...texts) => Object.fromEntries(texts.map((text, at) => [`marked${at}.cs`, `\ufeff${text}`]));
  Object.assign(before, marked("// a\r\n// b\r\n", "// a\n// b\n", "// a\n// b\n", "// a\n// b\n"));
  await repo.commit(before);
  repo.write({
    empty: null,
    ...marked("// a\r\n// c\r\n", "// c\n// b\n", "// c\n// a\n// b\n", "// b\n", "// new\n"),
  });
  repo.write({ "shop.py": body.replace("1", "2"), "old.js": null, "new.js": before["old.js"], "gone.go": null });
  repo.write({ "lib/added.rs": "fn main() {}", notes: "two\n" });
  const copy = repo.at("../copy");
  copy.write(before);
  expect(await repo.shell(`muse diff > ../patch && cd ../copy && ${program} < ../patch`)).toMatchObject({
    exitCode: 0,
    stderr: "",
  });
  expect(copy.files()).toEqual(repo.files());

  repo.write({ "song.mid": songBytes(track("Lead", note(60, 0))) });
  expect((await repo.muse("diff")).stderr).toContain("lacks the change to song.mid");
  repo.write({ notes: Buffer.from("café\n", "latin1"), "shop.py": Buffer.from(`\ufeff${body}`, "utf16le") });
  expect((await repo.muse("diff")).stderr).toContain("will not apply to notes and 1 more");
});

test("a path can exclude, or count from the root, as in git; other magic is refused", async () => {
  const repo = await startScenario();
  repo.write({ "a/one": "", "a/two": "", "b/one": "", ":!odd": "" });
  const added = async (folder, ...paths) => (await repo.at(folder).call("diff", { paths })).added;
  for (const magic of [":!", ":^", ":(exclude)"]) expect(await added(".", `${magic}a`)).toEqual([":!odd", "b/one"]);
  expect(await added(".", "a", ":!*two")).toEqual(["a/one"]);
  for (const magic of [":/", ":(top)"]) expect(await added("a", `${magic}b`)).toEqual(["b/one"]);
  expect(await added(".", ":!odd")).toEqual([":!odd"]);
  expect((await repo.at("a").call("clean", { dry_run: true, paths: [":!one"] })).removed).toEqual(["a/two"]);
  expect(await repo.refusal("diff", { paths: [":(icase)A"] })).toBe("usage");
});
