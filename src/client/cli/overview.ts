import type { CommandTable } from "./command.ts";
import { usageError } from "./inputs.ts";
import { newCommander } from "./parse.ts";

/**
 * Handles what names no command: shows a group's help, or has commander suggest the nearest name. Returns only by
 * throwing. It loads every command of the group, so it stays off the usual path.
 */
export async function showOverview(table: CommandTable, group: string, args: readonly string[]): Promise<never> {
  const prefix = group === "" ? "" : `${group} `;
  const commander = newCommander(`muse ${group}`.trim()).helpCommand(false);
  const summary = table[group];
  if (typeof summary === "string") commander.description(summary);
  if (group === "") {
    commander
      .description("Version control that understands what is in a file.")
      .option("-C <folder>", "run as if started in that folder")
      .version(`muse ${MUSE_BUILD.version}`);
  }
  for (const [name, summary] of await subcommandsOf(table, prefix)) commander.command(name).description(summary);
  commander.parse(args.length === 0 ? ["--help"] : [...args], { from: "user" });
  throw usageError("Name a command first.", `See \`muse ${prefix}--help\`.`);
}

export async function subcommandsOf(table: CommandTable, prefix: string): Promise<[name: string, summary: string][]> {
  const entries = Object.entries(table).filter(
    ([name]) => name.startsWith(prefix) && !name.slice(prefix.length).includes(" "),
  );
  return Promise.all(
    entries.map(async ([name, entry]) => [
      name.slice(prefix.length),
      typeof entry === "string" ? entry : (await entry()).summary,
    ]),
  );
}
