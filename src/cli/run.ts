import { Cli } from "./cli.ts";
import type { CommandTable } from "./command.ts";
import type { Host } from "./host.ts";
import { findCommand, folderOf, isPrompt, splitFolders } from "./invocation.ts";
import { Output } from "./output.ts";
import { listSubcommands, showOverview } from "./parsing/overview.ts";
import { parseArguments } from "./parsing/parse.ts";

/**
 * Runs one command line, and returns the exit code. In the daemon it returns null for a command that needs the client,
 * before anything is printed or called.
 */
export async function runCommandLine(table: CommandTable, argv: readonly string[], host: Host): Promise<number | null> {
  const output = new Output(host);
  let cli: Cli | undefined;
  try {
    const warnings = host.checkArguments(argv);
    const { folders, words } = splitFolders(argv);
    const cwd = folderOf(folders, host);
    const { name, args } = findCommand(table, words);
    const entry = table[name];
    if (typeof entry !== "function") {
      await showOverview(table, name, args, output);
      return 0;
    }
    const command = await entry();
    const parsed = parseArguments(name, command, args, output);
    if (parsed === null) {
      await listSubcommands(table, name, output);
      return 0;
    }
    if (host.local === null && command.inClient?.(parsed.values, cwd, host.terminal)) return null;
    cli = new Cli(host, cwd, parsed.json);
    for (const warning of [...warnings, ...parsed.warnings]) cli.warn(warning);
    await command.run(parsed.values, cli);
    return cli.exitCode;
  } catch (error) {
    return isPrompt(argv) ? 0 : output.report(error);
  } finally {
    cli?.finish();
  }
}
