import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli/cli.ts";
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
        attestations(commit),
        !noStat &&
          commit.delta.files.length > 0 && ["", renderChanges(commit.delta, { stat: params.stat, text, detail })],
      ],
    );
  },
});

function attestations({ reviewed_by, test_runs, signature_status, signer_key_id }: Result<"show">): Lines {
  const lines = [
    reviewed_by.length > 0 && `Reviewed by: ${reviewed_by.join(", ")}`,
    test_runs > 0 && `Test runs:   ${test_runs}`,
    signature_status !== "unsigned" && `Signature:   ${signature_status} (${signer_key_id})`,
  ];
  return lines.some(Boolean) && ["", lines];
}
