import { count, flag, operand, operands, text } from "../../inputs.ts";
import { definePlumbing } from "./plumbing-command.ts";

export const nameRev = definePlumbing({
  summary: "Name commits by their distance from the nearest branch",
  inputs: {
    commits: operands("<revisions...>", "the commits", "revision"),
    nameOnly: flag("-n, --name-only", "leave out the ids"),
    unnamed: text("-u, --undefined <text>", "what to print for a commit that no branch reaches"),
  },
  async run({ commits, nameOnly, unnamed = "undefined" }, cli) {
    cli.show(await cli.call("plumbing.name-rev", { commits }), ({ results }) =>
      results.map(({ commit_id, name }) => `${nameOnly ? "" : `${commit_id}  `}${name ?? unnamed}`),
    );
  },
});

export const mergeBase = definePlumbing({
  summary: "Print a lowest common ancestor",
  inputs: { a: operand("<a>", "a revision", "revision"), b: operand("<b>", "another", "revision") },
  async run(params, cli) {
    cli.show(await cli.call("plumbing.merge-base", params), ({ merge_base }) => merge_base ?? "(no common ancestor)");
  },
});

export const commitGraph = definePlumbing({
  summary: "List history breadth-first",
  inputs: {
    tip: text("--tip <revision>", "HEAD by default", "revision"),
    stop_at: text("--stop-at <revision>", "neither list nor pass this commit", "revision"),
    max: count("-n, --max <count>", "10000 by default"),
    count: flag("-c, --count", "only count"),
    first_parent: flag("-1, --first-parent", "follow only first parents"),
    ancestry_path: flag("-a, --ancestry-path", "only commits on a path from the tip to --stop-at"),
  },
  async run(params, cli) {
    cli.show(
      await cli.call("plumbing.commit-graph", params),
      (result) => result.commits?.map(({ commit_id }) => commit_id) ?? JSON.stringify(result),
    );
  },
});
