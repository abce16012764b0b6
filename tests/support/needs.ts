import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

/** Skips a test whose system programs are missing, and fails it in CI. Call it with the test's context. */
export function needPrograms({ skip }, ...programs: string[]): void {
  const missing = programs.filter((program) => spawnSync("sh", ["-c", 'command -v "$1"', "sh", program]).status !== 0);
  if (missing.length === 0) return;
  if (process.env.CI) throw new Error(`CI must install ${missing.join(", ")}`);
  skip(`${missing.join(", ")} is not installed`);
}

/** A path in the folder of outside files that `MUSE_CORPUS` names. Skips the test without it. */
export function needCorpus({ skip }, path: string): string {
  const full = join(process.env.MUSE_CORPUS ?? "", path);
  if (!process.env.MUSE_CORPUS || !existsSync(full)) skip(`MUSE_CORPUS has no ${path}`);
  return full;
}
