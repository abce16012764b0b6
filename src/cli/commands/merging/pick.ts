import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, message, operands, unabbreviated } from "../../inputs.ts";
import { showOutcome } from "../../render/conflicts.ts";
import { bold, yellow } from "../../style.ts";
import { favourInput, forceInput, resumeInputs } from "./resume-inputs.ts";

const picking = (method: "cherry-pick" | "revert", summary: string) =>
  defineCommand({
    summary,
    inputs: {
      refs: operands("[revisions...]", "commits, or ranges A..B", "revision"),
      message: message("the new commit's message; -m with one digit is --mainline, as in git"),
      no_commit: flag("-n, --no-commit", "change the files only"),
      mainline: count("--mainline <parent>", "for a merge commit, the parent to compare it with; 1 by default"),
      favour: favourInput,
      skip: unabbreviated(flag("--skip", "leave out the commit that conflicted")),
      force: forceInput,
      ...resumeInputs,
    },
    // To git, `-m 2` names the parent. A message of one digit can still be given as `--message 2`.
    rewrite: (args) =>
      args.map((arg, at) =>
        arg === "-m" && /^\d$/.test(args[at + 1] ?? "") ? "--mainline" : arg.replace(/^-m(\d)$/, "--mainline=$1"),
      ),
    async run(params, cli) {
      showOutcome(cli, await cli.call(method, params), method, ({ action, branch, commits }) => [
        commits.map(
          ({ commit_id, message }) =>
            `[${bold(branch ?? "detached HEAD")} ${yellow(shortId(commit_id))}] ${subjectOf(message)}`,
        ),
        action === "conflict" && `The ${method} stopped on conflicts.`,
        action === "aborted" && `The ${method} was given up.`,
        action === "applied" && "The change is in the working tree, and is not committed.",
        action === "skipped" && "The commit was left out.",
      ]);
    },
  });

export const cherryPick = picking("cherry-pick", "Apply the changes of commits on top of HEAD");

export const revert = picking("revert", "Make a commit that takes back one commit's change");
