import { defineCommand } from "../../command.ts";
import { flag, operands, text, usageError } from "../../inputs.ts";
import { renderResolved } from "../../render/conflicts.ts";
import { plural, quoted } from "../../style.ts";

const paths = operands("<paths...>", "files, folders or globs", "file");
const dry_run = flag("-n, --dry-run", "only say what would happen");

export const rm = defineCommand({
  summary: "Remove tracked files, and stage that",
  inputs: {
    paths,
    recursive: flag("-r", "remove all that is tracked in a folder"),
    cached: flag("--cached", "stop tracking the files, and keep them"),
    force: flag("-f, --force", "remove files with edits too; `muse undo` brings them back"),
    quiet: flag("-q, --quiet", "name no file"),
    dry_run,
  },
  async run({ quiet, ...params }, cli) {
    const verb = params.dry_run ? "Would remove" : params.cached ? "Stopped tracking" : "Removed";
    cli.show(await cli.call("rm", params), ({ removed }) => !quiet && removed.map((path) => `${verb} ${quoted(path)}`));
  },
});

export const mv = defineCommand({
  summary: "Move files or folders, and stage that",
  inputs: {
    paths: operands("<paths...>", "what to move, and then its new name or a folder", "file"),
    force: flag("-f, --force", "replace a file that is there; `muse undo` brings it back"),
    dry_run,
  },
  async run({ paths, ...params }, cli) {
    const [sources, destination] = [paths.slice(0, -1), paths.at(-1)];
    if (sources.length === 0 || !destination)
      throw usageError("Name what to move, and then where to.", "See `muse mv --help`.");
    cli.show(await cli.call("mv", { ...params, sources, destination }), ({ moved, dry_run }) =>
      moved.map(({ from, to }) => `${dry_run ? "Would move" : "Moved"} ${quoted(from)} to ${quoted(to)}`),
    );
  },
});

export const restore = defineCommand({
  summary: "Throw away edits to files, or unstage them; `muse undo` brings them back",
  inputs: {
    paths,
    source: text(
      "-s, --source <revision>",
      "take the files from here; by default from the stage, or with -S from HEAD",
      "revision",
    ),
    staged: flag("-S, --staged", "restore the stage"),
    worktree: flag("-W, --worktree", "restore the working tree, which is the default without -S"),
    ours: flag("--ours", "settle a conflict with our version of the file"),
    theirs: flag("--theirs", "settle a conflict with their version of the file"),
  },
  async run({ ours, theirs, ...params }, cli) {
    if (!ours && !theirs)
      return cli.show(await cli.call("restore", params), ({ paths }) => `Restored ${plural(paths.length, "file")}`);
    if ((ours && theirs) || params.staged || params.source !== undefined)
      throw usageError("--ours and --theirs go with no other option.");
    cli.show(await cli.call("resolve", { paths: params.paths, take: ours ? "ours" : "theirs" }), renderResolved);
  },
});
