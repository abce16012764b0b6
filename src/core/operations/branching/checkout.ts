import { shortId } from "../../../common/abbreviate.ts";
import { defined } from "../../../common/defined.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { isUnknownRevision, resolveRevision } from "../../history/revision.ts";
import { namedCommits } from "../../history/selection.ts";
import { requireIdle } from "../../merge/pending.ts";
import { newestFirst } from "../../model/graph.ts";
import { diffTrees } from "../../model/tree.ts";
import { CONFIG_RECORD, configWith, readConfig, trackingSettings } from "../../repository/config.ts";
import { readReflog } from "../../repository/reflog.ts";
import { checkNewBranchName, type Head, listRemoteBranches, readBranch, readHead } from "../../repository/refs.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { updateFiles } from "../../working-files/update.ts";
import { requireFreeName } from "./branch.ts";
import { discardAndSwitch } from "./discard.ts";
import { checkOutPaths } from "./restore.ts";

export interface CheckoutOptions {
  readonly target?: string;
  /** With `create`, where the new branch starts. */
  readonly start?: string;
  readonly create?: boolean;
  /** With `create`, moves the branch if it exists. */
  readonly reset?: boolean;
  readonly detach?: boolean;
  /** Refuses to detach HEAD unless that was asked for. */
  readonly branch_only?: boolean;
  readonly force?: boolean;
  readonly paths?: readonly string[];
}

export function checkout(ctx: OperationContext, options: CheckoutOptions) {
  const { target = options.detach || options.force ? "HEAD" : undefined, paths = [] } = options;
  if (paths.length > 0 && !options.create) return checkOutPaths(ctx, options.target, paths);
  if (target === undefined || paths.length > 0 || (options.start !== undefined && !options.create)) {
    throw refusal("usage", "Name one branch or commit to switch to.", "To restore files, put -- before their paths.");
  }
  return transact(ctx, `${options.branch_only ? "switch" : "checkout"} ${target}`, async (tx) => {
    const from = readHead(tx);
    const { action, head } = destination(tx, from, target === "-" ? previousBranch(tx) : target, options);
    if (action === "detached" && options.branch_only && !options.detach) {
      throw refusal(
        "unknown-branch",
        `"${target}" is not a branch.`,
        "--detach looks at a commit, and -c NAME starts a branch there.",
      );
    }
    if (action !== "already_on" || options.force) await switchTo(ctx, tx, from, head, options.force === true);
    warnIfLeftBehind(ctx, from, head);
    return { action, branch: head.branch, commit_id: head.commitId };
  });
}

/** Moves HEAD and the files that differ. Edits to other files come along, unless `force` throws them away. */
export async function switchTo(
  ctx: OperationContext,
  tx: Transaction,
  from: Head,
  to: Head,
  force: boolean,
): Promise<void> {
  const { repo } = ctx;
  if (force) await discardAndSwitch(ctx, tx, repo.treeOf(to.commitId), true);
  else {
    requireIdle(tx);
    if (from.commitId !== to.commitId) updateFiles(tx, diffTrees(repo.treeOf(from.commitId), repo.treeOf(to.commitId)));
  }
  if (from.branch === to.branch && from.commitId === to.commitId) return;
  const name = ({ branch, commitId }: Head) => branch ?? shortId(defined(commitId));
  tx.switchHead(to, `checkout: moving from ${name(from)} to ${name(to)}`);
}

/** Commits made on a detached HEAD have no name once it moves away. */
function warnIfLeftBehind({ repo, task }: OperationContext, from: Head, to: Head): void {
  if (from.branch !== null || from.commitId === null || from.commitId === to.commitId) return;
  const named = [to.commitId, ...namedCommits(repo)];
  const tips = named.flatMap((id) => (id !== null && repo.commits.has(id) ? id : []));
  const [unnamed] = newestFirst(repo.commits, [from.commitId], tips);
  if (unnamed === undefined) return;
  const id = shortId(from.commitId);
  task.warn(`You left ${id} behind, which is on no branch. To keep it, run \`muse branch NAME ${id}\`.`);
}

function destination(tx: Transaction, from: Head, target: string, options: CheckoutOptions) {
  const { repo } = tx;
  const { create, start, detach } = options;
  const created = (commitId: string | null, origin: string) => {
    if (options.reset) checkNewBranchName(target);
    else requireFreeName(tx, target);
    tx.setBranch(target, commitId, `branch: created from ${origin}`);
    return { action: "created" as const, head: { branch: target, commitId } };
  };
  if (create)
    return created(start === undefined ? from.commitId : resolveRevision(repo, start), start ?? from.branch ?? "HEAD");
  if (!detach) {
    if (target === from.branch || target === "HEAD") return { action: "already_on" as const, head: from };
    const commitId = readBranch(tx, target);
    if (commitId !== null) return { action: "switched" as const, head: { branch: target, commitId } };
  }
  try {
    return { action: "detached" as const, head: { branch: null, commitId: resolveRevision(repo, target) } };
  } catch (error) {
    // As in git, a branch that exactly one remote has is made here, and tracks it.
    const remoteTips = listRemoteBranches(repo);
    const [remote, other] = [...readConfig(repo).remotes.keys()].filter((name) => remoteTips.has(`${name}/${target}`));
    if (!isUnknownRevision(error) || detach || other !== undefined) throw error;
    if (remote === undefined) {
      if (target !== "." && !repo.treeOf(from.commitId).files.has(target)) throw error;
      throw refusal(
        "unknown-revision",
        `"${target}" is a path, not a branch or commit.`,
        "To restore files, put -- before their paths.",
      );
    }
    tx.writeRecord(CONFIG_RECORD, configWith(repo, trackingSettings(readConfig(repo), target, remote)));
    return created(remoteTips.get(`${remote}/${target}`) ?? null, `${remote}/${target}`);
  }
}

function previousBranch(tx: Transaction): string {
  for (const { operation } of readReflog(tx, null)) {
    const name = /^checkout: moving from (.+?) to /.exec(operation)?.[1];
    if (name !== undefined) return name;
  }
  throw refusal("unknown-revision", "No other branch has been checked out here.", "Name the branch.");
}
