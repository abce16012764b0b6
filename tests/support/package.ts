import { cpSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { PROJECT, run } from "./sandbox.ts";
import type { Scenario } from "./scenario.ts";

/** Runs with the developer's own npm settings and cache, so that it seldom needs the network. */
export async function npm(cwd: string, ...args: string[]): Promise<string> {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(config_(local_prefix|prefix|global)|package|lifecycle)/i.test(name),
    ),
  );
  const outcome = await run("npm", [...args, "--prefer-offline", "--no-audit", "--no-fund"], { cwd, env });
  expect(outcome, `npm ${args[0]}`).toMatchObject({ exitCode: 0 });
  return outcome.stdout;
}

/** Packs a copy of the build, since packing in place would rebuild it under the other tests. */
export async function packedPackage(repo: Scenario): Promise<string> {
  const copy = repo.at("../package");
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(`${PROJECT}/package.json`, "utf8"));
  copy.write({ "package.json": JSON.stringify(manifest) });
  for (const name of manifest.files) cpSync(`${PROJECT}/${name}`, copy.path(name), { recursive: true });
  const types = await run(
    `${PROJECT}/node_modules/.bin/tsc`,
    ["-p", "tsconfig.types.json", "--outDir", copy.path("dist/types")],
    { cwd: PROJECT },
  );
  expect(types).toMatchObject({ exitCode: 0 });
  return copy.path((await npm(copy.root, "pack", "--silent")).trim());
}

/** Installs the package into the scenario's folder, and makes it the `muse` on the PATH of `repo.shell`. */
export async function installPackage(repo: Scenario): Promise<void> {
  repo.write({ "package.json": "{}" });
  await npm(repo.root, "install", await packedPackage(repo));
  repo.env.PATH = `${repo.path("node_modules/.bin")}:${repo.env.PATH}`;
}
