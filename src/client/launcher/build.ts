import { accessSync, chmodSync, constants, existsSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import type { Environment } from "../../rpc/locations.ts";
import type { Build } from "../../rpc/protocol.ts";

const COMPILE_PATIENCE_MS = 60_000;

/** On macOS, `/usr/bin/cc` is a stub that offers to install the developer tools unless one of these is there. */
const APPLE_TOOLS = [
  "/Library/Developer/CommandLineTools/usr/bin/clang",
  "/var/db/xcode_select_link",
  "/Applications/Xcode.app/Contents/Developer",
];

/**
 * The first program of that name on the PATH. Relative entries are skipped, because they depend on the user's current
 * folder.
 */
export function findProgram(name: string, env: Environment): string | undefined {
  const folders = (env.PATH ?? "").split(delimiter).filter(isAbsolute);
  return (isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name))).find((path) =>
    isAllowed(path, constants.X_OK),
  );
}

export function isAllowed(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

/** Finds a C compiler without running it. */
export function findCompiler(env: Environment, platform = process.platform): string | undefined {
  const isStub = (path: string) =>
    platform === "darwin" && path.startsWith("/usr/bin/") && !APPLE_TOOLS.some(existsSync);
  for (const name of [...(env.CC ? [env.CC] : []), "cc", "gcc", "clang"]) {
    const path = findProgram(name, env);
    if (path !== undefined && !isStub(path)) return path;
  }
  return undefined;
}

export interface Recipe {
  readonly compiler: string;
  /** The package's root. */
  readonly root: string;
  /** The launcher serves only a daemon of this build. */
  readonly build: Build;
  readonly output: string;
  readonly flags?: readonly string[];
}

/** Compiles the launcher, and renames it into place. Returns what went wrong, or null. */
export function buildLauncher({ compiler, root, build, output, flags = ["-O2"] }: Recipe): string | null {
  const folder = join(root, "launcher");
  const temporary = `${output}.${process.pid}`;
  const macros = {
    MUSE_BUILD: JSON.stringify({ version: build.version, time: build.time }),
    MUSE_NODE_CLIENT: join(root, "dist/muse.cjs"),
  };
  const definitions = Object.entries(macros).map(([name, text]) => `-D${name}=${stringLiteral(text)}`);
  try {
    const sources = readdirSync(folder).filter((name) => name.endsWith(".c"));
    const { status, signal, stderr, error } = process
      .getBuiltinModule("node:child_process")
      .spawnSync(compiler, [...flags, ...definitions, "-o", temporary, ...sources], {
        cwd: folder,
        encoding: "utf8",
        timeout: COMPILE_PATIENCE_MS,
      });
    if (status !== 0) return error?.message ?? `it ended with ${signal ?? `exit code ${status}`}.\n${stderr}`;
    // Everyone who can run the Node client must be able to run the launcher, whatever this user's umask is.
    chmodSync(temporary, statSync(macros.MUSE_NODE_CLIENT).mode & 0o777);
    renameSync(temporary, output);
    return null;
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** A C string literal with every byte in octal, so that no character of a path is special to the compiler. */
function stringLiteral(text: string): string {
  return `"${[...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("")}"`;
}
