import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { installPackage } from "../support/package.ts";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

test("the plugin guide leads from --new to a clean merge with the installed package", {
  timeout: 300_000,
}, async () => {
  const installed = await startScenario({ init: false, ownDaemon: true });
  await installPackage(installed);
  // Outside the installation, so that the plugin cannot find the package by looking upwards.
  let here = installed.at("../user");
  const guide = readFileSync(`${PROJECT}/docs/extending/plugin-guide.md`, "utf8");
  for (const [, file, block] of guide.matchAll(/^```\w+(?: title="(.*)")?\n([\s\S]*?)^```$/gm)) {
    if (file !== undefined) here.write({ [file]: block });
    for (const step of file === undefined ? block.split(/^\$ /m).slice(1) : []) {
      const [command, ...shown] = step.trimEnd().split("\n");
      const outcome = await here.shell(command);
      expect(outcome, command).toMatchObject({ exitCode: 0, stderr: "" });
      for (const line of shown) expect(outcome.stdout, command).toContain(line);
      if (command.startsWith("cd ")) here = here.at(command.slice(3));
    }
  }
  expect(here.read("genes.fasta")).toBe(">insulin\nGTGGCCCTGTGA\n>primer\nGATTACA\n");
  expect((await here.call("log"))[0].parent2_commit_id).not.toBeNull();
  expect((await here.shell("readlink -f ../genomics/node_modules/muse-vcs")).stdout).toBe(
    `${installed.path("node_modules/muse-vcs")}\n`,
  );
});
