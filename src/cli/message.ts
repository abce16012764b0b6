import { isUtf8 } from "node:buffer";
import { createReadStream, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Cli } from "./cli.ts";
import { editFile } from "./editor.ts";
import { usageError } from "./inputs.ts";
import { escapeControls } from "./style.ts";

// Messages that come from a file or an editor.

const MAX_MESSAGE_BYTES = 1 << 20;

/** Whether a person is there to write a message. */
export const canAsk = (cli: Cli) => cli.output.terminal.stdout && cli.local.stdinIsTerminal;

/** As in git, white space at the ends of lines and of the message is dropped, and blank lines are not repeated. */
function tidy(bytes: Buffer, name: string, isKept = (_line: string) => true): string {
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0") || (encoding === "utf-8" && !isUtf8(bytes))) {
    throw usageError(`${name} is not UTF-8 or UTF-16 text.`, "Save the file as UTF-8.");
  }
  const lines = text
    .split(/\r?\n/)
    .filter(isKept)
    .map((line) => line.trimEnd());
  return lines
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/^\n+/, "")
    .trimEnd();
}

/** `-` is standard input. */
export async function readMessage(cli: Cli, typed: string): Promise<string> {
  const parts: Buffer[] = [];
  let size = 0;
  try {
    for await (const part of typed === "-" ? cli.local.stdin : createReadStream(resolve(cli.cwd, typed))) {
      size += part.length;
      if (size > MAX_MESSAGE_BYTES) break;
      parts.push(part);
    }
  } catch (error) {
    throw usageError(`${typed} cannot be read: ${error instanceof Error ? error.message : error}.`, "Check the path.");
  }
  if (size > MAX_MESSAGE_BYTES) throw usageError(`${typed} is larger than a message's limit of 1 MiB.`, "Shorten it.");
  const message = tidy(Buffer.concat(parts), typed);
  if (message === "") throw usageError(`${typed} holds no message.`, "Write one, or give it with -m.");
  return message;
}

/** Has the user write a message in `file`, which starts with `draft` and these comments. */
export async function askForMessage(
  cli: Cli,
  file: string,
  draft: string,
  comments: readonly string[],
): Promise<string> {
  const help = ["Lines that start with # are left out, and an empty message changes nothing.", ...comments];
  const commented = help.map((line) => `# ${escapeControls(line)}`.trimEnd());
  rmSync(file, { force: true });
  writeFileSync(file, [draft, "", ...commented, ""].join("\n"), { flag: "wx" });
  if (!(await editFile(cli, file)))
    throw usageError("The editor failed, so nothing was changed.", "Set EDITOR, or give -m.");
  // A line such as `#12 is fixed` that was in the message before is no comment.
  const given = new Set(draft.split("\n"));
  const message = tidy(readFileSync(file), file, (line) => !line.startsWith("#") || given.has(line));
  if (message === "")
    throw usageError("The message is empty, so nothing was changed.", "Write one, or give it with -m.");
  return message;
}
