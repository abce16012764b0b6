import { expect, test } from "vitest";
import { findViolations } from "../../scripts/check-imports.mjs";
import { findCircles } from "../../scripts/imports/circles.mjs";
import { findLayerViolations } from "../../scripts/imports/layers.mjs";
import { startScenario } from "../support/scenario.ts";

async function sourceWith(files) {
  const folder = await startScenario({ init: false });
  folder.write(files);
  return folder.root;
}

test("a circle of files is found, through type imports and dynamic imports too", async () => {
  const source = await sourceWith({
    "cli/a.ts": 'import type { B } from "./b.ts";\nimport { d } from "./d.ts";',
    "cli/b.ts": 'await import("./c.ts");\nimport { d } from "./d.ts";',
    "cli/c.ts": 'export { a } from "./a.ts";',
    "cli/d.ts": "",
  });
  expect(findCircles(source)).toEqual(["circle: cli/a.ts -> cli/b.ts -> cli/c.ts -> cli/a.ts"]);
});

test("two folders of core that import each other are found, though no two files do", async () => {
  const source = await sourceWith({
    "core/operations/x/a.ts": 'import { b } from "../y/b.ts";',
    "core/operations/y/c.ts": 'import { d } from "../x/d.ts";',
  });
  expect(findCircles(source)).toEqual(["circle: core/operations/x -> core/operations/y -> core/operations/x"]);
});

test("a layer may import only lower ones, and a new folder has to be given its place", async () => {
  const source = await sourceWith({
    "core/store/a.ts": 'import { b } from "../disk/b.ts";\nimport type { C } from "../merge/c.ts";',
    "daemon/threads/a.ts": 'import { Daemon } from "../daemon.ts";',
    "daemon/misc/a.ts": "",
  });
  expect(findLayerViolations(source)).toEqual([
    "core/store/a.ts: store may not import merge, which is a higher layer",
    "daemon/misc/a.ts: misc is not among the layers of daemon",
    "daemon/threads/a.ts: threads may not import daemon.ts, which is a higher layer",
  ]);
});

test("core may not name a domain, and nothing may go around the storage interfaces", async () => {
  const source = await sourceWith({
    "core/a.ts": 'const domain = given ?? "midi";',
    "core/b.ts": 'if (repo.domain === "code") return;',
    "core/store/open.ts": 'import { LooseObjects } from "./loose/objects.ts";',
    "hub/a.ts": 'import { LooseObjects } from "../core/store/loose/objects.ts";',
  });
  expect(findViolations(source)).toEqual([
    "core/a.ts: core may not use midi",
    'core/b.ts: core may not use domain === "code"',
    "hub/a.ts: only core/store/open.ts and core/store/compact/ may import core/store/loose/",
  ]);
});
