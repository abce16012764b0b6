import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { expect, test } from "vitest";
import { findViolations } from "../../scripts/check-imports.mjs";
import { installPackage, npm, packedPackage } from "../support/package.ts";
import { PROJECT, run } from "../support/sandbox.ts";
import { startScenario } from "../support/scenario.ts";

async function expectToWork(repo, bin) {
  const script = `M=${bin}/muse; $M init song >/dev/null && cd song && echo a > a && $M commit -m one >/dev/null && echo b > a && $M status -s`;
  expect(await repo.shell(script)).toEqual({ exitCode: 0, stdout: "M a\n", stderr: "" });
}

test("the packed package runs, and its client is typed and subscribes", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  await installPackage(repo);
  await expectToWork(repo, repo.path("node_modules/.bin"));
  const program = `import { writeFileSync } from "node:fs";
import { connect } from "muse-vcs/client";
const client = await connect();
const changes = await client.subscribe({ cwd: "song" });
writeFileSync("song/b", "");
for await (const { paths } of changes) if (paths.includes("b")) break;
console.log((await client.call("status", { cwd: "song" })).added.join());
await client.close();\n`;
  repo.write({
    "use.mjs": program,
    "use.mts": `${program}// @ts-expect-error\nawait client.call("commit", { cwd: ".", message: 1 });\n`,
  });
  const options = { cwd: repo.root, env: repo.env };
  expect(await run(process.execPath, ["use.mjs"], options)).toEqual({ exitCode: 0, stdout: "b\n", stderr: "" });
  const flags = [
    "--noEmit",
    "--strict",
    "--skipLibCheck",
    "--module",
    "nodenext",
    "--types",
    "node",
    "--typeRoots",
    `${PROJECT}/node_modules/@types`,
  ];
  expect(await run(`${PROJECT}/node_modules/.bin/tsc`, [...flags, "use.mts"], options)).toMatchObject({
    exitCode: 0,
    stdout: "",
  });
});

test("it runs when installed globally", async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  await npm(repo.root, "install", "--global", "--prefix", repo.path("global"), await packedPackage(repo));
  await expectToWork(repo, repo.path("global/bin"));
});

test("it builds itself when installed from a git URL", { timeout: 400_000 }, async () => {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const source = repo.at("../source");
  for (const name of fs
    .readdirSync(PROJECT)
    .filter((name) => !["node_modules", "dist", ".git", "tests"].includes(name))) {
    fs.cpSync(`${PROJECT}/${name}`, source.path(name), { recursive: true });
  }
  execFileSync(
    "sh",
    ["-c", "git init -q && git add -A && git -c user.name=t -c user.email=t@example.invalid commit -qm source"],
    { cwd: source.root },
  );
  repo.write({ "package.json": "{}" });
  await npm(repo.root, "install", `git+file://${source.root}`);
  await expectToWork(repo, repo.path("node_modules/.bin"));
});

test("the tour runs", async () => {
  const { exitCode, stdout } = await run(process.execPath, [`${PROJECT}/scripts/tour.mjs`]);
  expect([exitCode, stdout]).toEqual([0, expect.stringContaining('"paths":["song.mid"]')]);
});

test("the import check finds imports that go the wrong way", async () => {
  const repo = await startScenario({ init: false });
  repo.write({
    "core/a.ts": 'import { x } from "../daemon/x.ts";\nprocess.cwd();',
    "rpc/a.ts": 'import type { T } from "../core/a.ts";',
    "rpc/b.ts": 'import {\n  x,\n} from "../core/a.ts";',
    "client/d/a.ts": 'await import("../../core/a.ts");',
  });
  expect(findViolations(repo.root).sort()).toEqual([
    "client/d/a.ts: client may not import core",
    "core/a.ts: core may not import daemon",
    "core/a.ts: core may not use process.cwd",
    "rpc/b.ts: rpc may not import core",
  ]);
});
