import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { readInProgress, stillInProgress } from "../../merge/pending.ts";
import type { Side } from "../../plugin-api/contract.ts";
import { pastTrackingTips } from "../../repository/reflog.ts";
import { readHead } from "../../repository/refs.ts";
import { transact } from "../../transaction/transaction.ts";
import { findTarget } from "../../transfer/open.ts";
import { mergeInto } from "../merging/merge.ts";
import { startRebase } from "../merging/rebase.ts";
import { fetchFrom } from "./fetch.ts";

export interface PullOptions {
  readonly remote?: string;
  readonly branch?: string;
  readonly message?: string;
  readonly no_merge?: boolean;
  readonly rebase?: boolean;
  readonly ff_only?: boolean;
  readonly no_ff?: boolean;
  readonly favour?: Side;
}

/** Two transactions, so that what was fetched stays when the merge is refused or undone. */
export async function pull(ctx: OperationContext, options: PullOptions) {
  const { repo } = ctx;
  if ([options.no_merge, options.rebase, options.ff_only, options.no_ff].filter(Boolean).length > 1) {
    throw refusal("usage", "Give only one of --no-merge, --rebase, --ff-only and --no-ff.", "See `muse pull --help`.");
  }
  const current = readHead(repo).branch;
  const branch = options.branch ?? current;
  if (branch === null)
    throw refusal("detached-head", "HEAD is on no branch.", "Name the remote and the branch to pull.");
  if (!options.no_merge) {
    repo.requireWorktree();
    const pending = readInProgress(repo, repo.root);
    if (pending !== null) throw stillInProgress(pending.operation);
  }
  const target = findTarget(repo, ctx.caller.cwd, options.remote);
  const { heads, ...fetched } = await fetchFrom(ctx, target, { branch });
  const commitId = heads.get(branch);
  if (options.no_merge || commitId === undefined) return { action: "fetched" as const, fetched };
  const label = target.name === null ? `${branch} of ${target.url}` : `${target.name}/${branch}`;
  return transact(ctx, `pull ${label}`, async (tx) => {
    const head = readHead(tx);
    if (head.branch !== current) {
      throw refusal("ref-moved", "Another branch was checked out during the pull.", "Nothing was merged. Pull again.");
    }
    if (options.rebase && head.commitId !== null) {
      const pastTips = target.name === null ? [] : pastTrackingTips(tx, label).filter((id) => repo.commits.has(id));
      return { ...(await startRebase(ctx, tx, commitId, label, { favour: options.favour }, pastTips)), fetched };
    }
    const { ff_only, no_ff, favour, message = `Merge ${label} into ${current ?? "HEAD"}` } = options;
    return { ...(await mergeInto(ctx, tx, { commitId, label }, { message, ff_only, no_ff, favour })), fetched };
  });
}
