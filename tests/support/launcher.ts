import { readFileSync } from "node:fs";
import { buildLauncher, findCompiler } from "../../src/client/launcher/build.ts";
import { MUSE, PROJECT } from "./sandbox.ts";

const STRICT = ["-std=gnu99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wno-sign-conversion", "-Werror"];
export const SANITIZED = [...STRICT, "-g", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

export function currentBuild() {
  const [, version, time] = /version:\s*"([^"]+)",\s*time:\s*([\de]+)/.exec(readFileSync(MUSE, "utf8"));
  return { version, time: Number(time) };
}

/** Builds the launcher for `dist`. Gives what went wrong, or null. */
export function compileLauncher(output: string, options = {}): string | null {
  const compiler = findCompiler(process.env);
  if (compiler === undefined) return "there is no C compiler";
  return buildLauncher({ compiler, root: PROJECT, build: currentBuild(), output, ...options });
}

/** The launcher that AddressSanitizer watches. Skips the test where it could not be built; CI fails earlier. */
export function needSanitizedLauncher({ skip }, inject): string {
  return inject("sanitizedLauncher") ?? skip("no C compiler with AddressSanitizer is installed");
}
