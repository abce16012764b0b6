import { shortId, subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { readInProgress, stillInProgress } from "../../merge/pending.ts";
import { isAncestor } from "../../model/graph.ts";
import { CONFIG_RECORD, configWith, readConfig, trackingSettings, upstreamOf } from "../../repository/config.ts";
import {
  checkNewBranchName,
  formatHead,
  listBranches,
  listRemoteBranches,
  readBranch,
  readHead,
  readRemoteBranch,
} from "../../repository/refs.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";

export interface BranchOptions {
  readonly names?: readonly string[];
  readonly delete?: boolean;
  readonly move?: boolean;
  readonly copy?: boolean;
  readonly force?: boolean;
  readonly remotes?: boolean;
  readonly all?: boolean;
  readonly merged?: string;
  readonly no_merged?: string;
  readonly contains?: string;
}

export function branch(ctx: OperationContext, options: BranchOptions) {
  const { names = [], force = false } = options;
  const [first, second] = names;
  const modes = [options.delete, options.move, options.copy].filter(Boolean).length;
  if (modes > 1 || (modes === 1 && first === undefined) || (!options.delete && names.length > 2)) {
    throw refusal("usage", "Those flags and names do not go together.", "See `muse branch --help`.");
  }
  if (first === undefined) return list(ctx, options);
  const { remotes, all, merged, no_merged, contains } = options;
  if (remotes || all || (merged ?? no_merged ?? contains) !== undefined) {
    const hint = options.delete
      ? "`muse fetch --prune` removes remote-tracking branches, and `muse push REMOTE --delete NAME` a remote's branch."
      : "Leave out the name, and pipe the list through grep.";
    throw refusal("usage", "The options that list branches take no branch name.", hint);
  }
  if (options.delete)
    return transact(ctx, `branch --delete ${names.join(" ")}`, (tx) => remove(tx, first, names, force));
  if (modes === 0) return transact(ctx, `branch ${first}`, (tx) => create(tx, first, second, force));
  const action = options.move ? "renamed" : "copied";
  return transact(ctx, `branch --${options.move ? "move" : "copy"} ${names.join(" ")}`, (tx) =>
    duplicate(tx, action, second === undefined ? readHead(tx).branch : first, second ?? first, force),
  );
}

function list({ repo }: OperationContext, { remotes, all, merged, no_merged, contains }: BranchOptions) {
  const head = readHead(repo);
  const config = readConfig(repo);
  const [into, notInto, held] = [merged, no_merged, contains].map((name) => name && resolveRevision(repo, name));
  const shown = (id: string) =>
    (!into || isAncestor(repo.commits, id, into)) &&
    (!notInto || !isAncestor(repo.commits, id, notInto)) &&
    (!held || isAncestor(repo.commits, held, id));
  const rows = (refs: Map<string, string>, is_remote: boolean) =>
    [...refs]
      .filter(([, id]) => shown(id))
      .map(([name, commit_id]) => ({
        name,
        commit_id,
        is_current: !is_remote && name === head.branch,
        is_remote,
        upstream: is_remote ? null : upstreamOf(config, name),
        message: repo.commits.has(commit_id) ? subjectOf(repo.commits.read(commit_id).message) : "",
      }));
  const local = remotes && !all ? [] : rows(listBranches(repo), false);
  return {
    current: head.branch,
    head: head.commitId,
    branches: [...local, ...(remotes || all ? rows(listRemoteBranches(repo), true) : [])],
  };
}

function create(tx: Transaction, name: string, start: string | undefined, force: boolean) {
  const commit_id = resolveRevision(tx.repo, start ?? "HEAD");
  requireFreeName(tx, name, force);
  tx.setBranch(name, commit_id, `branch: created from ${start ?? readHead(tx).branch ?? "HEAD"}`);
  return { action: "created" as const, branch: name, commit_id };
}

export function requireFreeName(tx: Transaction, name: string, force = false): void {
  if (readBranch(tx, checkNewBranchName(name)) === null) return;
  if (force && name !== readHead(tx).branch) return;
  throw refusal("branch-exists", `There is already a branch "${name}".`, "Choose another name.");
}

function requireTip(tx: Transaction, name: string): string {
  const tip = readBranch(tx, name);
  if (tip === null) throw refusal("unknown-branch", `There is no branch "${name}".`, "`muse branch` lists them.");
  return tip;
}

function remove(tx: Transaction, first: string, names: readonly string[], force: boolean) {
  const head = readHead(tx);
  const was = requireTip(tx, first);
  const deleted = [...new Set(names)].map((name) => {
    const tip = requireTip(tx, name);
    if (name === head.branch)
      throw refusal("current-branch", `"${name}" is the current branch.`, "Switch to another first.");
    if (!force && (head.commitId === null || !isAncestor(tx.repo.commits, tip, head.commitId))) {
      throw refusal("not-merged", `"${name}" has commits that HEAD does not.`, "Merge it first, or delete it with -D.");
    }
    tx.setBranch(name, null, `branch: deleted at ${shortId(tip)}`);
    return { branch: name, was: tip };
  });
  forgetUpstreams(tx, names);
  return { action: "deleted" as const, branch: first, was, deleted };
}

/** Removes the upstream settings of these branches, so that a later branch with the same name does not inherit them. */
function forgetUpstreams(tx: Transaction, branches: readonly string[]): void {
  const config = readConfig(tx.repo);
  const settings = branches
    .filter((name) => upstreamOf(config, name) !== null)
    .flatMap((name) => trackingSettings(config, name, null));
  if (settings.length > 0) tx.writeRecord(CONFIG_RECORD, configWith(tx.repo, settings));
}

function duplicate(tx: Transaction, action: "renamed" | "copied", from: string | null, to: string, force: boolean) {
  if (from === null) throw refusal("detached-head", "HEAD is on no branch.", "Name the branch to start from.");
  const head = readHead(tx);
  const follows = action === "renamed" && from === head.branch;
  if (follows && readInProgress(tx, tx.repo.root)?.operation === "rebase") throw stillInProgress("rebase");
  const tip = follows ? head.commitId : requireTip(tx, from);
  if (from === to) return { action, from, to };
  requireFreeName(tx, to, force);
  const reason = `branch: ${action} ${from} to ${to}`;
  if (follows) tx.writeRecord("HEAD", formatHead({ branch: to, commitId: tip }));
  if (action === "renamed") tx.setBranch(from, null, reason);
  if (action === "renamed") forgetUpstreams(tx, [from]);
  tx.inheritLog(to, from);
  tx.setBranch(to, tip, reason);
  return { action, from, to };
}

/** Makes a branch track its namesake on a remote, or with a null `upstream`, nothing. */
export function setUpstream(
  ctx: OperationContext,
  options: { readonly branch?: string; readonly upstream: string | null },
) {
  const { repo } = ctx;
  const { upstream } = options;
  return transact(ctx, `branch ${upstream === null ? "--unset-upstream" : `--set-upstream-to ${upstream}`}`, (tx) => {
    const branch = options.branch ?? readHead(tx).branch;
    if (branch === null) throw refusal("detached-head", "HEAD is on no branch.", "Name the branch.");
    requireTip(tx, branch);
    const config = readConfig(repo);
    const remote = [...config.remotes.keys()].find((name) => upstream?.startsWith(`${name}/`)) ?? null;
    if (upstream !== null && (remote === null || readRemoteBranch(tx, upstream) === null)) {
      const hint = "`muse branch -r` lists them, and `muse push -u REMOTE` makes one.";
      throw refusal("unknown-branch", `There is no remote-tracking branch "${upstream}".`, hint);
    }
    if (upstream !== null && upstream !== `${remote}/${branch}`) {
      throw refusal(
        "usage",
        `"${branch}" can only track a branch of the same name.`,
        "Rename it with `muse branch -m`.",
      );
    }
    tx.writeRecord(CONFIG_RECORD, configWith(repo, trackingSettings(config, branch, remote)));
    return { branch, upstream };
  });
}
