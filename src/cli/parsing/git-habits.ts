const NO_STAGING = "`muse commit -m MESSAGE` records the whole working tree.";
const RESET_PATHS = "`muse code reset PATH` unstages a file, and `muse checkout -- PATH` throws away its edits.";
const ONE_PICK = "Pick one commit at a time, or move a run of them with `muse rebase --onto`.";

const ONE_SIDE = "`muse resolve PATH --ours` or `--theirs` takes one side of a conflict.";
const STAGE_PART = "Stage those with `muse code add PATH`, then run `muse commit`.";

/**
 * Hints for git commands that Muse lacks, matched against the command line. They are used only after the line was
 * refused, and the first match wins.
 */
const HABITS: readonly (readonly [line: RegExp, instead: string])[] = [
  [/^add( |$)/, `${NO_STAGING} To stage part of it, use \`muse code add\`.`],
  [/^switch( .*)? (-d|--detach)( |$)/, "Use `muse checkout --detach REVISION`."],
  [/^switch( |$)/, "Use `muse checkout BRANCH`, or `muse checkout -b BRANCH` for a new one."],
  [
    /^restore(?=.* (--staged|-S)( |$))(?=.* (--worktree|-W)( |$))|^restore.* -(SW|WS) /,
    "Use `muse checkout HEAD -- PATH`.",
  ],
  [/^restore( .*)? (--staged|-S)( |$)/, "`muse code reset PATH` unstages a file, and keeps its edits."],
  [/^(restore|checkout)( .*)? --(ours|theirs)( |$)/, ONE_SIDE],
  [/^restore( .*)? (-s|--source)/, "Use `muse checkout REVISION -- PATH`."],
  [/^restore( |$)/, "`muse checkout -- PATH` throws away a file's edits."],
  [
    /^rm( .*)? --cached/,
    "To stop tracking a file and keep it: list it in .museignore, move it away, commit, and move it back.",
  ],
  [/^rm( |$)/, "Delete the file, and commit."],
  [/^mv( |$)/, "Move the file, and commit. Muse finds the rename."],
  [/^grep( |$)/, "Use `muse content-grep`, or `muse code grep` for symbols."],
  [/^version$/, "Use `muse --version`."],
  [/^(rev-parse|merge-base|ls-files|ls-remote|hash-object|update-ref)( |$)/, "It is under `muse plumbing`."],
  [/^(show-ref|symbolic-ref|for-each-ref|name-rev|check-ignore|check-attr)( |$)/, "It is under `muse plumbing`."],
  [/^mergetool( |$)/, `Edit the markers out in any editor. ${ONE_SIDE}`],
  [/^(apply|am)( |$)/, "Apply the patch with `patch -p1 < FILE`, then commit."],
  [/^format-patch( |$)/, "`muse diff A B > FILE` writes a patch, and `muse bundle create FILE` packs whole commits."],
  [/^commit( .*)? --dry-run/s, "`muse status` shows what a commit would record."],
  [/^commit( .*)? -nm?( |$)/s, "Muse runs no hooks, so leave out -n."],
  [/^commit( .*)? (-F|--file)/s, 'Use `muse commit -m "$(cat FILE)"`.'],
  [/^commit( .*)? (-s|-sm|--signoff)( |$)/s, 'Add the line as a second -m: `-m "Signed-off-by: NAME"`.'],
  [/^commit( .*)? (-S|--gpg-sign)/s, "`muse commit --sign` signs with a key in .muse/keys."],
  [
    /^commit( .*)? --(fixup|squash)/s,
    "`muse commit --amend` changes the last commit; `muse rebase --squash` joins several.",
  ],
  [/^commit( .*)? (-p|--patch)( |$)/s, "Choose hunks with `muse code add -p`, then run `muse commit`."],
  [/^commit (?!-)|^commit( .*)? (--|-o|--only) |^commit -m .+ [^-]\S*$/s, `A commit takes no paths. ${STAGE_PART}`],
  [
    /^log( .*)? --follow/,
    "`muse log PATH` stops at a rename. `muse blame`, `muse code symbol-log` and `muse midi note-log` follow it.",
  ],
  [/^log( .*)? -[SG]/, "`muse blame FILE` finds the commit that wrote a line, and `muse log -p` shows every change."],
  [/^log( .*)? --(branches|remotes|tags)( |$)/, "--all starts from every branch and tag."],
  [/^blame( -\S+)* [^-]\S* (-- )?[^-]/, "Use `muse blame FILE --ref REVISION`."],
  [/^reset( .*)? --(keep|merge)( |$)/, "Run `muse stash`, `muse reset --hard REVISION` and `muse stash pop`."],
  [
    /^reset (?!HEAD |@ )[^-]\S* -- /,
    "No command stages an old version alone. `muse checkout REVISION -- PATH` restores it over your edits.",
  ],
  [/^log( .*)? --reverse/, "Use `muse log --oneline | tac`."],
  [/^log( .*)? --(pretty|name-only|name-status)/, "Use --oneline or --stat, or --json for a program."],
  [
    /^log( -\S+)* [^-]\S* [^-]/,
    "Give one revision or a range A..B, and put -- before paths. --all starts from every branch.",
  ],
  [
    /^diff( .*)? (-w|-b|--ignore-\S*space\S*)( |$)/,
    "No option hides white space. The summary of a source file says if only its layout changed.",
  ],
  [/^show( .*)? --name-(only|status)/, "Use `muse show --stat`, or `muse diff REVISION~1 REVISION --name-only`."],
  [/^status( .*)? (-u|--untracked)/, "New files count as added. `muse status --short | grep -v '^A'` leaves them out."],
  [/^status( -\S+)* [^-]/, "Status takes no paths. Use `muse diff --name-status -- PATH`."],
  [/^reset( \S+)* (--|[^-]\S* [^-]\S*)( |$)/, RESET_PATHS],
  [/^checkout( .*)? -B( |$)/, "Run `muse branch --force NAME`, then `muse checkout NAME`."],
  [
    /^checkout( .*)? (-t|--track)( |$)/,
    "`muse checkout BRANCH` makes a branch that tracks the remote one of that name.",
  ],
  [/^cherry-pick( .*)? -x( |$)/, "Name the source in the message, with `muse cherry-pick REVISION -m MESSAGE`."],
  [/^cherry-pick( -\S+)* [^-]\S* [^-]/, ONE_PICK],
  [/^merge( .*)? --squash/s, "Squash the branch with `muse rebase --squash`, then merge it."],
  [/^merge( .*)? --no-commit/s, "`muse merge --dry-run` previews a merge, and `muse undo` takes one back."],
  [/^(merge|pull|rebase)( .*)? (-X|-s( |$)|--strategy)/s, `Strategies are set by path in .museattributes. ${ONE_SIDE}`],
  [
    /^rebase( .*)? (-i|--interactive)( |$)/,
    "`muse rebase --squash` joins commits, and `muse cherry-pick` picks them one by one.",
  ],
  [/^rebase( --onto \S+)? [^-]\S* [^-]/, "Only the current branch is rebased. Run `muse checkout BRANCH` first."],
  [/^stash( push)? (-u|--include-untracked)/, "A stash takes new files unless you give --tracked-only."],
  [/^stash( push)? (-p|--patch|-k|--keep-index)/, "`muse stash push PATH` shelves whole files, and leaves the others."],
  [/^stash (pop|apply).* --index/, "The stage is always restored. Leave out --index."],
  [/^stash branch/, "Run `muse checkout -b NAME`, then `muse stash pop`."],
  [/^stash save/, "Use `muse stash -m MESSAGE`."],
  [/^tag (-d|--delete)/, "Use `muse tag delete NAME`."],
  [/^tag (-l|--list|-n)/, "Use `muse tag list`."],
  [/^tag( .*)? -am?( |$)/s, "`muse tag NAME -m MESSAGE` makes an annotated tag."],
  [/^branch --show-current/, "Use `muse status --branch`."],
  [/^branch( .*)? (-u|--set-upstream-to)/, "`muse push -u REMOTE` makes the branch track its namesake there."],
  [/^branch( .*)? (-l|--list)( |$)/, "`muse branch` lists them."],
  [/^init( .*)? (-b|--initial-branch)/, "Use `muse init --default-branch NAME`."],
  [
    /^config( .*)? --global/,
    "Only init.compact is global. Others belong to one repository: `muse config set KEY VALUE`. MUSE_AUTHOR names you in all.",
  ],
  [/^config (-l|--list)$/, "Use `muse config show`."],
  [/^config (--\S+ )?\S+\.\S+/, "Use `muse config set KEY VALUE`, `muse config get KEY` or `muse config unset KEY`."],
];

export function insteadOfHabit(words: readonly string[]): string | undefined {
  const line = words.join(" ").trim();
  return HABITS.find(([pattern]) => pattern.test(line))?.[1];
}
