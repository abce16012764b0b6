import type { Terminal } from "../rpc/methods/cli.ts";
import type { Cli } from "./cli.ts";
import { choice, flag, type Input } from "./inputs.ts";

export type Inputs = Readonly<Record<string, Input>>;

export type Values<Given extends Inputs> = { [Name in keyof Given]: ReturnType<Given[Name]["read"]> };

export interface Command<Given extends Inputs = Inputs> {
  readonly summary: string;
  readonly inputs: Given;
  /** The format when none is asked for. `none` is for a command that has no result, and so no `--json`. */
  readonly format?: "text" | "json" | "none";
  /** Everything from the first operand on is an operand, as for a command that runs another. */
  readonly passThrough?: true;
  /** Rewrites arguments that commander cannot parse into a form that it can. */
  rewrite?(args: readonly string[]): string[];
  /**
   * Whether the command must run in the client, because it needs the user's stdin, descriptors, signals or whole
   * environment.
   */
  inClient?(values: Values<Given>, cwd: string, terminal: Terminal): boolean;
  run(values: Values<Given>, cli: Cli): Promise<void>;
}

/** The `inClient` of a command that never runs in the daemon. */
export const always = () => true;

export function defineCommand<Given extends Inputs>(command: Command<Given>): Command<Given> {
  return command;
}

/**
 * Commands by name, such as "stash pop". Each is loaded only when it is run. A string in place of a loader is the
 * summary of a group of subcommands.
 */
export type CommandTable = Readonly<Record<string, string | (() => Promise<Command>)>>;

/** The `--format` and `--json` options, minus any short flag that the command uses for something else. */
export function formatInputs({ inputs, format = "text" }: Command): {
  format?: Input<string | undefined>;
  json?: Input<true | undefined>;
} {
  if (format === "none") return {};
  const taken = Object.values(inputs).flatMap(({ spellings }) =>
    spellings.flatMap((spelling) => spelling.split(/[ ,]+/)),
  );
  const short = (letter: string) => (taken.includes(letter) ? "" : `${letter}, `);
  return {
    ...(!taken.includes("--format") && {
      format: choice(`${short("-f")}--format <format>`, `text or json; ${format} by default`, ["text", "json"]),
    }),
    json: flag(`${short("-j")}--json`, "print the result as JSON"),
  };
}
