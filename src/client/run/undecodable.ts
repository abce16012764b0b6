// Node decodes arguments and the current folder as UTF-8, and puts U+FFFD in place of invalid bytes. Such a path names
// a different folder that looks alike, and a command would silently work there.
import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { RpcError } from "../../rpc/protocol.ts";

const REPLACEMENT = "\ufffd";
const COMMAND_LINE = "/proc/self/cmdline";

export function currentFolder(): string {
  let cwd: string;
  try {
    cwd = process.cwd();
  } catch {
    throw new RpcError({
      code: "not-found",
      message: "The current folder no longer exists.",
      hints: ["Change to another."],
    });
  }
  if (!cwd.includes(REPLACEMENT) || isUtf8(realpathSync.native(".", "buffer"))) return cwd;
  throw notUtf8(`A name in ${cwd}`, "Rename that folder, or work in another.");
}

/** Refuses an argument that is not UTF-8. A message only loses some letters, so it draws a warning. */
export function checkArgumentBytes(argv: readonly string[]): string[] {
  if (!argv.some((arg) => arg.includes(REPLACEMENT)) || !existsSync(COMMAND_LINE)) return [];
  const raw = readFileSync(COMMAND_LINE, "latin1")
    .split("\0")
    .slice(-argv.length - 1, -1);
  return argv.flatMap((arg, at) => {
    if (isUtf8(Buffer.from(raw[at] ?? "", "latin1"))) return [];
    const isMessage = /^(-m|--message)/.test(arg) || /^(-m|--message)$/.test(argv[at - 1] ?? "");
    if (isMessage) return `The message is not UTF-8, so some of its letters are recorded as ${REPLACEMENT}.`;
    throw notUtf8(`The argument ${arg}`, "Rename that file or folder, or set the terminal to UTF-8.");
  });
}

function notUtf8(what: string, hint: string): RpcError {
  return new RpcError({ code: "unsafe-path", message: `${what} is not UTF-8.`, hints: [hint] });
}
