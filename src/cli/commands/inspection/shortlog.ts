import { defineCommand } from "../../command.ts";
import { count, flag, optional, text } from "../../inputs.ts";
import { spellOutLimit } from "../../limit.ts";
import { bold, quoted } from "../../style.ts";

export const shortlog = defineCommand({
  summary: "Group commits by author or agent",
  inputs: {
    revision: optional("[revision]", "where to start, or a range A..B; HEAD by default", "revision"),
    branch: text("-b, --branch <branch>", "where to start", "revision"),
    all: flag("-a, --all", "every branch"),
    numbered: flag("-n, --numbered", "most commits first"),
    email: flag("-e, --email", "add the agent's id to the author's name"),
    limit: count("-l, --limit <n>", "only this many of the newest commits"),
    summary: flag("-s, --summary", "counts only"),
  },
  rewrite: spellOutLimit,
  async run({ revision, branch = revision, summary, ...params }, cli) {
    cli.show(await cli.call("shortlog", { branch, ...params }), (groups) =>
      groups.map(({ author, count, commits }, at) =>
        summary
          ? `${String(count).padStart(6)}\t${quoted(author)}`
          : [at > 0 && "", `${bold(quoted(author))} (${count}):`, commits.map(({ message }) => `      ${message}`)],
      ),
    );
  },
});
