import { defined } from "../../common/defined.ts";
import type { CommandTable } from "../command.ts";
import { usageError } from "../inputs.ts";
import type { Output } from "../output.ts";
import { COMMAND_GROUPS } from "./command-groups.ts";
import { newCommander, runCommander } from "./commander.ts";

/** Handles a line that names no command. It shows a group's help, or lets commander suggest the nearest name. */
export async function showOverview(
  table: CommandTable,
  group: string,
  args: readonly string[],
  output: Output,
): Promise<void> {
  const prefix = group === "" ? "" : `${group} `;
  const commander = newCommander(group, output).helpCommand(false);
  const summary = table[group];
  if (typeof summary === "string") commander.description(summary);
  if (group === "") {
    commander
      .description("Version control that understands what is in a file.")
      .option("-C <folder>", "run as if started in that folder")
      .version(`muse ${MUSE_BUILD.version}`);
  }
  const summaries = new Map(await subcommandsOf(table, prefix));
  const sections = group === "" ? COMMAND_GROUPS : { Commands: [...summaries.keys()] };
  for (const [heading, names] of Object.entries(sections)) {
    for (const name of names)
      commander
        .command(name)
        .description(defined(summaries.get(name)))
        .helpGroup(`${heading}:`);
  }
  if (!runCommander(commander, args.length === 0 ? ["--help"] : args)) return;
  throw usageError("Name a command first.", `See \`muse ${prefix}--help\`.`);
}

/** Ends the help of a command that has subcommands too. */
export async function listSubcommands(table: CommandTable, name: string, output: Output): Promise<void> {
  const rows = await subcommandsOf(table, `${name} `);
  if (rows.length > 0)
    await output.print(`\nCommands:\n${rows.map(([sub, summary]) => `  ${sub.padEnd(12)}${summary}\n`).join("")}`);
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
