import { shortId } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, optional, usageError } from "../../inputs.ts";

export const reset = defineCommand({
  summary: "Move the current branch to a commit",
  inputs: {
    ref: optional("[revision]", "HEAD by default", "revision"),
    hard: flag("-H, --hard", "make the tracked files match; `muse undo` brings back the edits"),
    soft: flag("--soft", "leave the files and the stage as they are; the default, unless the revision is HEAD"),
    mixed: flag("--mixed", "leave the files as they are, and unstage everything"),
    force: flag("--force", "with --hard, also overwrite untracked files that are in the way"),
  },
  async run({ soft, mixed, ...given }, cli) {
    if ([soft, mixed, given.hard].filter(Boolean).length > 1)
      throw usageError("Give one of --soft, --mixed and --hard.");
    // A soft reset to HEAD would do nothing, so a bare `reset` can unstage, as it does in git.
    const bare = !soft && !given.hard && ["HEAD", "@", undefined].includes(given.ref);
    const params = { ...given, soft, mixed: mixed ?? bare };
    cli.show(
      await cli.call("reset", params),
      ({ branch, new_commit }) => `${branch ?? "HEAD"} is now at ${shortId(new_commit)}`,
    );
  },
});
