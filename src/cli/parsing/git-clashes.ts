// Handles flags that git has too, with another meaning. Each one either works as in git, or is refused with the right
// command, or keeps the meaning that Muse released and prints a warning. `docs/start/from-git.md` lists them.

import type { Terminal } from "../../rpc/methods/cli.ts";
import { usageError } from "../inputs.ts";
import type { TypedLine, TypedOption } from "./typed-line.ts";

/** git's flags for what Muse does anyway, by command. */
const REDUNDANT: Readonly<Record<string, readonly string[]>> = {
  commit: ["--no-verify"],
  merge: ["--ff", "--commit", "--no-edit", "--no-verify"],
  pull: ["--ff", "--no-edit", "--no-rebase"],
  push: ["--no-verify"],
  revert: ["--no-edit"],
  "cherry-pick": ["--no-edit"],
  log: ["--decorate"],
  diff: ["--patch"],
  show: ["-p", "--patch", "-1"],
  describe: ["--tags"],
  "stash show": ["-p", "--patch"],
};

export const redundantFlagsOf = (command: string) => REDUNDANT[command] ?? [];

interface Clash {
  readonly commands: readonly string[];
  applies(line: TypedLine, terminal: Terminal): boolean;
}

interface Refused extends Clash {
  readonly message: string;
  readonly hint: string;
}

interface Kept extends Clash {
  readonly warning: string;
}

const typed =
  (flag: string, test = (_option: TypedOption) => true) =>
  ({ options }: TypedLine) =>
    options.some((option) => option.flag === flag && test(option));

const given = ({ options }: TypedLine, ...spellings: string[]) =>
  options.filter(({ full }) => spellings.includes(full)).length;

/** Matches an abbreviation of one of our options that is also an option of git's, or an abbreviation of one. */
const abbreviates =
  (gitsOption: string) =>
  ({ options }: TypedLine) =>
    options.some(({ flag, full }) => flag !== full && gitsOption.startsWith(flag) && flag.length > 3);

/** Warns only on a terminal. It is for a flag with no other spelling, where a script could not avoid the warning. */
const onTerminal =
  (applies: (line: TypedLine) => boolean) =>
  (line: TypedLine, { stderr }: Terminal) =>
    applies(line) && stderr;

/** What can follow `-a` in one word of git's, as in `-am"Text"` and `-av`. */
const GITS_COMMIT_FLAGS = /^[envqsS]*([mF].*)?$/s;

const REFUSED: readonly Refused[] = [
  {
    commands: ["commit"],
    applies: typed("-a", ({ value, attached }) => value === undefined || (attached && GITS_COMMIT_FLAGS.test(value))),
    message: "-a takes the rest of its word for the author's name.",
    hint: "For all tracked files, write -a as a word of its own, or -am. For the author, write --author.",
  },
  {
    commands: ["gc"],
    applies: abbreviates("--prune"),
    message: "There is no option --prune.",
    hint: "`muse gc` removes what has expired. `muse gc --prune-now` also gives up the reflog and undo.",
  },
  {
    commands: ["branch", "checkout", "tag", "worktree remove", "merge", "cherry-pick", "revert", "reset", "resolve"],
    applies: typed("-f", ({ value = "" }) => !/^(text|json)$/i.test(value)),
    message: "-f is short for --format, which is text or json.",
    hint: "To force, write --force.",
  },
  {
    commands: ["tag", "tag add", "branch", "checkout", "show", "diff", "stash push"],
    applies: ({ operands }) => operands.some((operand) => /^-\d/.test(operand)),
    message: "A number after a dash is no option of this command.",
    hint: "If it is a name, put -- before it.",
  },
  {
    commands: ["clone", "fetch", "pull"],
    applies: ({ args }) => args.some((arg, at) => arg === "-j" && /^\d+$/.test(args[at + 1] ?? "")),
    message: "-j is short for --json, and takes no number of jobs.",
    hint: "Leave it out.",
  },
  {
    commands: ["log", "show"],
    applies: ({ options }) =>
      options.some(
        ({ full, value = "" }) => full === "--format" && /%|^(oneline|short|medium|full|fuller|raw)$/.test(value),
      ),
    message: "--format is text or json.",
    hint: "Use `muse log --oneline`, or --json for a program.",
  },
  {
    commands: ["log"],
    applies: (line) => given(line, "--grep") > 1 || given(line, "--author") > 1,
    message: "--grep and --author take one text each.",
    hint: "Run `muse log` once for each.",
  },
  {
    commands: ["rebase"],
    applies: (line) => typed("-m")(line) && line.operands.length > 0 && given(line, "-s", "--squash") === 0,
    message: "-m gives the message of a squashed commit, and needs --squash.",
    hint: "A rebase always merges: `muse rebase UPSTREAM`.",
  },
];

const KEPT: readonly Kept[] = [
  {
    commands: ["commit"],
    applies: typed("-e"),
    warning: "-e is --allow-empty here, and not --edit. An editor opens if you leave out -m.",
  },
  {
    commands: ["merge"],
    applies: typed("-n"),
    warning: "-n is --dry-run here, so nothing is merged. To merge, leave it out.",
  },
  {
    commands: ["fetch"],
    applies: typed("-n"),
    warning: "-n is --dry-run here, so nothing is fetched. For git's -n, write --no-tags.",
  },
  { commands: ["log"], applies: typed("-g"), warning: "-g is --graph here. For git's -g, run `muse reflog`." },
  {
    commands: ["log"],
    applies: ({ options }) =>
      options.some(({ full, value = "" }) => /^--(grep|author)$/.test(full) && /^\^|\$$|\.\*|\\|\[.+]/.test(value)),
    warning: "--grep and --author look for plain text here, not for a regular expression.",
  },
  { commands: ["show"], applies: typed("-s"), warning: "-s is --stat here. For git's -s, write --no-stat." },
  {
    commands: ["show"],
    applies: onTerminal(typed("--no-stat")),
    warning: "--no-stat leaves out all changes here. For the patch, run `muse show` without it.",
  },
  { commands: ["diff"], applies: typed("-t"), warning: "-t is --to here, and names the newer side." },
  {
    commands: ["status"],
    applies: (line) => given(line, "-b", "--branch") > 0 && given(line, "--porcelain") > 0,
    warning: "With --branch, only the branch is printed. `muse status --porcelain` gives the branch and the files.",
  },
  {
    commands: ["status"],
    applies: onTerminal((line) => given(line, "-b", "--branch") > 0 && line.options.length === 1),
    warning: "--branch prints only the branch here. `muse status` lists the files too.",
  },
  {
    commands: ["push"],
    applies: onTerminal((line) => typed("--tags")(line) && line.operands.length < 2),
    warning: "--tags sends the current branch too, with the tags on its history.",
  },
  {
    commands: ["init"],
    applies: onTerminal(typed("--template")),
    warning: "--template copies into the working tree here, not into .muse.",
  },
  {
    commands: ["reflog"],
    applies: onTerminal(typed("--all")),
    warning: "--all lists the refs that have a log. `muse reflog BRANCH` prints one.",
  },
  {
    commands: ["archive"],
    applies: (line, { stdout }) => given(line, "-o", "--output", "-j", "--json") === 0 && !stdout,
    warning: "The archive goes to a file that is named after the commit. For standard output, write `-o -`.",
  },
];

/** Throws for a spelling that is refused, and gives the warnings for those that keep Muse's meaning. */
export function checkGitClashes(command: string, line: TypedLine, terminal: Terminal): string[] {
  const clashes = ({ commands, applies }: Clash) => commands.includes(command) && applies(line, terminal);
  const refused = REFUSED.find(clashes);
  if (refused !== undefined) throw usageError(refused.message, refused.hint);
  return KEPT.filter(clashes).map(({ warning }) => warning);
}
