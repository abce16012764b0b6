// `npm run docs` runs this with --update, which rewrites the files.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commandPage, completionTable } from "../../scripts/reference/commands.ts";
import { methodPage } from "../../scripts/reference/methods.ts";
import { COMMAND_AREAS } from "../../src/cli/commands/index.ts";
import { AREAS } from "../../src/rpc/methods/index.ts";
import { openRpcDocument } from "../../src/rpc/openrpc.ts";

test.each(Object.entries(COMMAND_AREAS))(
  "the page and completions of the %s commands are current",
  async (area, table) => {
    await expect(await commandPage(area, table)).toMatchFileSnapshot(`../../docs/commands/${area}.md`);
    await expect(await completionTable(table)).toMatchFileSnapshot(`../../shell/commands/${area}.zsh`);
    expect(readFileSync("docs/cli.md", "utf8")).toContain(`(commands/${area}.md)`);
  },
);

test.each(Object.keys(AREAS))("the page of the %s methods is current", async (area) => {
  await expect(methodPage(area, openRpcDocument())).toMatchFileSnapshot(`../../docs/methods/${area}.md`);
  expect(readFileSync("docs/rpc.md", "utf8")).toContain(`(methods/${area}.md)`);
});
