import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { basename, dirname } from "node:path";
import { expect, test } from "vitest";
import { findViolations } from "../../scripts/check-imports.mjs";
import { findCompiler } from "../../src/client/launcher/build.ts";
import { needPrograms } from "../support/needs.ts";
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

/** Installs globally with no install scripts, as npm may. The PATH then has Node, and no compiler. */
async function installGlobally() {
  const repo = await startScenario({ init: false, ownDaemon: true });
  const prefix = repo.path(`glo "bal's`);
  const tarball = await packedPackage(repo);
  const global = (...args) => npm(repo.root, ...args, "--global", "--ignore-scripts", "--prefix", prefix);
  await global("install", tarball);
  fs.symlinkSync(process.execPath, repo.at("../node").path("node"));
  const link = `${prefix}/bin/muse`;
  const muse = (env, ...args) =>
    run(link, args, { cwd: repo.root, env: { ...repo.env, PATH: `${prefix}/bin:${repo.path("../node")}`, ...env } });
  const diagnosis = async (env) =>
    JSON.parse((await muse(env, "doctor", "--json")).stdout).findings.find(({ check }) => check === "launcher").message;
  return { repo, prefix, tarball, global, link, muse, diagnosis, program: () => basename(fs.realpathSync(link)) };
}

const VERSION = { exitCode: 0, stdout: expect.stringMatching(/^muse \d/), stderr: "" };

test("a global installation builds the launcher on its first run, and npm can upgrade and remove it", async (context) => {
  needPrograms(context, "cc");
  const { repo, prefix, tarball, global, link, muse, diagnosis, program } = await installGlobally();
  const withCompiler = { PATH: `${prefix}/bin:${repo.env.PATH}` };
  expect(await muse({ ...withCompiler, MUSE_NO_LAUNCHER: "1" }, "--version")).toEqual(VERSION);
  expect(program()).toBe("muse.cjs");
  const options = { env: { ...repo.env, ...withCompiler } };
  const firstRuns = await Promise.all([1, 2, 3].map(() => run("sh", ["-c", "umask 077; muse --version"], options)));
  expect(fs.statSync(link).mode & 0o555).toBe(0o555);
  expect(firstRuns).toEqual([VERSION, VERSION, VERSION]);
  expect(program()).toBe("muse");
  expect(await diagnosis({})).toContain("is the native launcher");
  fs.symlinkSync(`${prefix}/bin`, repo.path("../global-bin"));
  await expectToWork(repo, repo.path("../global-bin"));
  expect(await muse({ PATH: "/nowhere" }, "-C", "song", "status", "-s")).toMatchObject({ stdout: "M a\n" });

  await global("install", tarball);
  expect(await muse(withCompiler, "--version")).toEqual(VERSION);
  expect(program()).toBe("muse");
  await repo.ok("daemon", "stop");
  await global("uninstall", "muse-vcs");
  expect(fs.readdirSync(dirname(link))).toEqual([]);
});

test("with no compiler, or one that fails, everything works through Node and doctor says why", async () => {
  const { repo, prefix, muse, diagnosis, program } = await installGlobally();
  expect(await muse({}, "--version")).toEqual(VERSION);
  expect(await muse({}, "init", "--domain", "code")).toMatchObject({ exitCode: 0, stderr: "" });
  expect(await diagnosis({})).toContain("no C compiler");

  const note = `${prefix}/lib/node_modules/muse-vcs/dist/launcher-failure.txt`;
  const CC = repo.path("../cc");
  for (const [script, noted] of [
    ["echo no headers >&2; exit 1", "no headers"],
    ['while [ "$1" != -o ]; do shift; done; echo other system > "$2"', "does not run"],
  ]) {
    fs.writeFileSync(CC, `#!/bin/sh\necho ran >> ${CC}.log\n${script}\n`, { mode: 0o755 });
    for (const _ of [1, 2]) expect(await muse({ CC }, "--version")).toEqual(VERSION);
    expect([program(), repo.read(`${CC}.log`), repo.read(note)]).toEqual([
      "muse.cjs",
      "ran\n",
      expect.stringContaining(noted),
    ]);
    expect(await diagnosis({ CC })).toContain("could not be built");
    repo.write({ [note]: null, [`${CC}.log`]: null });
  }
});

test("on macOS without the developer tools, the stubs that would offer them are not run", (context) => {
  if (process.platform === "darwin" || !fs.existsSync("/usr/bin/cc"))
    context.skip("this needs a /usr/bin/cc of Linux's");
  const env = { PATH: ".:/usr/bin" };
  expect([findCompiler(env, "linux"), findCompiler(env, "darwin")]).toEqual(["/usr/bin/cc", undefined]);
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
  const shown = fs.readFileSync(`${PROJECT}/README.md`, "utf8").match(/^(M band\.rpp| {4}[+~] ).*$/gm);
  expect(shown).toHaveLength(5);
  expect(stdout).toContain(shown.join("\n"));
});

test("the import check finds imports that go the wrong way", async () => {
  const repo = await startScenario({ init: false });
  repo.write({
    "core/a.ts": 'import { x } from "../daemon/x.ts";\nprocess.cwd();',
    "rpc/a.ts": 'import type { T } from "../core/a.ts";',
    "rpc/b.ts": 'import {\n  x,\n} from "../core/a.ts";',
    "cli/a.ts": 'import { x } from "../client/x.ts";\nprocess.env.HOME;',
    "client/d/a.ts": 'await import("../../core/a.ts");',
  });
  expect(findViolations(repo.root).sort()).toEqual([
    "cli/a.ts: cli may not import client",
    "cli/a.ts: cli may not use process.env",
    "client/d/a.ts: client may not import core",
    "core/a.ts: core may not import daemon",
    "core/a.ts: core may not use process.cwd",
    "rpc/b.ts: rpc may not import core",
  ]);
});
