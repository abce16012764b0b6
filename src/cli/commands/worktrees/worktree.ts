import { shortId } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, operand, operands, optional, text } from "../../inputs.ts";
import { dim, green, plural, quoted, table, yellow } from "../../style.ts";

export const add = defineCommand({
  summary: "Check a branch out into another folder",
  inputs: {
    path: operand("<path>", "a new or empty folder", "folder"),
    branch: optional("[branch]", "by default a branch named after the folder, made if need be", "revision"),
    create: text("-b, --create <name>", "make this branch, starting from [branch] or HEAD"),
    detach: flag("-d, --detach", "check out the commit, and not the branch"),
  },
  async run(params, cli) {
    cli.show(
      await cli.call("worktree.add", params),
      ({ path, branch, head_commit }) =>
        `Checked out ${branch ?? `${shortId(head_commit)}, detached,`} in ${quoted(path)}`,
    );
  },
});

export const list = defineCommand({
  summary: "List the worktrees",
  inputs: {},
  async run(_, cli) {
    cli.show(await cli.call("worktree.list", {}), (worktrees) =>
      table(
        worktrees.map(({ path, branch, head_commit, is_current, state }) => [
          is_current ? `* ${green(quoted(path))}` : `  ${quoted(path)}`,
          yellow(shortId(head_commit)),
          branch ?? "(detached)",
          state === "linked" ? "" : dim(`(${state})`),
        ]),
      ),
    );
  },
});

export const remove = defineCommand({
  summary: "Remove a linked worktree and its folder; the branch stays",
  inputs: {
    target: operand("<worktree>", "its branch, path or name", "branch"),
    force: flag("--force", "go ahead over unsaved work, which undo brings back"),
  },
  async run(params, cli) {
    cli.show(await cli.call("worktree.remove", params), ({ path }) => `Removed the worktree ${quoted(path)}`);
  },
});

export const prune = defineCommand({
  summary: "Take worktrees whose folders are gone off the list",
  inputs: {
    dry_run: flag("-n, --dry-run", "only say which"),
    purge: flag("--purge", "also delete, for good, what undo keeps of removed worktrees"),
  },
  async run(params, cli) {
    cli.show(await cli.call("worktree.prune", params), ({ pruned, purged, dry_run }) => [
      pruned.map(({ path }) => `${dry_run ? "Would prune" : "Pruned"} ${quoted(path)}`),
      purged > 0 && `${dry_run ? "Would delete" : "Deleted"} what was kept of ${plural(purged, "removed worktree")}`,
      pruned.length + purged === 0 && "Nothing to prune.",
    ]);
  },
});

export const repair = defineCommand({
  summary: "Join worktrees to the repository again, after either was moved",
  inputs: { paths: operands("[paths...]", "the new places of worktrees", "folder") },
  async run(params, cli) {
    cli.show(await cli.call("worktree.repair", params), ({ repaired }) =>
      repaired.length === 0 ? "Nothing to repair." : repaired.map((path) => `Repaired ${quoted(path)}`),
    );
  },
});
