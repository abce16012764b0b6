import { statSync } from "node:fs";
import { resolve } from "node:path";
import { RpcError } from "../../rpc/protocol.ts";
import { COMMANDS } from "../commands/index.ts";
import { Cli } from "./cli.ts";
import { usageError } from "./inputs.ts";
import { printError } from "./output.ts";
import { parseArguments } from "./parse.ts";
import { dim, red } from "./style.ts";

const INTERRUPTED = 130;

/** Runs one command line, and gives the exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  let cli: Cli | undefined;
  try {
    const { cwd, args } = takeFolder(argv);
    if (args[0] === "help") args.push(...args.splice(0).slice(1), "--help");
    let name = "";
    for (let word = args[0]; word !== undefined && Object.hasOwn(COMMANDS, `${name} ${word}`.trim()); word = args[0]) {
      name = `${name} ${args.shift()}`.trim();
    }
    const entry = COMMANDS[name];
    if (typeof entry !== "function") {
      await (await import("./overview.ts")).showOverview(COMMANDS, name, args);
      return 0;
    }
    const command = await entry();
    const parsed = await parseArguments(name, command, args);
    if (parsed === null) {
      await (await import("./overview.ts")).listSubcommands(COMMANDS, name);
      return 0;
    }
    cli = new Cli(cwd, parsed.json);
    for (const warning of parsed.warnings) cli.warn(warning);
    await command.run(parsed.values, cli);
    return cli.exitCode;
  } catch (error) {
    return report(error);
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

/** The one place that prints an error and picks the exit code. */
function report(error: unknown): number {
  const message = error instanceof Error ? error.message : String(error);
  const failure = error instanceof RpcError ? error : new RpcError({ code: "internal", message, exitCode: 3 });
  printError([`${red("error:")} ${failure.message}`, ...failure.hints.map((hint) => dim(`hint: ${hint}`))].join("\n"));
  return failure.code === "cancelled" ? INTERRUPTED : failure.exitCode;
}
