import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, optional, unabbreviated } from "../../inputs.ts";
import { bumpLine } from "../../render/commit.ts";
import { showOutcome } from "../../render/conflicts.ts";
import { dim, plural } from "../../style.ts";
import { favourInput, forceInput, resumeInputs } from "./resume-inputs.ts";

export const merge = defineCommand({
  summary: "Merge a branch into the current one",
  inputs: {
    branch: optional("[branch]", "what to merge in", "revision"),
    message: message("the merge commit's message"),
    no_ff: flag("--no-ff", "make a merge commit even where the branch could just move"),
    ff_only: flag("--ff-only", "refuse unless the branch can just move"),
    dry_run: flag("-n, --dry-run", "report the conflicts and the version bump, and change nothing"),
    squash: unabbreviated(flag("--squash", "change the files, and stop before an ordinary commit of them")),
    no_commit: unabbreviated(flag("--no-commit", "stop before the merge commit")),
    favour: favourInput,
    force: forceInput,
    reuse: flag("--rerere-autoupdate", "commit with recorded resolutions, without stopping for you on a terminal"),
    noReuse: flag("--no-rerere-autoupdate", "do not reuse them"),
    ...resumeInputs,
  },
  async run({ reuse, noReuse, ...params }, cli) {
    const result = await cli.call("merge", { ...params, rerere_autoupdate: reuse ?? (noReuse && false) });
    showOutcome(cli, result, result.dry_run ? null : "merge", mergeHeadline);
  },
});

export function mergeHeadline(result: Result<"merge">): Lines {
  const { status, branch, commit_id, sem_ver_bump, dry_run } = result;
  if (status === "up_to_date") return "Already up to date.";
  if (status === "aborted") return "The merge was given up.";
  const into = result.current_branch ?? "HEAD";
  const files = plural(result.added.length + result.removed.length + result.modified.length, "file");
  const done = {
    merged: dry_run
      ? `${branch} would merge cleanly into ${into}`
      : `Merged ${branch} into ${into} as ${shortId(commit_id)}`,
    fast_forward: dry_run
      ? `${into} would fast-forward to ${branch}`
      : `Fast-forwarded ${into} to ${shortId(commit_id)}`,
    applied: `Merged ${branch} into the files of ${into}, and did not commit`,
    conflict: `Merging ${branch} into ${into} ${dry_run ? "would stop" : "stopped"} on conflicts`,
  }[status];
  const bumped = sem_ver_bump !== null && (dry_run || status === "merged");
  return [
    `${done} (${files} changed)`,
    bumped && `Version bump: ${bumpLine(sem_ver_bump, result.breaking_changes)}`,
    status === "applied" && dim("`muse commit` finishes it, and `muse merge --abort` gives up."),
  ];
}
