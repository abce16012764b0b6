import { truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { needPrograms } from "../support/needs.ts";
import { startScenario } from "../support/scenario.ts";
import { openTerminal } from "../support/terminal.ts";

const bash = (repo) => openTerminal(repo, ["bash", "--norc"], { PS1: ">" });

test("mistakes get a suggestion on stderr and exit with 1", async () => {
  const repo = await startScenario();
  for (const [args, message] of [
    [["stauts"], "Did you mean status?"],
    [["config", "shwo"], "Did you mean show?"],
    [["status", "--shrot"], "Did you mean --short?"],
    [["log", "-n", "many"], '--limit takes a whole number, not "many"'],
    [["log", "--format", "xml"], "--format is one of text, json"],
    [["add", "."], "muse code add"],
    [["checkout", "-f", "main"], "To force, write --force"],
    [["config", "get"], "missing required argument"],
    [["-C", "nowhere", "status"], "is not a folder"],
  ]) {
    expect(await repo.muse(...args)).toEqual({ exitCode: 1, stdout: "", stderr: expect.stringContaining(message) });
  }
  expect(await repo.ok("--version")).toMatch(/^muse \d+\.\d+\.\d+\n$/);
  expect(await repo.ok("--help")).toMatch(/^ {2}commit +Record/m);
  expect(await repo.ok("help", "stash")).toMatch(/Usage: muse stash[\s\S]*^ {2}pop /m);
});

test("users' text stays text, and a closed pipe is quiet", async () => {
  const repo = await startScenario();
  repo.write({ "a\nM b": "" });
  expect(await repo.ok("status", "-s")).toBe('A "a\\nM b"\n');
  await repo.commit({}, `\x1b]0;owned\x07 --amend${"\nline".repeat(50_000)}`);
  expect(await repo.ok("log", "--oneline")).toContain("\\x1b]0;owned\\x07 --amend");
  expect(await repo.shell("set -o pipefail; muse log | head -c 6")).toEqual({
    exitCode: 0,
    stdout: "commit",
    stderr: "",
  });
});

test("a terminal gets colour and a pager, unless told otherwise", async (context) => {
  needPrograms(context, "tmux");
  const repo = await startScenario();
  await repo.commit({ a: "" }, "line\n".repeat(100));
  repo.write({ plain: "" });
  const terminal = bash(repo);
  terminal.enter("NO_COLOR=1 muse status -s; muse status -s; MUSE_PAGER='wc -l' muse log; echo end$?");
  await terminal.untilShown(/^A plain\nA plain\n10\d\nend0/m);
  expect(
    terminal
      .screen("-e")
      .split("\n")
      .filter((line) => line.endsWith(" plain"))
      .map((line) => line.includes("\x1b[32m")),
  ).toEqual([false, true]);
});

test("long work shows a progress bar, and Ctrl-C cancels it cleanly", async (context) => {
  needPrograms(context, "tmux");
  const repo = await startScenario();
  repo.write({ "take.wav": "" });
  truncateSync(repo.path("take.wav"), 8 * 2 ** 30);
  const terminal = bash(repo);
  terminal.enter("muse commit -m big; echo end$?");
  await terminal.untilShown(/░ \d+%/);
  terminal.press("C-c");
  await terminal.untilShown(/error: Cancelled\.\nend130/);
  expect(await repo.head()).toBeNull();
});
