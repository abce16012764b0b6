import { Option } from "commander";
import { type Command, formatInputs } from "../command.ts";
import type { Input } from "../inputs.ts";
import type { Output } from "../output.ts";
import { newCommander, runCommander } from "./commander.ts";
import { checkGitClashes, redundantFlagsOf } from "./git-clashes.ts";
import { checkValues, readLine } from "./typed-line.ts";

export interface Parsed {
  readonly values: Record<string, unknown>;
  readonly json: boolean;
  readonly warnings: readonly string[];
}

/** Null when help was asked for, and has been printed. */
export function parseArguments(
  name: string,
  command: Command,
  typed: readonly string[],
  output: Output,
): Parsed | null {
  const standard = formatInputs(command);
  const inputs = [...Object.values(command.inputs), ...Object.values(standard)];
  const { args, warnings } = checked(name, command, inputs, command.rewrite?.(typed) ?? typed, output);
  const given = collect(name, command, inputs, args, output);
  if (given === null) return null;
  const read = <Value>(input?: Input<Value>) => input?.read(given.get(input) ?? []);
  const values = Object.fromEntries(Object.entries(command.inputs).map(([key, input]) => [key, read(input)]));
  return { values, json: read(standard.json) ?? (read(standard.format) ?? command.format) === "json", warnings };
}

/** Refuses a line that commander would accept but misread. */
function checked(name: string, command: Command, inputs: readonly Input[], typed: readonly string[], output: Output) {
  if (command.passThrough) return { args: typed, warnings: [] };
  const line = readLine(inputs, typed, redundantFlagsOf(name));
  const warnings = checkGitClashes(name, line, output.terminal);
  checkValues(inputs, line);
  return { args: line.args, warnings };
}

/** Has commander parse the line, and returns what was typed for each input. */
function collect(
  name: string,
  command: Command,
  inputs: readonly Input[],
  typed: readonly string[],
  output: Output,
): Map<Input, string[]> | null {
  const given = new Map<Input, string[]>(inputs.map((input) => [input, []]));
  const commander = newCommander(name, output)
    .description(command.summary)
    .passThroughOptions(command.passThrough === true);
  const args = [...typed];

  for (const [input, values] of given) {
    const [syntax = ""] = input.spellings;
    if (input.kind === "operand") commander.argument(syntax, input.about, (value) => values.push(value));
    else if (input.kind === "after-dashes") {
      commander.addHelpText("after", `\nAfter --: ${input.about}`);
      if (args.includes("--")) values.push(...args.splice(args.indexOf("--")).slice(1));
    } else {
      for (const spelling of input.spellings) {
        const about = spelling === syntax ? input.about : `the same as ${syntax.replace(/^-\w, | .*/g, "")}`;
        const option = new Option(spelling, about);
        // To commander, `--no-ff` would be the opposite of a `--ff` that is on by default.
        option.negate = false;
        commander.addOption(option).on(`option:${option.name()}`, (value: unknown) => values.push(String(value ?? "")));
      }
    }
  }
  return runCommander(commander, args) ? given : null;
}
