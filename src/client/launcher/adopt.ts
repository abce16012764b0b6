import {
  constants,
  existsSync,
  lstatSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, relative } from "node:path";
import { isOn } from "../connection/context.ts";
import { buildLauncher, findCompiler, isAllowed } from "./build.ts";
import { FAILURE_NOTE, GLOBAL_LINK, LAUNCHER, NODE_CLIENT, PACKAGE_ROOT } from "./layout.ts";

/**
 * On the first run of a global installation, builds the launcher and points npm's link at it. This avoids an install
 * script, which npm may block. npm still upgrades and removes the link, because it leads into the package. Never throws
 * or prints.
 */
export function adoptLauncher(program: string): void {
  // If this program was started by its own name, the launcher started it, and there is nothing to do.
  if (GLOBAL_LINK === null || program === NODE_CLIENT || isOn(process.env.MUSE_NO_LAUNCHER)) return;
  try {
    if (realpathSync.native(GLOBAL_LINK) !== NODE_CLIENT || !lstatSync(GLOBAL_LINK).isSymbolicLink()) return;
    if (!isWritable(GLOBAL_LINK) || existsSync(FAILURE_NOTE)) return;
    if (existsSync(LAUNCHER) || build()) repoint(GLOBAL_LINK);
  } catch {
    // Everything works without the launcher, and `muse doctor` says that it is not in use.
  }
}

export function isWritable(link: string): boolean {
  return [link, LAUNCHER].every((path) => isAllowed(dirname(path), constants.W_OK));
}

function build(): boolean {
  const compiler = findCompiler(process.env);
  if (compiler === undefined) return false;
  const failure = buildLauncher({ compiler, root: PACKAGE_ROOT, build: MUSE_BUILD, output: LAUNCHER }) ?? tryLauncher();
  if (failure === null) return true;
  rmSync(LAUNCHER, { force: true });
  writeFileSync(FAILURE_NOTE, `${compiler}: ${failure.trimEnd()}\n`);
  return false;
}

/**
 * Runs the new launcher once, because a cross-compiler would also have built it without error. Returns what went wrong,
 * or null.
 */
function tryLauncher(): string | null {
  const { stdout, stderr } = process.getBuiltinModule("node:child_process").spawnSync(LAUNCHER, ["--version"], {
    env: { PATH: dirname(process.execPath), MUSE_NO_LAUNCHER: "1", MUSE_NO_DAEMON: "1" },
    cwd: "/",
    encoding: "utf8",
  });
  return stdout === `muse ${MUSE_BUILD.version}\n` ? null : `what it built does not run. ${stderr ?? ""}`;
}

function repoint(link: string): void {
  const temporary = `${link}.${process.pid}`;
  symlinkSync(relative(realpathSync.native(dirname(link)), LAUNCHER), temporary);
  renameSync(temporary, link);
}
