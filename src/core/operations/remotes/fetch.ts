import type { OperationContext } from "../../context/operation-context.ts";
import { foldersAbove } from "../../disk/paths.ts";
import { type MuseError, messageOf, refusal } from "../../errors.ts";
import { isAncestor } from "../../model/graph.ts";
import { readConfig } from "../../repository/config.ts";
import { checkBranchName, checkNewBranchName } from "../../repository/refs.ts";
import type { Task } from "../../task.ts";
import { transact } from "../../transaction/transaction.ts";
import { download } from "../../transfer/download.ts";
import { findTarget, type Target, withRemote } from "../../transfer/open.ts";
import { type Advertisement, NOTHING_TRANSFERRED } from "../../transfer/remote.ts";
import { NO_TAGS, takeTags } from "../../transfer/tags.ts";
import { setTracking, trackingBranches } from "./remote.ts";

export interface FetchOptions {
  readonly remote?: string;
  readonly branch?: string;
  readonly all?: boolean;
  readonly prune?: boolean;
  readonly dry_run?: boolean;
  readonly tags?: boolean;
}

const HUB_MERGE = "is at a merge that the hub made without recording any files";

/** The branches that can be stored here. MuseHub checks no names, so one bad branch must not block the others. */
export function usableHeads({ heads, hubMerges }: Advertisement, remote: string, task: Task): Map<string, string> {
  const usable = new Map<string, string>();
  for (const branch of hubMerges.keys()) task.warn(`${JSON.stringify(branch)} ${HUB_MERGE}, and was left out.`);
  for (const [branch, id] of heads) {
    if (canStore(remote, branch) && !foldersAbove(branch).some((above) => heads.has(above))) usable.set(branch, id);
    else task.warn(`The remote's branch ${JSON.stringify(branch)} has a name that cannot be stored, and was left out.`);
  }
  return usable;
}

function canStore(remote: string, branch: string): boolean {
  try {
    checkBranchName(`${remote}/${checkNewBranchName(branch)}`);
    return true;
  } catch {
    return false;
  }
}

export function noSuchBranch({ heads, hubMerges }: Advertisement, branch: string): MuseError {
  if (hubMerges.has(branch)) {
    const hint = "Merge the same branches here, and push the result with --force.";
    return refusal("hub-merge", `The remote's "${branch}" ${HUB_MERGE}.`, hint);
  }
  const hint = heads.size === 0 ? "It is empty." : `It has ${[...heads.keys()].slice(0, 20).join(", ")}.`;
  return refusal("unknown-branch", `The remote has no branch "${branch}".`, hint);
}

export async function fetch(ctx: OperationContext, options: FetchOptions) {
  const { repo, caller } = ctx;
  if (options.all && options.remote !== undefined) {
    throw refusal("usage", "--all takes no remote.", "See `muse fetch --help`.");
  }
  const remotes = [];
  const failures: unknown[] = [];
  for (const name of options.all ? readConfig(repo).remotes.keys() : [options.remote]) {
    try {
      const { heads: _, ...report } = await fetchFrom(ctx, findTarget(repo, caller.cwd, name), options);
      remotes.push(report);
    } catch (error) {
      // One remote that fails does not keep the others from being fetched.
      ctx.task.throwIfCancelled();
      failures.push(error);
      // The first failure is thrown below, so only the later ones need a warning.
      if (failures.length > 1) ctx.task.warn(`${name}: ${messageOf(error)}`);
    }
  }
  if (failures.length > 0) throw failures[0];
  return { dry_run: options.dry_run === true, remotes };
}

/** Fetches from one remote. The lock is taken only after everything has arrived and been verified. */
export function fetchFrom(ctx: OperationContext, target: Target, { branch: only, prune, dry_run, tags }: FetchOptions) {
  const { repo, task } = ctx;
  const { name, url } = target;
  return withRemote(ctx, target, async (remote) => {
    const before = name === null ? new Map<string, string>() : trackingBranches(repo, name);
    const advertised = await remote.advertise();
    const usable = usableHeads(advertised, name ?? "origin", task);
    const heads = new Map([...usable].filter(([branch]) => only === undefined || branch === only));
    if (only !== undefined && heads.size === 0) throw noSuchBranch(advertised, only);
    const moved = [...heads].filter(([branch, id]) => before.get(branch) !== id);
    // `a` and `a/b` cannot both be stored, so a branch that is gone makes way even without `prune`.
    const blocks = (old: string) =>
      moved.some(([branch]) => branch.startsWith(`${old}/`) || old.startsWith(`${branch}/`));
    const isGone = (old: string) => !advertised.heads.has(old) && !advertised.hubMerges.has(old);
    const pruned = [...before.keys()].filter((old) => (prune && isGone(old)) || blocks(old));
    const report = (counts = NOTHING_TRANSFERRED, taken = NO_TAGS) => {
      const updated = moved.map(([branch, to]) => {
        const from = before.get(branch) ?? null;
        return {
          branch,
          from,
          to,
          forced: from !== null && repo.commits.has(to) && !isAncestor(repo.commits, from, to),
        };
      });
      return { remote: name, url, heads, updated, pruned, ...taken, ...counts };
    };
    if (dry_run) return report();

    const fetched = await download(repo, remote, heads.values(), task);
    const offered = tags === false ? null : await remote.tags();
    return transact(ctx, `fetch ${name ?? url}`, (tx) => {
      fetched.store();
      if (name !== null) {
        const now = trackingBranches(repo, name);
        for (const branch of pruned) setTracking(tx, name, branch, null);
        // If a push or another fetch moved the tracking branch meanwhile, its value is newer than ours.
        for (const [branch, id] of moved) if (now.get(branch) === before.get(branch)) setTracking(tx, name, branch, id);
      }
      return report(fetched.counts, offered === null ? NO_TAGS : takeTags(tx, url, offered, tags));
    });
  });
}
