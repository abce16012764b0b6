import { shortId } from "../../../common/abbreviate.ts";
import type { Result } from "../../../rpc/methods/index.ts";
import type { Lines } from "../../cli.ts";
import { defineCommand } from "../../command.ts";
import { flag, message, operand, optional, text } from "../../inputs.ts";
import { showOutcome } from "../../render/conflicts.ts";
import { byteSize } from "../../render/size.ts";
import { plural, quoted } from "../../style.ts";
import { mergeHeadline } from "../merging/merge.ts";
import { rebaseHeadline } from "../merging/rebase.ts";
import { favourInput } from "../merging/resume-inputs.ts";
import { chosenFormat, formatFlags } from "../repository/format-flags.ts";

const remote = optional("[remote]", "a name or an address; by default the upstream, or origin", "remote");
const dry_run = flag("-n, --dry-run", "only say what would change");
const branchOption = text("-b, --branch <branch>", "the branch, as an option", "branch");

function amount({ commits, objects, bytes }: { commits: number; objects: number; bytes: number }): string {
  return `${plural(commits, "commit")}, ${plural(objects, "object")}, ${byteSize(bytes)}`;
}

function renderTags({ tags, removed_tags }: Pick<Result<"push">, "tags" | "removed_tags">): Lines {
  return [
    tags.map((tag) => `  ${removed_tags.includes(tag) ? "moved" : "new"} tag ${tag}`),
    removed_tags.map((tag) => !tags.includes(tag) && `  deleted tag ${tag}`),
  ];
}

function renderFetched(fetched: Result<"fetch">["remotes"][number], dry = false): Lines {
  const { remote, url, updated, pruned, tags } = fetched;
  if (updated.length + pruned.length + tags.length === 0) return `Nothing new from ${remote ?? url}.`;
  const prefix = remote === null ? "" : `${remote}/`;
  return [
    dry ? `Would fetch from ${url}` : `Fetched from ${url} (${amount(fetched)})`,
    updated.map(({ branch, from, to, forced }) => {
      const move = from === null ? `new at ${shortId(to)}` : `${shortId(from)} -> ${shortId(to)}`;
      return `  ${prefix}${branch}: ${move}${forced ? " (forced)" : ""}`;
    }),
    pruned.map((branch) => `  ${prefix}${branch}: pruned`),
    renderTags(fetched),
  ];
}

export const clone = defineCommand({
  summary: "Copy a repository into a new folder",
  inputs: {
    url: operand("<url>", "an https:// or file:// address, or a path", "folder"),
    directory: optional("[folder]", "by default the last part of the address", "folder"),
    branch: text("-b, --branch <branch>", "the branch to check out"),
    domain: text("--domain <domain>", "override the domain that the remote reports"),
    bare: flag("--bare", "make no working tree, for a copy that others push to"),
    ...formatFlags,
  },
  async run({ compact, noCompact, ...params }, cli) {
    cli.show(
      await cli.call("clone", { ...params, ...chosenFormat(compact, noCompact) }),
      (made) => `Cloned ${made.url} into ${quoted(made.root)}, on ${made.branch} (${amount(made)})`,
    );
  },
});

export const fetch = defineCommand({
  summary: "Bring a remote's commits and tags here, without changing your branches",
  inputs: {
    remote,
    named: optional("[branch]", "only this branch", "branch"),
    branch: branchOption,
    all: flag("--all", "from every remote"),
    prune: flag("-p, --prune", "remove the tracking branches of branches that are gone"),
    dry_run,
    tags: flag("--tags", "also bring back tags that you deleted"),
    noTags: flag("--no-tags", "fetch no tags"),
  },
  async run({ named, branch = named, tags, noTags, ...params }, cli) {
    cli.show(await cli.call("fetch", { ...params, branch, tags: noTags ? false : tags }), (result) =>
      result.remotes.map((fetched) => renderFetched(fetched, result.dry_run)),
    );
  },
});

export const pull = defineCommand({
  summary: "Fetch a branch and merge it into the current one",
  inputs: {
    remote,
    named: optional("[branch]", "by default the one named like the current branch", "branch"),
    branch: branchOption,
    message: message("the merge commit's message"),
    no_merge: flag("--no-merge", "only fetch"),
    rebase: flag("-r, --rebase", "replay your own commits on top instead of merging"),
    ff_only: flag("--ff-only", "refuse unless the branch can just move"),
    no_ff: flag("--no-ff", "make a merge commit even where the branch could just move"),
    favour: favourInput,
  },
  async run({ named, branch = named, ...params }, cli) {
    const result = await cli.call("pull", { ...params, branch });
    const fetched = result.fetched.updated.length + result.fetched.tags.length > 0 && renderFetched(result.fetched);
    if (result.action === "fetched") cli.show(result, () => renderFetched(result.fetched));
    else if ("onto" in result) showOutcome(cli, result, "rebase", () => [fetched, rebaseHeadline(result)]);
    else showOutcome(cli, result, "merge", () => [fetched, mergeHeadline(result)]);
  },
});

export const push = defineCommand({
  summary: "Send a branch, and the tags on its history, to a remote",
  inputs: {
    remote,
    named: optional("[branch]", "BRANCH or REVISION:BRANCH; the current branch by default", "branch"),
    branch: branchOption,
    set_upstream: flag("-u, --set-upstream", "make the branch track the remote"),
    force: flag("-f, --force", "overwrite the remote's commits"),
    force_with_lease: flag("--force-with-lease", "overwrite them only if you have fetched them all"),
    lease_branch: text("--lease-on <branch>", "the lease holds only for this branch", "branch"),
    expect: text("--expect <revision>", "where the lease expects the remote's branch", "revision"),
    delete: flag("-d, --delete", "delete the remote's branch, or else its tag of that name"),
    dry_run,
    tags: flag("--tags", "send even tags that were deleted there, and to a hub that cannot give them back"),
    noTags: flag("--no-tags", "send no tags"),
  },
  // git's spellings: `--force-with-lease=BRANCH` and `--force-with-lease=BRANCH:REVISION`.
  rewrite: (args) =>
    args.flatMap((arg) => {
      const [, branch, expected] = /^--force-with-lease=([^:]*)(?::(.*))?$/s.exec(arg) ?? [];
      if (branch === undefined) return arg;
      return [
        "--force-with-lease",
        ...(branch ? ["--lease-on", branch] : []),
        ...(expected === undefined ? [] : ["--expect", expected]),
      ];
    }),
  async run({ named, branch = named, tags, noTags, ...params }, cli) {
    cli.show(await cli.call("push", { ...params, branch, tags: noTags ? false : tags }), renderPushed);
  },
});

function renderPushed(pushed: Result<"push">): Lines {
  const { remote, url, branch, status, from, to } = pushed;
  const move = {
    created: `new at ${shortId(to)}`,
    fast_forward: `${shortId(from)} -> ${shortId(to)}`,
    forced: `${shortId(from)} -> ${shortId(to)} (forced)`,
    deleted: `deleted (was ${shortId(from)})`,
    up_to_date: "already up to date",
  }[status];
  return [
    pushed.dry_run ? `Would push to ${url}` : `Pushed to ${url}${pushed.commits > 0 ? ` (${amount(pushed)})` : ""}`,
    branch !== null && `  ${branch}: ${move}`,
    renderTags(pushed),
    pushed.upstream_set && `${branch} now tracks ${remote}/${branch}`,
  ];
}
