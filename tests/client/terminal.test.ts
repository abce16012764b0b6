import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

test("mistakes get a suggestion on stderr and exit with 1", async () => {
  const repo = await startScenario();
  for (const [args, message] of [
    [["stauts"], "Did you mean status?"],
    [["config", "shwo"], "Did you mean show?"],
    [["status", "--shrot"], "Did you mean --short?"],
    [["log", "-n", "many"], '--limit takes a whole number, not "many"'],
    [["log", "--format", "xml"], "--format is one of text, json"],
    [["rev-parse", "HEAD"], "muse plumbing rev-parse"],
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
