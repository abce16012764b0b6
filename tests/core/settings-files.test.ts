import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readAttributes } from "../../src/core/merge/attributes.ts";

const FILE =
  '[[rules]]\npath = "drums/*"\ndimension = "notes"\nstrategy = "ours"\npriority = 10\ncomment = "a\u00a0`b`"\n';

function read(content: string | Buffer) {
  const root = mkdtempSync(join(tmpdir(), "muse-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  writeFileSync(join(root, ".museattributes"), content);
  return readAttributes(root).rules;
}

test.each([
  ["no-break spaces around the keys", FILE.replaceAll(" = ", "\u00a0=\u00a0")],
  ["a Markdown fence", `\`\`\`toml\n${FILE}\`\`\`\n`],
  ["a number in quotes", FILE.replace("10", '"10"')],
  ["capitals", FILE.replace("priority", "Priority").replace("ours", "Ours")],
  ["a comment in a Windows code page", Buffer.concat([Buffer.from("# Größe\r\n", "latin1"), Buffer.from(FILE)])],
])("a file of rules with %s reads like a clean one", (_, content) => {
  expect(read(content)).toEqual([
    {
      path_pattern: "drums/*",
      dimension: "notes",
      strategy: "ours",
      priority: 10,
      comment: "a\u00a0`b`",
      source_index: 0,
    },
  ]);
});

test("a value in a code page is refused with its line, and not guessed", () => {
  expect(() => read(Buffer.from(`# Größe\n${FILE.replace("drums", "Flöte")}`, "latin1"))).toThrow("line 3");
});
