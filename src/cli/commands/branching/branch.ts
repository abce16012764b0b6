import { shortId } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, level, operands, text } from "../../inputs.ts";
import { blue, green, red, table, yellow } from "../../style.ts";

export const branch = defineCommand({
  summary: "List, create, delete, rename or copy branches",
  inputs: {
    names: operands("[names...]", "a new branch and where it starts, or the branches to act on", "revision"),
    delete: flag("-d, --delete", "delete branches that are merged"),
    forceDelete: flag("-D", "delete branches, merged or not"),
    move: flag("-m, --move", "rename [OLD] to NEW"),
    forceMove: flag("-M", "rename, replacing NEW"),
    copy: flag("-c, --copy", "copy [SOURCE] to NEW"),
    forceCopy: flag("-C", "copy, replacing NEW"),
    force: flag("--force", "move a branch that exists, or delete one that is not merged"),
    verbose: level("-v, --verbose", "show each tip; twice, the remote that it tracks too"),
    remotes: flag("-r, --remotes", "list remote-tracking branches"),
    all: flag("-a, --all", "list local and remote-tracking branches"),
    merged: text("--merged [revision]", "list those merged into it, or into HEAD", "revision"),
    no_merged: text("--no-merged [revision]", "list those not merged into it, or into HEAD", "revision"),
    contains: text("--contains <revision>", "list those that hold this commit", "revision"),
  },
  async run({ forceDelete, forceMove, forceCopy, verbose, ...params }, cli) {
    const orHead = (revision?: string) => (revision === "" ? "HEAD" : revision);
    const result = await cli.call("branch", {
      ...params,
      delete: params.delete ?? forceDelete,
      move: params.move ?? forceMove,
      copy: params.copy ?? forceCopy,
      force: params.force ?? forceDelete ?? forceMove ?? forceCopy,
      merged: orHead(params.merged),
      no_merged: orHead(params.no_merged),
    });
    cli.show(result, (done) => {
      if ("branches" in done) {
        const rows = done.branches.map(({ name, is_current, is_remote, commit_id, upstream, message }) => [
          is_current ? `* ${green(name)}` : `  ${is_remote ? red(name) : name}`,
          ...(verbose > 0
            ? [
                yellow(shortId(commit_id)),
                `${verbose > 1 && upstream ? `${blue(`[${upstream}/${name}]`)} ` : ""}${message}`,
              ]
            : []),
        ]);
        return [done.current === null && `* ${green(`(HEAD detached at ${shortId(done.head)})`)}`, table(rows)];
      }
      if (done.action === "created") return `Created branch ${done.branch} at ${shortId(done.commit_id)}`;
      if (done.action === "deleted")
        return done.deleted.map(({ branch, was }) => `Deleted branch ${branch} (was ${shortId(was)})`);
      return `${done.action === "renamed" ? "Renamed" : "Copied"} branch ${done.from} to ${done.to}`;
    });
  },
});
