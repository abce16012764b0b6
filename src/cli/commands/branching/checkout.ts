import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import { defineCommand } from "../../command.ts";
import { flag, optional, pathsAfterDashes, text, usageError } from "../../inputs.ts";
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
    cli.show(await cli.call("checkout", params), headline);
  },
});

export const switchBranch = defineCommand({
  summary: "Switch to a branch",
  inputs: {
    target: optional("[branch]", "or - for the previous one; with -c or -C, where the new branch starts", "revision"),
    created: text("-c, --create <name>", "create this branch first"),
    recreated: text("-C, --force-create <name>", "the same, and move it if it exists"),
    detach: flag("-d, --detach", "switch to a commit, and leave HEAD on no branch"),
    force: flag(["-f, --force", "--discard-changes"], "discard uncommitted edits; `muse undo` brings them back"),
  },
  async run({ target, created, recreated, ...params }, cli) {
    const name = created ?? recreated;
    if ([created, recreated, params.detach].filter((one) => one !== undefined).length > 1)
      throw usageError("Give one of -c, -C and --detach.");
    if ((name ?? target ?? params.detach) === undefined)
      throw usageError("Name a branch to switch to.", "`muse branch` lists them.");
    const place =
      name === undefined ? { target } : { target: name, start: target, create: true, reset: recreated !== undefined };
    cli.show(await cli.call("switch", { ...params, ...place }), (result) =>
      recreated === undefined
        ? headline(result)
        : `Switched to branch ${result.branch}, which is now at ${shortId(result.commit_id)}`,
    );
  },
});

function headline({ action, branch, commit_id, paths = [] }: Result<"checkout">): string {
  return {
    switched: `Switched to branch ${branch}`,
    created: `Switched to a new branch ${branch}`,
    already_on: `Already on ${branch ?? shortId(commit_id)}`,
    detached: `HEAD is now detached at ${shortId(commit_id)}`,
    restored: `Restored ${plural(paths.length, "file")}`,
  }[action];
}
