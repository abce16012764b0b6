const NO_STAGING = "`muse commit -m MESSAGE` records the whole working tree.";
const RESET_PATHS = "`muse code reset PATH` unstages a file, and `muse checkout -- PATH` throws away its edits.";
const ONE_PICK = "Pick one commit at a time, or move a run of them with `muse rebase --onto`.";

/** What to type in Muse, by the command line that a user of git tries. Consulted only once a line has been refused. */
const HABITS: readonly (readonly [line: RegExp, instead: string])[] = [
  [/^add( |$)/, `${NO_STAGING} To stage part of a code repository, use \`muse code add\`.`],
  [/^switch( |$)/, "Use `muse checkout BRANCH`, or `muse checkout -b BRANCH` for a new one."],
  [/^restore( |$)/, "Use `muse checkout -- PATH`."],
  [/^rm( |$)/, "Delete the file, and commit."],
  [/^mv( |$)/, "Move the file, and commit. Muse finds the rename."],
  [/^grep( |$)/, "Use `muse content-grep`, or `muse code grep` for symbols."],
  [/^version$/, "Use `muse --version`."],
  [/^(rev-parse|merge-base|ls-files|ls-remote|hash-object|update-ref)( |$)/, "It is under `muse plumbing`."],
  [/^commit( .*)? (-am|-a -m|--all|-a$)/s, `${NO_STAGING} Here -a names the author.`],
  [/^reset( \S+)* (--mixed|--|[^-]\S* [^-]\S*)( |$)/, RESET_PATHS],
  [/^cherry-pick( -\S+)* [^-]\S* [^-]/, ONE_PICK],
  [/^merge( .*)? --squash/s, "Squash the branch with `muse rebase --squash`, then merge it."],
  [/^stash( push)? (-u|--include-untracked)/, "A stash takes new files unless you give --tracked-only."],
  [/^stash save/, "Use `muse stash -m MESSAGE`."],
  [/^tag (-d|--delete)/, "Use `muse tag delete NAME`."],
  [/^tag( .*)? -a( |$)/s, "`muse tag NAME -m MESSAGE` makes an annotated tag."],
  [/^branch --show-current/, "Use `muse status --branch`."],
];

export function insteadOfHabit(words: readonly string[]): string | undefined {
  const line = words.join(" ").trim();
  return HABITS.find(([pattern]) => pattern.test(line))?.[1];
}
