import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { fnmatch } from "../../src/common/fnmatch.ts";
import { decodeSettings } from "../../src/core/disk/documents.ts";
import { IgnoreRules, parseIgnoreFile } from "../../src/core/ignore/rules.ts";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";

const ignoredBy = (rules: IgnoreRules, paths: string[]) => paths.filter((path) => rules.matchPath(path) !== null);

test("patterns mean what they mean to git", async (context) => {
  needPrograms(context, "git");
  const repo = await startScenario({ init: false });
  const paths = [
    "a.tmp",
    "A.TMP",
    "x/y/a.tmp",
    "out/f",
    "x/out/d/f",
    "y/out",
    "docs/a.md",
    "docs/d/a.md",
    "x/docs/a.md",
    "(a|b)",
    "a+b",
    "{a,b}",
    "!x",
    "#y",
    "b",
    "t [1].wav",
    "t 1.wav",
    ".h/c.c",
    "é.cc",
    '"q"',
    "$x^",
  ];
  repo.write(Object.fromEntries(paths.map((path) => [path, ""])));
  const git = (...args) => execFileSync("git", args, { cwd: repo.root, env: repo.env, encoding: "utf8" });
  git("init", "-q");
  const lists = [
    "*.tmp",
    "/*.tmp",
    "**/a.tmp",
    "out",
    "out/",
    "/out/",
    "docs/*.md",
    "docs/**/*.md",
    "docs/**",
    "x/**/f",
    "(a|b)",
    "a+b",
    "{a,b}",
    "\\!x",
    "\\#y",
    "#y",
    "[!a]",
    "[a-c]",
    "?.c",
    "t [1].wav",
    "t \\[1\\].wav",
    "b  ",
    "a**p",
    '"q"',
    "$x^",
    "*\n!*/\n!*.c",
    "*.md\n!docs/",
    "[[:upper:]].*",
  ];
  for (const list of lists) {
    repo.write({ ".git/info/exclude": list });
    const expected = git("ls-files", "-z", "--others", "--ignored", "--exclude-standard").split("\0").filter(Boolean);
    expect(ignoredBy(new IgnoreRules([], list.split("\n")), paths).sort(), list).toEqual(expected.sort());
  }
});

test("a later ! reaches below an ignored folder, and only then is the folder read", () => {
  const rules = new IgnoreRules([], ["out/", "tmp/", "!out/keep/*.mid"]);
  expect(ignoredBy(rules, ["out/a.mid", "out/keep/a.mid", "out/keep/a.wav"])).toEqual(["out/a.mid", "out/keep/a.wav"]);
  expect(
    ["out", "out/keep", "out/other", "tmp"].map((folder) => rules.prunes(folder, rules.matchPath(folder, true))),
  ).toEqual([false, false, true, true]);
});

test("only a ! with a slash reaches into a folder that the domain skips", () => {
  const rules = new IgnoreRules(["node_modules/", ".env.*"], ["node_modules/", "!.env.example", "!node_modules/own/"]);
  expect(ignoredBy(rules, [".env.example", "node_modules/x/.env.example", "node_modules/own/a.js"])).toEqual([
    "node_modules/x/.env.example",
  ]);
});

test("the file reads the same however it was saved", () => {
  const toml =
    '# Mine\n[global]\npatterns = ["é*"]\n[domain.midi]\npatterns = ["*.bak"]\n[domain.code]\npatterns = ["x"]\n';
  const wide = Buffer.from(`\ufeff${toml}`, "utf16le");
  for (const bytes of [
    Buffer.from(`\ufeff${toml.replaceAll("\n", "\r\n")}`),
    wide,
    Buffer.from(wide).swap16(),
    wide.subarray(2),
  ]) {
    expect(parseIgnoreFile(decodeSettings(bytes, "f"), "midi", "f")).toEqual(["é*", "*.bak"]);
  }
  expect(parseIgnoreFile("[abc].txt\n*.o", "midi", "f")).toEqual(["[abc].txt", "*.o"]);
});

test("a file that would be misread is refused, with its line", () => {
  expect(() => parseIgnoreFile('[global]\npatterns = ["a"', "midi", ".museignore")).toThrow(/\.museignore: line 2/);
  expect(() => parseIgnoreFile('[global]\npattern = ["a"]', "midi", "f")).toThrow("pattern");
  expect(() => parseIgnoreFile("*a*a*a*a*a*b", "midi", "f")).toThrow("wildcards");
  expect(() => decodeSettings(Buffer.from("a\ncafé", "latin1"), "f")).toThrow("line 2: the text is not UTF-8");
});

test("in fnmatch, * crosses folders", () => {
  expect([
    fnmatch("drums/*", "drums/a/b.mid"),
    fnmatch("*.[!t]id", "x/a.mid"),
    fnmatch("[a-c]?", "b𝄞"),
    fnmatch("a[", "a["),
  ]).not.toContain(false);
  expect([
    fnmatch("drums/*", "x/drums/a"),
    fnmatch("*a*a*a*a*a*a*a*b", "a".repeat(200)),
    fnmatch("[!a]", "a"),
  ]).not.toContain(true);
});
