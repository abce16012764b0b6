import { Command as Commander, Option } from "commander";
import { type Command, formatInputs } from "./command.ts";
import type { Input } from "./inputs.ts";
import { print } from "./output.ts";

/** A commander that throws instead of exiting, and leaves the printing of errors to us. */
export function newCommander(name: string): Commander {
  return new Commander(name)
    .exitOverride()
    .configureOutput({ writeOut: (help) => print(help), writeErr: () => {}, getOutHasColors: () => false });
}

export function parseArguments(
  name: string,
  command: Command,
  typed: readonly string[],
): { values: Record<string, unknown>; json: boolean } {
  const standard = formatInputs(command);
  const inputs = [...Object.values(command.inputs), ...Object.values(standard)];
  const given = new Map(inputs.map((input): [Input, string[]] => [input, []]));
  const commander = newCommander(`muse ${name}`)
    .description(command.summary)
    .passThroughOptions(command.passThrough === true);
  let args = command.rewrite?.(typed) ?? [...typed];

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
  if (!command.passThrough) args = expandPrefixes(args, commander.options);
  commander.parse(args, { from: "user" });
  for (const [at, input] of inputs.filter(({ kind }) => kind === "operand").entries()) {
    given.get(input)?.push(...commander.args.slice(at, input.spellings[0]?.includes("...") ? undefined : at + 1));
  }

  const read = <Value>(input?: Input<Value>) => input?.read(given.get(input) ?? []);
  const values = Object.fromEntries(Object.entries(command.inputs).map(([key, input]) => [key, read(input)]));
  return { values, json: read(standard.json) ?? (read(standard.format) ?? command.format) === "json" };
}

/** Any prefix that fits only one long option stands for it. */
function expandPrefixes(args: readonly string[], options: readonly Option[]): string[] {
  let isValue = false;
  let ended = false;
  return args.map((arg) => {
    const skip = isValue || ended;
    ended ||= !isValue && arg === "--";
    isValue = false;
    const [, name, value = ""] = /^(-\w$|--[^=]+)(=.*)?/s.exec(arg) ?? [];
    if (skip || name === undefined) return arg;
    const exact = options.filter(({ short, long }) => short === name || long === name);
    const [only, other] =
      exact.length > 0 ? exact : options.filter(({ long }) => name.length > 2 && long?.startsWith(name));
    if (only === undefined || other !== undefined) return arg;
    isValue = only.required && value === "";
    return exact.length > 0 ? arg : `${only.long}${value}`;
  });
}
