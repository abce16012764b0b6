import { shortId } from "../../../common/abbreviate.ts";
import type { Params } from "../../../rpc/methods/index.ts";
import type { Cli } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, level, operands, text, unabbreviated, usageError } from "../../inputs.ts";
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
    showCurrent: unabbreviated(flag("--show-current", "print the current branch, or nothing if HEAD is detached")),
    upstream: unabbreviated(
      text("-u, --set-upstream-to <upstream>", "track REMOTE/BRANCH, of the same name", "revision"),
    ),
    unsetUpstream: unabbreviated(flag("--unset-upstream", "track nothing")),
  },
  async run({ forceDelete, forceMove, forceCopy, verbose, showCurrent, upstream, unsetUpstream, ...params }, cli) {
    const { names, ...others } = params;
    const actions = [showCurrent, upstream, unsetUpstream].filter((one) => one !== undefined).length;
    const isMixed = [forceDelete, forceMove, forceCopy, ...Object.values(others)].some((one) => one !== undefined);
    if (actions > 1 || (actions === 1 && (isMixed || names.length > (showCurrent ? 0 : 1)))) {
      throw usageError("Those flags and names do not go together.", "See `muse branch --help`.");
    }
    if (showCurrent) return printCurrent(cli);
    if (actions === 1) return setUpstream(cli, { branch: names[0], upstream: upstream ?? null });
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

async function printCurrent(cli: Cli): Promise<void> {
  const listed = await cli.call("branch", {});
  cli.show({ current: "current" in listed ? listed.current : null }, ({ current }) => current);
}

async function setUpstream(cli: Cli, params: Params<"branch.upstream">): Promise<void> {
  cli.show(
    await cli.call("branch.upstream", params),
    ({ branch, upstream }) => `${branch} now tracks ${upstream ?? "nothing"}`,
  );
}
