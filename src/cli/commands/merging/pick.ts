import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import { defineCommand } from "../../command.ts";
import { count, flag, message, optional } from "../../inputs.ts";
import { showOutcome } from "../../render/conflicts.ts";
import { bold, yellow } from "../../style.ts";
import { forceInput, resumeInputs } from "./resume-inputs.ts";

const picking = (method: "cherry-pick" | "revert", summary: string) =>
  defineCommand({
    summary,
    inputs: {
      ref: optional("[revision]", "the commit", "revision"),
      message: message("the new commit's message; -m with one digit is --mainline, as in git"),
      no_commit: flag("-n, --no-commit", "change the files only"),
      mainline: count("--mainline <parent>", "for a merge commit, the parent to compare it with; 1 by default"),
      force: forceInput,
      ...resumeInputs,
    },
    // To git, `-m 2` names the parent. A message of one digit can still be given as `--message 2`.
    rewrite: (args) =>
      args.map((arg, at) =>
        arg === "-m" && /^\d$/.test(args[at + 1] ?? "") ? "--mainline" : arg.replace(/^-m(\d)$/, "--mainline=$1"),
      ),
    async run(params, cli) {
      showOutcome(cli, await cli.call(method, params), method, ({ action, branch, new_commit_id, message }) => {
        if (action === "conflict") return `The ${method} stopped on conflicts.`;
        if (action === "aborted") return `The ${method} was given up.`;
        if (action === "applied") return "The change is in the working tree, and is not committed.";
        return `[${bold(branch ?? "detached HEAD")} ${yellow(shortId(new_commit_id))}] ${subjectOf(message ?? "")}`;
      });
    },
  });

export const cherryPick = picking("cherry-pick", "Apply one commit's change on top of HEAD");

export const revert = picking("revert", "Make a commit that takes back one commit's change");
