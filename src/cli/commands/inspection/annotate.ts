import { defineCommand } from "../../command.ts";
import { flag, optional, texts } from "../../inputs.ts";

export const annotate = defineCommand({
  summary: "Record reviewers and test runs on a commit, or show them",
  inputs: {
    commit: optional("[revision]", "HEAD by default", "revision"),
    reviewed_by: texts("--reviewed-by <names>", "add reviewers, with commas between them"),
    test_run: flag("--test-run", "count one more test run"),
  },
  async run(params, cli) {
    cli.show(await cli.call("annotate", params), ({ reviewed_by, test_runs }) => [
      `reviewed-by: ${reviewed_by.join(", ") || "(none)"}`,
      `test-runs:   ${test_runs}`,
    ]);
  },
});
