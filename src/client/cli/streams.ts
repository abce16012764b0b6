import { closeSync, createReadStream, openSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { CallOptions } from "../connection/connection.ts";
import type { Cli } from "./cli.ts";
import { usageError } from "./inputs.ts";
import { isTerminal, writeBytes } from "./output.ts";

/** Pipes and devices, and names such as /dev/stdin that mean another thing in the daemon, are opened here. */
function isOursToOpen(path: string): boolean {
  if (/^\/(dev\/(std\w+$|fd\/)|proc\/self\/)/.test(path)) return true;
  try {
    const stats = statSync(path);
    return stats.isFIFO() || stats.isCharacterDevice();
  } catch {
    return false;
  }
}

const STANDARD = new Set(["-", "/dev/stdin", "/dev/stdout"]);

/** What to tell a method that reads a file, where `-` is standard input. */
export function reading(cli: Cli, typed: string): { file: string; options: CallOptions } {
  const path = resolve(cli.cwd, typed);
  if (!STANDARD.has(typed) && !isOursToOpen(path)) return { file: typed, options: {} };
  async function* input() {
    yield* STANDARD.has(typed) ? process.stdin : createReadStream(path);
  }
  return { file: "-", options: { input: input() } };
}

/** Runs a method that writes a file, where `-` is standard output. Null if the bytes went there: no report may follow. */
export async function writing<Result>(
  cli: Cli,
  typed: string,
  call: (file: string, options: CallOptions) => Promise<Result>,
): Promise<Result | null> {
  if (STANDARD.has(typed)) {
    if (isTerminal(1)) throw usageError("This output is not for a terminal.", "Send it to a file or a pipe.");
    await call("-", { onOutput: (bytes) => writeBytes(1, bytes) });
    return null;
  }
  const path = resolve(cli.cwd, typed);
  if (!isOursToOpen(path)) return call(typed, {});
  const fd = openSync(path, "w");
  return call("-", { onOutput: (bytes) => writeBytes(fd, bytes) }).finally(() => closeSync(fd));
}
