import { defineCommand } from "../../cli/command.ts";
import { flag, optional, pathsAfterDashes, text } from "../../cli/inputs.ts";
import { renderChanges, viewInputs } from "../../render/changes.ts";
import { commitHeader } from "../../render/commit.ts";

export const show = defineCommand({
  summary: "Show a commit and what it changed",
  inputs: {
    revision: optional("[revision]", "HEAD by default", "revision"),
    paths: pathsAfterDashes("only these files, folders or globs"),
    ref: text("-r, --ref <revision>", "the commit", "revision"),
    stat: flag("-s, --stat", "one line a file"),
    noStat: flag("--no-stat", "the commit alone, without its changes"),
    ...viewInputs,
  },
  async run({ revision, noStat, text, detail, ...params }, cli) {
    cli.show(
      await cli.call("show", { ...params, ref: params.ref ?? revision, stat: params.stat ?? noStat }),
      (commit) => [
        commitHeader(commit),
        !noStat &&
          commit.delta.files.length > 0 && ["", renderChanges(commit.delta, { stat: params.stat, text, detail })],
      ],
    );
  },
});
