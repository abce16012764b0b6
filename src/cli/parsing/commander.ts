import { Command as Commander, CommanderError } from "commander";
import { usageError } from "../inputs.ts";
import type { Output } from "../output.ts";
import { insteadOfHabit } from "./git-habits.ts";

const USUAL_COLUMNS = 80;

/** A commander that throws instead of exiting, prints no errors itself, and never reads `process`. */
export function newCommander(words: string, output: Output): Commander {
  const width = () => output.terminal.columns || USUAL_COLUMNS;
  return new Commander(`muse ${words}`.trim()).exitOverride().configureOutput({
    writeOut: (help) => void output.print(help),
    writeErr: () => {},
    getOutHelpWidth: width,
    getErrHelpWidth: width,
    getOutHasColors: () => false,
    getErrHasColors: () => false,
  });
}

/** False when commander has printed the help or the version instead. */
export function runCommander(commander: Commander, args: readonly string[]): boolean {
  try {
    commander.parse(args, { from: "user" });
    return true;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return false;
    const message = error.message.replace(/^error: /, "");
    const instead = insteadOfHabit([...commander.name().split(" ").slice(1), ...args]);
    // Where the right spelling is known, commander's own guess is left out, because it could contradict it.
    if (instead !== undefined) throw usageError(message.split("\n", 1).join(""), instead);
    throw usageError(message, `See \`${commander.name()} --help\`.`);
  }
}
