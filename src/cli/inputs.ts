import { RpcError } from "../rpc/protocol.ts";

/** What the shell offers for a value: a kind of name that it looks up, or a fixed list. */
export type Completion =
  "revision" | "revision-or-file" | "branch" | "tag" | "remote" | "file" | "folder" | readonly string[];

/** One flag or operand of a command. Parsing, help, the reference page and completion are all derived from it. */
export interface Input<Value = unknown> {
  readonly kind: "option" | "operand" | "after-dashes";
  /** In commander's notation. An option may have several spellings. */
  readonly spellings: readonly string[];
  readonly about: string;
  readonly complete?: Completion;
  /** The option cannot be abbreviated, because that would make a released abbreviation of another option ambiguous. */
  readonly unabbreviated?: true;
  /** `given` has one item for each time that the user gave this input. */
  read(given: readonly string[]): Value;
}

type Spellings = string | readonly string[];

export function usageError(message: string, ...hints: string[]): RpcError {
  return new RpcError({ code: "usage", message, hints });
}

function option<Value>(
  spellings: Spellings,
  about: string,
  read: Input<Value>["read"],
  complete?: Completion,
): Input<Value> {
  return { kind: "option", spellings: [spellings].flat(), about, complete, read };
}

/** For an option that was added to a released command, whose abbreviations it must not make ambiguous. */
export const unabbreviated = <Value>(input: Input<Value>): Input<Value> => ({ ...input, unabbreviated: true });

export const flag = (spellings: Spellings, about: string) =>
  option(spellings, about, (given) => given.length > 0 || undefined);

/** How many times a flag was given, as in `-vv`. */
export const level = (spellings: Spellings, about: string) => option(spellings, about, (given) => given.length);

export const text = (spellings: Spellings, about: string, complete?: Completion) =>
  option(spellings, about, (given) => given.at(-1), complete);

/** An option that may be repeated, or that takes several values as `<name...>`. */
export const texts = (spellings: Spellings, about: string, complete?: Completion) =>
  option(spellings, about, (given) => [...given], complete);

/** Each further `-m` is another paragraph, as in git. */
export const message = (about: string) =>
  option("-m, --message <text>", about, (given) => (given.length > 0 ? given.join("\n\n") : undefined));

export function wholeNumber(typed: string, what: string): number {
  if (/^\d{1,15}$/.test(typed)) return Number(typed);
  throw usageError(`${what} takes a whole number, not "${typed}".`);
}

const longName = (spellings: Spellings) => /--[\w-]+/.exec([spellings].flat().join(" "))?.[0] ?? String(spellings);

export function count(spellings: Spellings, about: string): Input<number | undefined> {
  return option(spellings, about, (given) => given.map((typed) => wholeNumber(typed, longName(spellings))).at(-1));
}

/** Any number, with a sign or a fraction. */
export function number(spellings: Spellings, about: string): Input<number | undefined> {
  const read = (typed: string) => {
    if (/^[+-]?(\d+\.?\d*|\.\d+)$/.test(typed)) return Number(typed);
    throw usageError(`${longName(spellings)} takes a number, not "${typed}".`);
  };
  return option(spellings, about, (given) => given.map(read).at(-1));
}

export function choice<const Choice extends string>(
  spellings: Spellings,
  about: string,
  choices: readonly Choice[],
): Input<Choice | undefined> {
  const read = (typed: string) => {
    const found = choices.find((one) => one === typed.toLowerCase());
    if (found === undefined)
      throw usageError(`${longName(spellings)} is one of ${choices.join(", ")}, not "${typed}".`);
    return found;
  };
  return option(spellings, about, (given) => given.map(read).at(-1), choices);
}

export function operand(name: `<${string}>`, about: string, complete?: Completion): Input<string> {
  return { kind: "operand", spellings: [name], about, complete, read: ([value = ""]) => value };
}

export function optional(name: `[${string}]`, about: string, complete?: Completion): Input<string | undefined> {
  return { kind: "operand", spellings: [name], about, complete, read: ([value]) => value };
}

export function operands(
  name: `[${string}...]` | `<${string}...>`,
  about: string,
  complete?: Completion,
): Input<string[]> {
  return { kind: "operand", spellings: [name], about, complete, read: (given) => [...given] };
}

/** The paths after `--`, for a command whose other operands could be taken for paths. */
export function pathsAfterDashes(about: string): Input<string[]> {
  return { kind: "after-dashes", spellings: ["[-- paths...]"], about, complete: "file", read: (given) => [...given] };
}
