// `npm run docs` runs this with --update, which rewrites the files.
import { expect, test } from "vitest";
import { commandIndex, commandPage, completionTable } from "../../scripts/reference/commands.ts";
import { methodIndex, methodPage } from "../../scripts/reference/methods.ts";
import { COMMAND_AREAS } from "../../src/cli/commands/index.ts";
import { AREAS } from "../../src/rpc/methods/index.ts";
import { openRpcDocument } from "../../src/rpc/openrpc.ts";

test.each(Object.entries(COMMAND_AREAS))(
  "the page and completions of the %s commands are current",
  async (area, table) => {
    await expect(await commandPage(area, table)).toMatchFileSnapshot(`../../docs/reference/commands/${area}.md`);
    await expect(await completionTable(table)).toMatchFileSnapshot(`../../shell/commands/${area}.zsh`);
  },
);

test.each(Object.keys(AREAS))("the page of the %s methods is current", async (area) => {
  await expect(methodPage(area, openRpcDocument())).toMatchFileSnapshot(`../../docs/reference/methods/${area}.md`);
});

test("the lists of commands and methods are current", async () => {
  await expect(commandIndex(COMMAND_AREAS)).toMatchFileSnapshot("../../docs/reference/commands/README.md");
  const methods = methodIndex(Object.keys(AREAS), openRpcDocument());
  await expect(methods).toMatchFileSnapshot("../../docs/reference/methods/README.md");
});
