import { Command as Commander, CommanderError, Option } from "commander";
import type { Command } from "./command.ts";
import { insteadOfHabit } from "./git-habits.ts";
import { type Input, usageError } from "./inputs.ts";
import { print } from "./output.ts";
import { assignOperands, type Given } from "./parse.ts";

/** A commander that throws instead of exiting, and leaves the printing of errors to us. */
export function newCommander(words: string): Commander {
  return new Commander(`muse ${words}`.trim())
    .exitOverride()
    .configureOutput({ writeOut: (help) => print(help), writeErr: () => {}, getOutHasColors: () => false });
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
    // commander's guess at a similar name would contradict a sure answer.
    if (instead !== undefined) throw usageError(message.split("\n", 1).join(""), instead);
    throw usageError(message, `See \`${commander.name()} --help\`.`);
  }
}

export function parseWithCommander(
  name: string,
  command: Command,
  inputs: readonly Input[],
  typed: readonly string[],
): Given | null {
  const given: Given = new Map(inputs.map((input) => [input, []]));
  const commander = newCommander(name)
    .description(command.summary)
    .passThroughOptions(command.passThrough === true);
  const args = [...typed];

  for (const [input, values] of given) {
    const [syntax = ""] = input.spellings;
    if (input.kind === "operand") commander.argument(syntax, input.about);
    else if (input.kind === "after-dashes") {
      commander.addHelpText("after", `\nAfter --: ${input.about}`);
      if (args.includes("--")) values.push(...args.splice(args.indexOf("--")).slice(1));
    } else {
      for (const spelling of input.spellings) {
        const option = new Option(
          spelling,
          spelling === syntax ? input.about : `the same as ${syntax.replace(/^-\w, | .*/g, "")}`,
        );
        // To commander, `--no-ff` would be the opposite of a `--ff` that is on by default.
        option.negate = false;
        commander.addOption(option).on(`option:${option.name()}`, (value: unknown) => values.push(String(value ?? "")));
      }
    }
  }
  if (!runCommander(commander, args)) return null;
  assignOperands(given, commander.args);
  return given;
}
