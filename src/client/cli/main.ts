import { RpcError } from "../../rpc/protocol.ts";
import { COMMANDS } from "../commands/index.ts";
import { Cli } from "./cli.ts";
import { checkArgumentBytes, takeFolder } from "./invocation.ts";
import { printError } from "./output.ts";
import { parseArguments } from "./parse.ts";
import { dim, red } from "./style.ts";

const INTERRUPTED = 130;

/** Runs one command line, and gives the exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  let cli: Cli | undefined;
  try {
    const warnings = checkArgumentBytes(argv);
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
    for (const warning of [...warnings, ...parsed.warnings]) cli.warn(warning);
    await command.run(parsed.values, cli);
    return cli.exitCode;
  } catch (error) {
    return isPrompt(argv) ? 0 : report(error);
  } finally {
    await cli?.finish();
  }
}

/** A prompt is drawn after every command, wherever the shell is, so it never complains. */
function isPrompt(argv: readonly string[]): boolean {
  const words = argv.filter((word, at) => word !== "-C" && argv[at - 1] !== "-C");
  return words.join(" ") === "prompt";
}

/** The one place that prints an error and picks the exit code. */
function report(error: unknown): number {
  const message = error instanceof Error ? error.message : String(error);
  const failure = error instanceof RpcError ? error : new RpcError({ code: "internal", message, exitCode: 3 });
  printError([`${red("error:")} ${failure.message}`, ...failure.hints.map((hint) => dim(`hint: ${hint}`))].join("\n"));
  return failure.code === "cancelled" ? INTERRUPTED : failure.exitCode;
}
