import { closeSync, createReadStream, openSync, statSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { CallOptions } from "../rpc/call-options.ts";
import type { Cli } from "./cli.ts";
import { usageError } from "./inputs.ts";

const STANDARD = new Set(["-", "/dev/stdin", "/dev/stdout"]);

/**
 * Whether only the client can open this path: stdio, a pipe, a device, or a name that would mean another file in the
 * daemon.
 */
export function isStream(cwd: string, typed: string | undefined): boolean {
  if (typed === undefined) return false;
  const path = resolve(cwd, typed);
  if (STANDARD.has(typed) || /^\/(dev\/(std\w+$|fd\/)|proc\/self\/)/.test(path)) return true;
  try {
    const stats = statSync(path);
    return stats.isFIFO() || stats.isCharacterDevice();
  } catch {
    return false;
  }
}

/** The params and options for a method that reads a file. `-` means standard input. */
export function reading(cli: Cli, typed: string): { file: string; options: CallOptions } {
  if (!isStream(cli.cwd, typed)) return { file: typed, options: {} };
  const { local } = cli;
  async function* input() {
    yield* STANDARD.has(typed) ? local.stdin : createReadStream(resolve(cli.cwd, typed));
  }
  return { file: "-", options: { input: input() } };
}

/**
 * Runs a method that writes a file. `-` means standard output, and the result is then null, because nothing may be
 * printed after the bytes.
 */
export async function writing<Result>(
  cli: Cli,
  typed: string,
  call: (file: string, options: CallOptions) => Promise<Result>,
): Promise<Result | null> {
  if (STANDARD.has(typed)) {
    if (cli.output.terminal.stdout)
      throw usageError("This output is not for a terminal.", "Send it to a file or a pipe.");
    await call("-", { onOutput: (bytes) => cli.output.writeBytes(1, bytes) });
    return null;
  }
  if (!isStream(cli.cwd, typed)) return call(typed, {});
  const fd = openSync(resolve(cli.cwd, typed), "w");
  return call("-", { onOutput: (bytes) => cli.local.writeAll(fd, bytes) }).finally(() => closeSync(fd));
}

/** `/dev/null` is the same in every process. */
export const needsCopy = (cwd: string, typed: string) => typed !== "/dev/null" && isStream(cwd, typed);

/** Runs `work` on paths that the daemon can open: a pipe among them is first copied to a temporary file. */
export async function asFiles<Paths extends Record<string, string>, Result>(
  cli: Cli,
  paths: Paths,
  work: (paths: Paths) => Promise<Result>,
): Promise<Result> {
  const streams = Object.entries(paths).filter(([, typed]) => needsCopy(cli.cwd, typed));
  if (streams.length === 0) return work(paths);
  return withTempFolder(async (folder) => {
    const copies: Record<string, string> = {};
    for (const [key, typed] of streams) {
      copies[key] = `${folder}/${key}`;
      await writeFile(`${folder}/${key}`, reading(cli, typed).options.input ?? []);
    }
    return work({ ...paths, ...copies });
  });
}

export async function withTempFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "muse-"));
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }));
}
