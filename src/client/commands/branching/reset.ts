import { defineCommand } from "../../cli/command.ts";
import { flag, optional, usageError } from "../../cli/inputs.ts";
import { shortId } from "../../cli/style.ts";

export const reset = defineCommand({
  summary: "Move the current branch to a commit",
  inputs: {
    ref: optional("[revision]", "HEAD by default", "revision"),
    hard: flag("-H, --hard", "make the tracked files match; `muse undo` brings back the edits"),
    soft: flag("--soft", "leave the files as they are, which is the default"),
    force: flag("--force", "with --hard, also overwrite untracked files that are in the way"),
  },
  async run({ soft, ...params }, cli) {
    if (soft && params.hard) throw usageError("Give --soft or --hard, not both.");
    cli.show(
      await cli.call("reset", params),
      ({ branch, new_commit }) => `${branch ?? "HEAD"} is now at ${shortId(new_commit)}`,
    );
  },
});
