import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Cli } from "../../cli.ts";
import { type Command, type CommandTable, defineCommand, formatInputs } from "../../command.ts";
import { type Completion, type Input, operands } from "../../inputs.ts";
import { findCommand, splitFolders } from "../../invocation.ts";
import { subcommandsOf } from "../../parsing/overview.ts";
import { readLine } from "../../parsing/typed-line.ts";
import { ifInTime } from "./timeout.ts";

type Candidate = readonly [word: string, about?: string];

/**
 * These special lines tell the shell to complete paths itself. They cannot be confused with refs, which never start
 * with a colon.
 */
const FILES: Candidate = [":files"];
const FOLDERS: Candidate = [":folders"];

const isPaths = (candidate: Candidate) => candidate === FILES || candidate === FOLDERS;

export const completeFor = (table: CommandTable) =>
  defineCommand({
    summary: "List what the last word could be, for Tab in bash and fish",
    inputs: { words: operands("<words...>", "the words after muse, each of which may be empty; put -- before them") },
    format: "none",
    async run({ words }, cli) {
      const typed = words.at(-1) ?? "";
      const fitting = (await candidates(table, words.slice(0, -1), typed, cli)).filter(
        (candidate) => isPaths(candidate) || candidate[0].startsWith(typed),
      );
      await cli.output.print([...new Set(fitting.map((candidate) => `${candidate.join("\t")}\n`))].join(""));
    },
  });

async function candidates(
  table: CommandTable,
  before: readonly string[],
  typed: string,
  outer: Cli,
): Promise<Candidate[]> {
  const { folders, words } = splitFolders(before);
  if (words.length === 1 && words[0] === "-C") return [FOLDERS];
  const cli = outer.at(resolve(outer.cwd, ...folders));
  const { name, args } = findCommand(table, words[0] === "help" ? words.slice(1) : words);
  const isOption = typed.startsWith("-") && !args.includes("--");
  const subcommands = args.length > 0 || isOption ? [] : await subcommandsOf(table, name === "" ? "" : `${name} `);
  const entry = table[name];
  if (typeof entry === "function") {
    const found = await forCommand(await entry(), args, typed, cli);
    // The shell would offer the paths of its own folder.
    const inFolder = (one: Candidate) => (folders.length > 0 && isPaths(one) ? pathsIn(cli.cwd, typed, one) : [one]);
    return [...subcommands, ...found.flatMap(inFolder)];
  }
  return isOption ? [["--help"], ...(name === "" ? ([["--version"], ["-C"]] as const) : [])] : subcommands;
}

async function forCommand(command: Command, args: readonly string[], typed: string, cli: Cli): Promise<Candidate[]> {
  if (args.includes("--")) return [FILES];
  const inputs = [...Object.values(command.inputs), ...Object.values(formatInputs(command))];
  const options = inputs.filter(({ kind }) => kind === "option");
  const flagsOf = ({ spellings }: Input) =>
    spellings
      .join(" ")
      .split(/[ ,]+/)
      .filter((word) => word.startsWith("-"));
  const taking = (flag = "") =>
    options.find((input) => flagsOf(input).includes(flag) && input.spellings.join().includes("<"));

  const [, attachedTo] = /^(--[^=]+)=/.exec(typed) ?? [];
  if (attachedTo !== undefined) {
    const values = await valuesOf(taking(attachedTo)?.complete, cli);
    return values.map((value) => (isPaths(value) ? value : [`${attachedTo}=${value[0]}`]));
  }
  const waiting = taking(args.at(-1));
  if (waiting !== undefined) return valuesOf(waiting.complete, cli);
  if (typed.startsWith("-")) {
    return [...options.flatMap((input) => flagsOf(input).map((flag): Candidate => [flag, input.about])), ["--help"]];
  }
  const places = inputs.filter(({ kind }) => kind === "operand");
  const rest = places.find(({ spellings }) => spellings.join().includes("..."));
  const kind = (places[readLine(inputs, args, []).operands.length] ?? rest)?.complete;
  const [range] = /^[^./].*\.\.(?!\/)/.exec(typed) ?? [];
  if (range === undefined || (kind !== "revision" && kind !== "revision-or-file")) return valuesOf(kind, cli);
  return (await valuesOf("revision", cli)).map(([name]) => [range + name]);
}

function pathsIn(cwd: string, typed: string, kind: Candidate): Candidate[] {
  const above = typed.slice(0, typed.lastIndexOf("/") + 1);
  const folder = resolve(cwd, above);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => (kind === FILES || entry.isDirectory()) && (typed !== above || !entry.name.startsWith(".")))
    .map((entry) => [`${above}${entry.name}${entry.isDirectory() ? "/" : ""}`]);
}

async function valuesOf(kind: Completion | undefined, cli: Cli): Promise<Candidate[]> {
  if (kind === undefined) return [];
  if (typeof kind !== "string") return kind.map((choice) => [choice]);
  if (kind === "file" || kind === "folder") return [kind === "file" ? FILES : FOLDERS];
  // Outside a repository there are no names, and no daemon is to be started for that.
  const names = isInRepository(cli.cwd) ? await ifInTime(cli, namesOf(kind, cli)) : null;
  return [...(names ?? []).map((name): Candidate => [name]), ...(kind === "revision-or-file" ? [FILES] : [])];
}

async function namesOf(kind: Extract<Completion, string>, cli: Cli): Promise<string[]> {
  const named = (items: readonly { name: string }[]) => items.map(({ name }) => name);
  if (kind === "remote") return named(await cli.callQuietly("remote", {}));
  if (kind === "tag") return named(await cli.callQuietly("tag.list", {}));
  const listing = await cli.callQuietly("branch", { all: kind !== "branch" });
  const branches = "branches" in listing ? named(listing.branches) : [];
  return kind === "branch" ? branches : [...branches, ...(await namesOf("tag", cli)), "HEAD"];
}

function isInRepository(cwd: string): boolean {
  let folder = existsSync(cwd) ? realpathSync(cwd) : "/";
  for (; !existsSync(join(folder, ".muse")); folder = dirname(folder)) if (folder === "/") return false;
  return true;
}
