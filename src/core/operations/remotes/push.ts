import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { isAncestor } from "../../model/graph.ts";
import { isId } from "../../model/ids.ts";
import { CONFIG_RECORD, configWith, readConfig, trackingSettings } from "../../repository/config.ts";
import { checkNewBranchName, readBranch, readHead, requireHeadCommit } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { listTags } from "../../repository/tags.ts";
import { transact } from "../../transaction/transaction.ts";
import { notFastForward, staleLease } from "../../transfer/failures.ts";
import { findTarget, withRemote } from "../../transfer/open.ts";
import { NOTHING_TRANSFERRED } from "../../transfer/remote.ts";
import { NO_TAGS, noteSharedTags, type SentTags, sendTags, withdrawTag } from "../../transfer/tags.ts";
import type { WireTag } from "../../transfer/wire/records.ts";
import { noSuchBranch } from "./fetch.ts";
import { setTracking, trackingBranches } from "./remote.ts";

export interface PushOptions {
  readonly remote?: string;
  readonly branch?: string;
  readonly set_upstream?: boolean;
  readonly force?: boolean;
  readonly force_with_lease?: boolean;
  readonly lease_branch?: string;
  readonly expect?: string;
  readonly delete?: boolean;
  readonly dry_run?: boolean;
  readonly tags?: boolean;
}

/**
 * Parses `BRANCH`, `REVISION:BRANCH`, or `:BRANCH`, which deletes. `local` is the local branch that is sent, if any.
 */
function parseRefspec(repo: Repository, { branch: typed, delete: remove }: PushOptions) {
  if (remove) {
    if (typed === undefined)
      throw refusal("usage", "Name the branch or tag to delete.", "`muse push REMOTE --delete NAME`");
    return { local: null, branch: typed, to: null };
  }
  if (typed === undefined || typed === "HEAD" || typed === readHead(repo).branch) {
    const { branch, commitId } = requireHeadCommit(repo);
    if (branch === null) throw refusal("detached-head", "HEAD is on no branch.", "Push it as HEAD:BRANCH.");
    return { local: branch, branch, to: commitId };
  }
  const tip = readBranch(repo, typed);
  if (tip !== null) return { local: typed, branch: typed, to: tip };
  const [, source, branch] = /^(.*):([^:]+)$/s.exec(typed) ?? [];
  if (source === undefined || branch === undefined) {
    const hint = listTags(repo).some(({ tag }) => tag === typed)
      ? "A tag travels with its commit, so push a branch that has it."
      : "`muse branch` lists them.";
    throw refusal("unknown-branch", `There is no branch "${typed}".`, hint);
  }
  if (source === "") return { local: null, branch, to: null };
  const local = source === "HEAD" ? readHead(repo).branch : readBranch(repo, source) && source;
  return { local, branch, to: resolveRevision(repo, source) };
}

export function push(ctx: OperationContext, options: PushOptions) {
  const { repo } = ctx;
  const { local, branch, to } = parseRefspec(repo, options);
  if (to !== null) checkNewBranchName(branch);
  const target = findTarget(repo, ctx.caller.cwd, options.remote, local ?? undefined);
  const { name, url } = target;
  if (options.set_upstream && (name === null || local !== branch)) {
    throw refusal("usage", "A branch can track only its namesake on a named remote.", "Leave out -u.");
  }
  const tracking = name === null ? new Map<string, string>() : trackingBranches(repo, name);
  const { expect, dry_run = false } = options;
  const covered = [undefined, branch, `refs/heads/${branch}`].includes(options.lease_branch);
  const leased = covered && (options.force_with_lease || expect !== undefined);
  const expected = expect === undefined ? (tracking.get(branch) ?? null) : expectedCommit(repo, expect);

  return withRemote(ctx, target, async (remote) => {
    const advertised = await remote.advertise(to === null || dry_run ? undefined : { branch });
    const from = advertised.heads.get(branch) ?? advertised.hubMerges.get(branch) ?? null;
    const report = { remote: name, url, from, to, upstream_set: false, dry_run, ...NO_TAGS, ...NOTHING_TRANSFERRED };
    if (from === null && to === null) {
      const withdrawn = await withdrawTag(repo, remote, branch, dry_run);
      if (withdrawn === null) throw noSuchBranch(advertised, branch);
      await transact(ctx, `push ${name ?? url} --delete ${branch}`, (tx) => noteSharedTags(tx, url, withdrawn));
      return { ...report, branch: null, status: "deleted" as const, removed_tags: [branch] };
    }
    const status = statusOf(repo, from, to);
    if (leased && !options.force && status !== "up_to_date" && from !== expected) throw staleLease(branch);
    if (status === "forced" && !options.force && !leased) throw notFastForward(branch);
    if (dry_run) return { ...report, branch, status };

    const update = { branch, from, to, force: status === "forced" || status === "deleted" };
    const counts =
      status === "up_to_date" ? NOTHING_TRANSFERRED : await remote.push(repo, update, [...tracking.values()]);
    const record = (shared: readonly WireTag[]) =>
      transact(ctx, `push ${name ?? url} ${branch}`, (tx) => {
        noteSharedTags(tx, url, shared);
        if (name === null) return;
        // The remote accepted this name, so any branch that clashed with it must be gone there.
        for (const old of tracking.keys()) {
          if (old.startsWith(`${branch}/`) || branch.startsWith(`${old}/`)) setTracking(tx, name, old, null);
        }
        setTracking(tx, name, branch, to);
        if (!options.set_upstream) return;
        tx.writeRecord(CONFIG_RECORD, configWith(repo, trackingSettings(readConfig(repo), branch, name)));
      });
    let sent: SentTags | undefined;
    try {
      const again = options.tags || advertised.heads.size === 0;
      if (to !== null && options.tags !== false) {
        sent = await sendTags(repo, remote, url, to, { again, blind: options.tags });
      }
    } finally {
      // The branch has moved on the remote, so record that even if sending the tags failed.
      if (name !== null || sent?.shared.length) await record(sent?.shared ?? []);
    }
    return { ...report, branch, status, upstream_set: options.set_upstream === true, ...sent?.changes, ...counts };
  });
}

/** An empty string means that the branch is expected not to exist. */
function expectedCommit(repo: Repository, typed: string): string | null {
  return typed === "" ? null : isId(typed) ? typed : resolveRevision(repo, typed);
}

function statusOf(repo: Repository, from: string | null, to: string | null) {
  if (to === null) return "deleted" as const;
  if (from === null) return "created" as const;
  if (from === to) return "up_to_date" as const;
  return isAncestor(repo.commits, from, to) ? ("fast_forward" as const) : ("forced" as const);
}
