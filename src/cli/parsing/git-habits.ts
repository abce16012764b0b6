const RESET_PATHS = "`muse restore --staged PATH` unstages a file, and `muse restore PATH` throws away its edits.";
const ONE_SIDE = "`muse resolve PATH --ours` or `--theirs` takes one side of a conflict.";

/**
 * Hints for git commands that Muse lacks, matched against the command line. They are used only after the line was
 * refused, and the first match wins.
 */
const HABITS: readonly (readonly [line: RegExp, instead: string])[] = [
  [/^add( .*)? (-N|--intent-to-add)/, "A new file is listed and compared without being added."],
  [/^(add|restore|checkout)( .*)? (-i|--interactive|-p|--patch)( |$)/, "Only `muse add -p` chooses hunks."],
  [/^checkout( .*)? --(ours|theirs)( |$)/, ONE_SIDE],
  [/^grep( |$)/, "Use `muse content-grep`, or `muse code grep` for symbols."],
  [/^version$/, "Use `muse --version`."],
  [/^(rev-parse|merge-base|ls-files|ls-remote|hash-object|update-ref)( |$)/, "Use `muse plumbing $1`."],
  [/^(show-ref|symbolic-ref|for-each-ref|name-rev|check-ignore|check-attr)( |$)/, "Use `muse plumbing $1`."],
  [/^(apply|am)( |$)/, "Apply the patch with `patch -p1 < FILE`, then run `muse commit`."],
  [/^format-patch( |$)/, "`muse diff A B > FILE` writes a patch, and `muse bundle create FILE` packs whole commits."],
  [/^submodule( |$)/, "`muse workspace` keeps several repositories together."],
  [/^commit( .*)? --dry-run/s, "`muse status` shows what a commit would record."],
  [/^commit( .*)? -nm?( |$)/s, "Muse runs no hooks, so leave out -n."],
  [
    /^commit( .*)? (-s|-sm|-sam|--signoff)( |$)/s,
    'Add the line as a second -m: `muse commit -m MESSAGE -m "Signed-off-by: NAME"`.',
  ],
  [/^commit( .*)? (-S|--gpg-sign)/s, "`muse commit --sign` signs with a key in .muse/keys."],
  [
    /^commit( .*)? --(fixup|squash)/s,
    "`muse commit --amend` changes the last commit; `muse rebase --squash` joins several.",
  ],
  [/^commit( .*)? (-p|--patch)( |$)/s, "Choose hunks with `muse add -p`, then run `muse commit`."],
  [/^commit( .*)? (-o|--only)( |$)/s, "`muse commit PATH` records only those files."],
  [/^commit( .*)? (-q|-qm|-qam|--quiet)( |$)/s, "Send the output of `muse commit` to /dev/null."],
  [/^commit( .*)? (-v|--verbose)( |$)/s, "`muse diff` shows what a commit of the working tree would record."],
  [
    /^commit( .*)? (-[Cc]|--reuse-message)( |$)/s,
    "`muse commit --amend --no-edit` keeps the last message, and -F reads one from a file.",
  ],
  [/^diff( .*)? --(exit-code|quiet)/, "`muse diff --name-only` prints nothing if there is no change."],
  [/^(switch|checkout)( .*)? --orphan/, "`muse init FOLDER` starts a separate history."],
  [/^log( .*)? -G/, "`muse log -S TEXT` finds the commits that add or remove plain text."],
  [/^log( .*)? --(branches|remotes|tags)( |$)/, "`muse log --all` starts from every branch and tag."],
  [/^blame( -\S+)* [^-]\S* (-- )?[^-]/, "Use `muse blame FILE --ref REVISION`."],
  [/^reset( .*)? --(keep|merge)( |$)/, "Run `muse stash`, `muse reset --hard REVISION` and `muse stash pop`."],
  [/^reset (?!HEAD |@ )[^-]\S* -- /, "Use `muse restore --staged --source REVISION PATH`."],
  [/^log( .*)? --(pretty|name-only|name-status)/, "Use `muse log --oneline` or --stat, or --json for a program."],
  [
    /^log( -\S+)* [^-]\S* [^-]/,
    "Give one revision or a range, as in `muse log A..B`, and put -- before paths. --all starts from every branch.",
  ],
  [/^show( .*)? --name-(only|status)/, "Use `muse show --stat`, or `muse diff REVISION~1 REVISION --name-only`."],
  [/^status( .*)? (-u|--untracked)/, "New files count as added. `muse status --short | grep -v '^A'` leaves them out."],
  [/^status( -\S+)* [^-]/, "Status takes no paths. Use `muse diff --name-status -- PATH`."],
  [/^reset( \S+)* (--|[^-]\S* [^-]\S*)( |$)/, RESET_PATHS],
  [/^checkout( .*)? -B( |$)/, "Use `muse switch -C NAME`."],
  [
    /^(checkout|switch)( .*)? (-t|--track)( |$)/,
    "`muse $1 BRANCH` makes a branch that tracks the remote one of that name.",
  ],
  [/^cherry-pick( .*)? -x( |$)/, "Name the source in the message, with `muse cherry-pick REVISION -m MESSAGE`."],
  [
    /^(merge|pull|rebase)( .*)? (-s( |$)|--strategy( |=))/s,
    "`muse $1 -X ours` or `-X theirs` settles clashes with one side, and .museattributes sets strategies by path.",
  ],
  [/^pull( .*)? --(squash|no-commit)/s, "Run `muse fetch`, then `muse merge --$2 REMOTE/BRANCH`."],
  [
    /^rebase( .*)? (-i|--interactive)( |$)/,
    "`muse rebase --squash` joins commits, and `muse cherry-pick` picks them in any order.",
  ],
  [/^rebase( --onto \S+)? [^-]\S* [^-]/, "Only the current branch is rebased. Run `muse switch BRANCH` first."],
  [/^stash( push)? (-p|--patch|-k|--keep-index)/, "`muse stash push PATH` shelves whole files, and leaves the others."],
  [/^stash (pop|apply).* --index/, "The stage is always restored. Leave out --index."],
  [/^stash branch/, "Run `muse switch -c NAME`, then `muse stash pop`."],
  [/^stash save/, "Use `muse stash -m MESSAGE`."],
  [/^tag( .*)? -n/, "`muse tag list` shows each tag's annotation."],
  [/^branch( .*)? (-l|--list)( |$)/, "`muse branch` lists them."],
  [/^init( .*)? (-b|--initial-branch)/, "Use `muse init --default-branch NAME`."],
];

/** `$1` in a hint stands for that group of its pattern, which matches only words of git's own. */
export function insteadOfHabit(words: readonly string[]): string | undefined {
  const line = words.join(" ").trim();
  const [pattern, hint] = HABITS.find(([one]) => one.test(line)) ?? [];
  return hint?.replace(/\$(\d)/g, (_, group: string) => pattern?.exec(line)?.[Number(group)] ?? "");
}
