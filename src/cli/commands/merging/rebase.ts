import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, optional, text } from "../../inputs.ts";
import { showOutcome } from "../../render/conflicts.ts";
import { plural } from "../../style.ts";
import { favourInput, resumeInputs } from "./resume-inputs.ts";

export const rebase = defineCommand({
  summary: "Replay the current branch's own commits on another base",
  inputs: {
    upstream: optional("[upstream]", "commits that it has are not replayed", "revision"),
    onto: text("-o, --onto <revision>", "the new base; the upstream by default", "revision"),
    squash: flag("-s, --squash", "make one commit of them all"),
    message: message("the squashed commit's message"),
    favour: favourInput,
    skip: flag("--skip", "leave out the commit that conflicted"),
    ...resumeInputs,
  },
  async run(params, cli) {
    showOutcome(cli, await cli.call("rebase", params), "rebase", rebaseHeadline);
  },
});

export function rebaseHeadline({
  action,
  onto,
  branch,
  commits_replayed,
  commits_squashed,
  new_tip,
  stopped_at,
}: Result<"rebase">): string {
  const now = `onto ${onto}; ${branch ?? "HEAD"} is now at ${shortId(new_tip)}`;
  return {
    rebase: `Replayed ${plural(commits_replayed, "commit")} ${now}`,
    squash_rebase: `Squashed ${plural(commits_squashed, "commit")} ${now}`,
    up_to_date: "Already up to date.",
    conflict: `The rebase stopped at ${shortId(stopped_at)}. Here "ours" is the new base, and "theirs" is your commit.`,
    aborted: "The rebase was given up.",
  }[action];
}
