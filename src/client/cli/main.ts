import { statSync } from "node:fs";
import { resolve } from "node:path";
import { CommanderError } from "commander";
import { RpcError } from "../../rpc/protocol.ts";
import { COMMANDS } from "../commands/index.ts";
import { Cli } from "./cli.ts";
import { usageError } from "./inputs.ts";
import { print, printError } from "./output.ts";
import { parseArguments } from "./parse.ts";
import { dim, red } from "./style.ts";

const INTERRUPTED = 130;

/** Runs one command line, and gives the exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  let name = "";
  let cli: Cli | undefined;
  try {
    const { cwd, args } = takeFolder(argv);
    if (args[0] === "help") args.push(...args.splice(0).slice(1), "--help");
    for (let word = args[0]; word !== undefined && Object.hasOwn(COMMANDS, `${name} ${word}`.trim()); word = args[0]) {
      name = `${name} ${args.shift()}`.trim();
    }
    const entry = COMMANDS[name];
    if (typeof entry !== "function") return await (await import("./overview.ts")).showOverview(COMMANDS, name, args);
    const command = await entry();
    const { values, json } = parseArguments(name, command, args);
    cli = new Cli(cwd, json);
    await command.run(values, cli);
    return cli.exitCode;
  } catch (error) {
    if (!(error instanceof CommanderError && error.exitCode === 0)) return report(error, name);
    if (typeof COMMANDS[name] === "function") await listSubcommands(name);
    return 0;
  } finally {
    await cli?.finish();
  }
}

function takeFolder(argv: readonly string[]): { cwd: string; args: string[] } {
  const args = [...argv];
  const folders = [];
  while (args[0] === "-C" && args.length > 1) folders.push(...args.splice(0, 2).slice(1));
  const cwd = resolve(...folders);
  if (folders.length > 0 && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw usageError(`${cwd} is not a folder.`, "Give -C a folder that exists.");
  }
  return { cwd, args };
}

async function listSubcommands(name: string): Promise<void> {
  const rows = await (await import("./overview.ts")).subcommandsOf(COMMANDS, `${name} `);
  if (rows.length > 0)
    print(`\nCommands:\n${rows.map(([sub, summary]) => `  ${sub.padEnd(12)}${summary}\n`).join("")}`);
}

/** The one place that prints an error and picks the exit code. */
function report(error: unknown, name: string): number {
  const failure =
    error instanceof RpcError
      ? error
      : error instanceof CommanderError
        ? usageError(error.message.replace(/^error: /, ""), `See \`${`muse ${name}`.trim()} --help\`.`)
        : new RpcError({
            code: "internal",
            message: error instanceof Error ? error.message : String(error),
            exitCode: 3,
          });
  printError([`${red("error:")} ${failure.message}`, ...failure.hints.map((hint) => dim(`hint: ${hint}`))].join("\n"));
  return failure.code === "cancelled" ? INTERRUPTED : failure.exitCode;
}
