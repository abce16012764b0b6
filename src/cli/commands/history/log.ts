import { flatten } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, optional, pathsAfterDashes, text, unabbreviated, usageError } from "../../inputs.ts";
import { spellOutLimit, upToLimit } from "../../limit.ts";
import { renderChanges } from "../../render/changes.ts";
import { commitHeader, commitLine } from "../../render/commit.ts";
import { Graph } from "../../render/graph.ts";

export const log = defineCommand({
  summary: "List commits, newest first",
  inputs: {
    revision: optional("[revision]", "where to start, a range A..B, or a path; HEAD by default", "revision-or-file"),
    paths: pathsAfterDashes("only commits that change these paths"),
    branch: text("-b, --branch <branch>", "where to start", "revision"),
    limit: count(["-n, --limit <n>", "--max-count <n>"], "at most this many, also written -N; 50 by default"),
    oneline: flag("--oneline", "one line a commit"),
    graph: flag("-g, --graph", "draw branches and merges"),
    all: flag("-A, --all", "draw every branch"),
    first_parent: unabbreviated(flag("--first-parent", "leave out the commits that merges brought in")),
    follow: unabbreviated(flag("--follow", "follow one file through its renames")),
    search: text("-S <text>", "only commits that change how often this text occurs in a file"),
    reverse: unabbreviated(flag("--reverse", "oldest first, and without -n, all of them")),
    stat: flag("--stat", "list each commit's files"),
    patch: flag("-p, --patch", "show each commit's changes"),
    since: text("--since <date>", 'from this date in UTC, such as 2026-03-21, yesterday or "2 weeks ago"'),
    until: text("--until <date>", "up to and including this date"),
    author: text("--author <text>", "only authors whose name holds this"),
    grep: text("--grep <text>", "only messages that hold this"),
    section: text("--section <label>", "only commits with this label"),
    track: text("--track <label>", "only commits with this label"),
    emotion: text("--emotion <label>", "only commits with this label"),
  },
  rewrite: spellOutLimit,
  async run({ revision, oneline, ...params }, cli) {
    const branch = params.branch ?? revision;
    if (params.reverse && params.graph)
      throw usageError("A graph cannot be drawn in reverse.", "Leave out one of the two.");
    if (params.search === "") throw usageError("-S needs a text to look for.");
    const fetch = (limit?: number) => cli.call("log", { ...params, branch, limit });
    const listed = await (params.reverse ? fetch(params.limit) : upToLimit(cli, params.limit, 50, fetch));
    cli.show(listed, (commits) => {
      const graph = (params.graph || params.all) && !params.reverse ? new Graph() : null;
      const shown = new Set(commits.map(({ commit_id }) => commit_id));
      return commits.map((commit, at) => {
        const changes = flatten(commit.changes && renderChanges(commit.changes, { stat: !params.patch }));
        const compact = oneline || (graph !== null && commit.changes === undefined);
        const lines = flatten(
          compact
            ? [commitLine(commit), changes]
            : [commitHeader(commit, cli.zone), changes.length > 0 && ["", changes], at < commits.length - 1 && ""],
        );
        const parents = [commit.parent_commit_id, commit.parent2_commit_id].flatMap((id) =>
          id !== null && shown.has(id) ? id : [],
        );
        return graph?.draw(commit.commit_id, parents, lines) ?? lines;
      });
    });
  },
});
