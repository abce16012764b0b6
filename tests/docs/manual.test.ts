import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { startScenario } from "../support/scenario.ts";

const PAGES = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const read = (page) => readFileSync(page, "utf8");

test("every link leads to a file, and the README lists every page", () => {
  const broken = ["README.md", ...PAGES].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)]
      .filter(([, target]) => !existsSync(join(dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
  expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the everyday workflow runs as written", async () => {
  const repo = await startScenario({ init: false });
  const blocks = [...read("docs/workflow.md").matchAll(/```sh\n(.*?)```/gs)].map(([, script]) => script);
  expect(await repo.shell(`set -e\n${blocks.join("")}`)).toMatchObject({ exitCode: 0, stderr: "" });
  expect(repo.files()).toEqual({ "lyrics.txt": "verse\nchorus\nbridge?\n" });
});
