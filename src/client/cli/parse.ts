import { type Command, formatInputs } from "./command.ts";
import { checkGitClashes, redundantFlagsOf } from "./git-clashes.ts";
import type { Input } from "./inputs.ts";
import { checkValues, readLine } from "./typed-line.ts";

/** What was typed for each input. */
export type Given = Map<Input, string[]>;

export interface Parsed {
  readonly values: Record<string, unknown>;
  readonly json: boolean;
  readonly warnings: readonly string[];
}

/** Null when help was asked for, and has been printed. */
export async function parseArguments(name: string, command: Command, typed: readonly string[]): Promise<Parsed | null> {
  const standard = formatInputs(command);
  const inputs = [...Object.values(command.inputs), ...Object.values(standard)];
  const { args, warnings } = checked(name, command, inputs, command.rewrite?.(typed) ?? typed);
  const given =
    (command.passThrough ? null : parsePlain(inputs, args)) ??
    (await import("./commander.ts")).parseWithCommander(name, command, inputs, args);
  if (given === null) return null;
  const read = <Value>(input?: Input<Value>) => input?.read(given.get(input) ?? []);
  const values = Object.fromEntries(Object.entries(command.inputs).map(([key, input]) => [key, read(input)]));
  return { values, json: read(standard.json) ?? (read(standard.format) ?? command.format) === "json", warnings };
}

/** Refuses what the parser would accept, and read otherwise than it was meant. */
function checked(name: string, command: Command, inputs: readonly Input[], typed: readonly string[]) {
  if (command.passThrough) return { args: typed, warnings: [] };
  const line = readLine(inputs, typed, redundantFlagsOf(name));
  const warnings = checkGitClashes(name, line);
  checkValues(inputs, line);
  return { args: line.args, warnings };
}

/**
 * Reads the usual command line, of options spelled out and operands, without loading commander, which would take a
 * tenth of a run. Null for anything else, mistakes included: commander decides those, and words the errors.
 */
export function parsePlain(inputs: readonly Input[], args: readonly string[]): Given | null {
  const given: Given = new Map(inputs.map((input) => [input, []]));
  const operands = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] ?? "";
    if (!arg.startsWith("-")) {
      operands.push(arg);
      continue;
    }
    const names = (spelling: string) => spelling.split(/[ ,]+/).includes(arg);
    const input = inputs.find(({ kind, spellings }) => kind === "option" && spellings.some(names));
    const spelling = input?.spellings.find(names) ?? "";
    const value = spelling.includes("<") ? args[++at] : "";
    if (input === undefined || /\[|\.\.\./.test(spelling) || value === undefined || value.startsWith("-")) return null;
    given.get(input)?.push(value);
  }
  return assignOperands(given, operands) ? given : null;
}

/** False if there are too few or too many. */
export function assignOperands(given: Given, operands: readonly string[]): boolean {
  const rest = [...operands];
  for (const [{ kind, spellings }, values] of given) {
    const [syntax = ""] = spellings;
    if (kind !== "operand") continue;
    if (syntax.startsWith("<") && rest.length === 0) return false;
    for (const operand of rest.splice(0, syntax.includes("...") ? rest.length : 1)) values.push(operand);
  }
  return rest.length === 0;
}
