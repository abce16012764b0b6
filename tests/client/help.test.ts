import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/index.ts";
import { startScenario } from "../support/scenario.ts";

test("the help lists every command once, by task, with the everyday ones first", async () => {
  const help = await (await startScenario({ init: false })).ok("--help");
  const listed = [...help.matchAll(/^ {2}([a-z][\w-]*) /gm)].map(([, name]) => name);
  expect(listed.toSorted()).toEqual(
    Object.keys(COMMANDS)
      .filter((name) => !name.includes(" "))
      .sort(),
  );
  expect(listed.slice(0, 5)).toEqual(["init", "status", "diff", "commit", "log"]);
  expect(help).toMatch(/^Every day:\n {2}init .*^Branch and merge:\n {2}branch /ms);
});
