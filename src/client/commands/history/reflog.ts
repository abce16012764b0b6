import { defineCommand } from "../../cli/command.ts";
import { count, flag, optional, text } from "../../cli/inputs.ts";
import { upToLimit } from "../../cli/limit.ts";
import { shortId, yellow } from "../../cli/style.ts";

export const reflog = defineCommand({
  summary: "List where HEAD or a branch has been",
  inputs: {
    name: optional("[branch]", "HEAD by default", "branch"),
    branch: text("-b, --branch <branch>", "the branch", "branch"),
    limit: count("-n, --limit <n>", "at most this many; 50 by default"),
    all: flag("--all", "list the refs that have a log"),
  },
  async run({ name, branch = name, limit, all }, cli) {
    if (all) return cli.show(await cli.call("reflog.refs", {}), (refs) => refs);
    const moves = await upToLimit(cli, limit, 50, (most) => cli.call("reflog", { branch, limit: most }));
    cli.show(moves, (entries) =>
      entries.map(
        ({ index, commit_id, operation }) =>
          `${yellow(shortId(commit_id))} ${branch ?? "HEAD"}@{${index}}: ${operation}`,
      ),
    );
  },
});
