import { shortId } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, optional, text } from "../../inputs.ts";
import { spellOutLimit, upToLimit } from "../../limit.ts";
import { yellow } from "../../style.ts";

export const reflog = defineCommand({
  summary: "List where HEAD or a branch has been",
  inputs: {
    name: optional("[branch]", "HEAD by default", "branch"),
    branch: text("-b, --branch <branch>", "the branch", "branch"),
    limit: count("-n, --limit <n>", "at most this many; 50 by default"),
    all: flag("--all", "list the refs that have a log"),
  },
  // git's `reflog show BRANCH`. Alone, "show" may be the name of a branch.
  rewrite: (args) => spellOutLimit(args[0] === "show" && /^[^-]/.test(args[1] ?? "") ? args.slice(1) : args),
  async run({ name, branch = name, limit, all }, cli) {
    if (all) return cli.show(await cli.call("reflog.refs", {}), (refs) => refs);
    const moves = await upToLimit(cli, limit, 50, (most) => cli.call("reflog", { branch, limit: most }));
    if (moves.length === 0 && branch !== undefined && limit !== 0)
      cli.warn(`"${branch}" has no reflog. \`muse reflog --all\` lists the refs that do.`);
    cli.show(moves, (entries) =>
      entries.map(
        ({ index, commit_id, operation }) =>
          `${yellow(shortId(commit_id))} ${branch ?? "HEAD"}@{${index}}: ${operation}`,
      ),
    );
  },
});
