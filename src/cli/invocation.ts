import { statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import type { CommandTable } from "./command.ts";
import type { Host } from "./host.ts";
import { usageError } from "./inputs.ts";

/** Splits off the leading `-C FOLDER` options. */
export function splitFolders(argv: readonly string[]): { folders: string[]; words: string[] } {
  const words = [...argv];
  const folders = [];
  while (words[0] === "-C" && words.length > 1) folders.push(...words.splice(0, 2).slice(1));
  return { folders, words };
}

/** The folder to work in. Each of `folders` is relative to the one before it. */
export function folderOf(folders: readonly string[], host: Pick<Host, "currentFolder">): string {
  const cwd = folders.some(isAbsolute) ? resolve(...folders) : resolve(host.currentFolder(), ...folders);
  if (folders.length > 0 && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw usageError(`${cwd} is not a folder.`, "Give -C a folder that exists.");
  }
  return cwd;
}

/**
 * A prompt is drawn after every command, in any folder, so `muse prompt` never prints an error and never waits long.
 */
export function isPrompt(argv: readonly string[]): boolean {
  return /^prompt( --shell (bash|fish))?$/.test(splitFolders(argv).words.join(" "));
}

const MAX_PATIENCE_SECONDS = 3600;

/** How long a prompt waits for the daemon, in milliseconds. */
export function promptTimeout(env: Host["env"]): number {
  const seconds = Number(env.MUSE_DIRTY_TIMEOUT);
  return (seconds > 0 ? Math.min(seconds, MAX_PATIENCE_SECONDS) : 1) * 1000;
}

/** The longest run of leading words that names a command or a group, and the rest. */
export function findCommand(table: CommandTable, words: readonly string[]): { name: string; args: string[] } {
  const args = words[0] === "help" ? [...words.slice(1), "--help"] : [...words];
  let name = "";
  while (args[0] !== undefined && Object.hasOwn(table, `${name} ${args[0]}`.trim())) {
    name = `${name} ${args.shift()}`.trim();
  }
  return { name, args };
}
