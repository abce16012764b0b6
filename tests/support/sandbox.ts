import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export const PROJECT = join(import.meta.dirname, "../..");
export const MUSE = join(PROJECT, "dist/muse.cjs");

export interface Outcome {
  exitCode: number | null;
  stdout: string;
  stderr: string;
}

export function run(program: string, args: string[], { input = "", ...options } = {}): Promise<Outcome> {
  const child = spawn(program, args, options);
  const outcome = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      outcome[name] += text;
    });
  }
  child.stdin.on("error", () => {}).end(input);
  return new Promise((resolve, reject) =>
    child.on("error", reject).on("close", (exitCode) => resolve({ exitCode, ...outcome })),
  );
}

/** A daemon may be saving an index there at this very moment. */
export function removeTree(folder: string, attempts = 5): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch (error) {
    if (attempts === 1) throw error;
    removeTree(folder, attempts - 1);
  }
}

/** A temporary folder with a HOME and a socket of its own, and nothing of the developer's environment. */
export function makeSandbox(program = MUSE) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "muse-")));
  const env: Record<string, string> = {
    HOME: join(folder, "home"),
    MUSE_SOCKET: join(folder, "run/daemon.sock"),
    PATH: `${join(folder, "bin")}:${dirname(process.execPath)}:/usr/local/bin:/usr/bin:/bin`,
    USER: "tester",
    LANG: "C.UTF-8",
    TZ: "UTC",
  };
  mkdirSync(env.HOME);
  mkdirSync(join(folder, "bin"));
  symlinkSync(program, join(folder, "bin/muse"));
  const stopDaemon = () => run(process.execPath, [MUSE, "daemon", "stop", "--force"], { env });
  return { folder, env, stopDaemon, remove: () => removeTree(folder) };
}
