import { shortId } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { flag, optional, pathsAfterDashes } from "../../inputs.ts";
import { plural } from "../../style.ts";

export const checkout = defineCommand({
  summary: "Switch to a branch or commit, or restore files",
  inputs: {
    target: optional("[target]", "a branch, a revision, or - for the previous branch", "revision"),
    start: optional("[start]", "with --create, where the branch starts", "revision"),
    paths: pathsAfterDashes("files to restore from the target, or from the stage and HEAD"),
    create: flag(["-c, --create", "-b"], "create the branch first"),
    detach: flag("--detach", "leave HEAD on no branch"),
    force: flag("--force", "discard uncommitted edits; `muse undo` brings them back"),
  },
  async run(params, cli) {
    cli.show(
      await cli.call("checkout", params),
      ({ action, branch, commit_id, paths = [] }) =>
        ({
          switched: `Switched to branch ${branch}`,
          created: `Switched to a new branch ${branch}`,
          already_on: `Already on ${branch ?? shortId(commit_id)}`,
          detached: `HEAD is now detached at ${shortId(commit_id)}`,
          restored: `Restored ${plural(paths.length, "file")}`,
        })[action],
    );
  },
});
