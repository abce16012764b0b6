import { readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { PROJECT } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

test("the examples for integrators run, and print what the page says", async () => {
  const page = readFileSync(`${PROJECT}/docs/extending/integrating.md`, "utf8");
  const blocks = [...page.matchAll(/^```(\w+) ?(\S*)\n(.*?)^```$/gms)].map(([, language, name, text]) => ({
    language,
    name,
    text,
  }));
  expect(blocks.map(({ name }) => name).filter(Boolean)).toEqual([
    "editor.mjs",
    "open.sh",
    "daw.mjs",
    "mcp.json",
    "agent.mjs",
  ]);
  const repo = await startScenario({ ownDaemon: true });
  await repo.commit({ "lyrics.txt": "verse one\n" }, "Write the first verse");
  symlinkSync(`${PROJECT}/node_modules`, repo.path("../node_modules"));

  for (const [at, { language, name, text }] of blocks.entries()) {
    if (language === "json") repo.write({ [name]: text });
    else if (language === "sh") expect(await repo.shell(text), name).toMatchObject({ exitCode: 0 });
    else if (language === "js") {
      repo.write({ [`../${name}`]: text });
      expect(await repo.shell(`node ../${name}`), name).toEqual({
        exitCode: 0,
        stdout: blocks[at + 1].text,
        stderr: "",
      });
    } else expect(language).toBe("text");
  }
  expect(await repo.messages()).toEqual(["Add the settings", "Write the first verse"]);
});
