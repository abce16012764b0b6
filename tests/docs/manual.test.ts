import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { LAYERS } from "../../scripts/imports/layers.mjs";
import { midiBytes } from "../../scripts/midi-bytes.mjs";
import { startScenario } from "../support/scenario.ts";

const PAGES = readdirSync("docs", { recursive: true })
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`)
  .concat("CONTRIBUTING.md");
const isGenerated = (page) => /\/(commands|methods)\//.test(page);
const read = (page) => readFileSync(page, "utf8");
const scriptsOf = (page) => [...read(page).matchAll(/```sh\n(.*?)```/gs)].map(([, script]) => `set -e\n${script}`);

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page) {
  const headings = [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split("#");
  const target = path === "" ? page : join(dirname(page), path);
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test("every link leads to a file and its heading, and the README lists every page", () => {
  const broken = ["README.md", ...PAGES].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)]
      .filter(([, link]) => !leadsSomewhere(page, link))
      .map(([, link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
  expect(PAGES.filter((page) => !isGenerated(page) && !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the architecture lists the layers in their order", () => {
  for (const [top, layers] of Object.entries(LAYERS)) {
    const table = read("docs/architecture.md").split(`| \`src/${top}\` |`)[1].split("\n\n")[0];
    const listed = [...table.matchAll(/^\| (`.*?`) \|/gm)].flatMap(([, cell]) => cell.replaceAll("`", "").split(", "));
    expect(listed).toEqual(layers.filter((layer) => !layer.endsWith(".ts")));
  }
});

test.each(["docs/architecture.md", "docs/internals/storage.md", "docs/internals/testing.md", "CONTRIBUTING.md"])(
  "the source files that %s names exist",
  (page) => {
    const named = [...read(page).matchAll(/`((?:src|tests|scripts|cli|core|daemon|plugins|rpc)\/[\w./-]+)`/g)];
    expect(named.length).toBeGreaterThan(0);
    expect(named.map(([, path]) => path).filter((path) => !existsSync(path) && !existsSync(`src/${path}`))).toEqual([]);
  },
);

test("the everyday workflow runs as written", async () => {
  const repo = await startScenario({ init: false });
  expect(await repo.shell(scriptsOf("docs/everyday/workflow.md").join(""))).toMatchObject({ exitCode: 0, stderr: "" });
  expect(repo.files()).toEqual({ "lyrics.txt": "verse\nchorus\nbridge?\n" });
});

test("the tutorial's song ends up higher and softer, until the merge is undone", async () => {
  const repo = await startScenario({ init: false });
  const melody = [
    { pitch: 60, velocity: 80 },
    { pitch: 64, velocity: 100 },
  ];
  repo.write({ "song.mid": midiBytes({ Melody: melody }) });
  const notes = async () =>
    (await repo.json("midi", "notes", "song.mid")).notes.map(({ pitch, velocity }) => `${pitch} at ${velocity}`);
  const scripts = scriptsOf("docs/start/tutorial.md");
  const undo = scripts.pop();

  expect(await repo.shell(scripts.join(""))).toMatchObject({ exitCode: 0, stderr: "" });
  expect(await notes()).toEqual(["62 at 30", "66 at 70"]);
  expect(await repo.shell(undo)).toMatchObject({ exitCode: 0, stderr: "" });
  expect(await notes()).toEqual(["60 at 30", "64 at 70"]);
});
