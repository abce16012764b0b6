import { sum } from "../../../common/sum.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { MuseError } from "../../errors.ts";
import { deleteHistoryCache } from "../../history/history-cache.ts";
import { type Expiry, operationExpiry, reflogExpiries } from "../../maintenance/expiry.ts";
import { allWorktrees, detachedHead, refsBelow } from "../../maintenance/named-commits.ts";
import { Reachable } from "../../maintenance/reachable.ts";
import { rootsInUse, rootsOfRemovedWorktrees } from "../../maintenance/roots.ts";
import { listRegistrations, stateOf } from "../../repository/linked-worktrees.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Collection } from "../../store/store.ts";
import { transact } from "../../transaction/transaction.ts";
import { emptyTrash } from "../linked-worktrees/trash.ts";

const DAY = 86_400_000;
/** The grace period covers writers that take no lock: Python Muse, and a download under way. */
const KEPT_FOR = { unreachable: DAY, operations: 30 * DAY, reflog: 90 * DAY };

type Cutoffs = typeof KEPT_FOR;

/** In this order, whatever names a thing is removed before the thing itself. */
const COLLECTIONS = ["commits", "snapshots", "objects"] as const;
type Ids = Record<(typeof COLLECTIONS)[number], string[]>;

export function gc(ctx: OperationContext, { dry_run = false, prune_now }: { dry_run?: boolean; prune_now?: boolean }) {
  const cutoff = (kind: keyof Cutoffs) => (prune_now ? Infinity : Date.now() - KEPT_FOR[kind]);
  const cutoffs = { unreachable: cutoff("unreachable"), operations: cutoff("operations"), reflog: cutoff("reflog") };
  const { repo, task } = ctx;
  const reachable = new Reachable(repo, task);
  // The long walk needs no lock, as history never changes. Under the lock, only what is new is left to read.
  explainingDamage(() => markRefs(repo, reachable));
  return transact(ctx, "gc", async () => {
    const worktrees = allWorktrees(repo);
    const stored: Ids = { commits: repo.commits.ids(), snapshots: repo.snapshots.ids(), objects: repo.objects.ids() };
    const astray = worktreesOutOfReach(repo);
    for (const warning of astray) task.warn(warning);
    const logs = explainingDamage(() => markRest(repo, worktrees, stored, reachable, cutoffs));
    const garbageAmong = (kind: keyof Ids) =>
      stored[kind]
        .filter((id) => astray.length === 0 && !reachable[kind].has(id) && !isYoung(repo[kind], id, cutoffs))
        .sort();
    const garbage: Ids = {
      commits: garbageAmong("commits"),
      snapshots: garbageAmong("snapshots"),
      objects: garbageAmong("objects"),
    };
    const bytes_freed = sum(COLLECTIONS.map((kind) => repo[kind].spaceUsed(garbage[kind])));
    task.throwIfCancelled();
    // Logs and records are removed before the content that they name, so a crash never leaves an entry that points at
    // nothing.
    const worktrees_purged = emptyTrash(repo, prune_now ? "all" : "expired", dry_run);
    if (!dry_run) {
      for (const log of [...logs.operations, ...logs.reflogs]) log.apply();
      for (const { disk } of [repo, ...worktrees]) await disk.flush();
      for (const kind of COLLECTIONS) {
        for (const id of garbage[kind]) repo[kind].remove(id);
        await repo.flush(task);
      }
      await repo.packs?.dropUnusedChunks(prune_now ? "all" : "worthwhile", task);
      // The cache would go on naming the files of those commits.
      if (garbage.commits.length > 0) deleteHistoryCache(repo);
      repo.disk.removeAbandonedTempFiles();
    }
    const expired = (list: readonly Expiry[]) => sum(list.map((log) => log.expired));
    return {
      commits_removed: garbage.commits.length,
      snapshots_removed: garbage.snapshots.length,
      objects_removed: garbage.objects.length,
      bytes_freed,
      dry_run,
      operations_expired: expired(logs.operations),
      reflog_entries_expired: expired(logs.reflogs),
      worktrees_purged,
      removed: garbage,
    };
  });
}

/**
 * A warning for each linked worktree whose state cannot be read. Such a worktree may come back, and may need any
 * object.
 */
function worktreesOutOfReach(repo: Repository): string[] {
  return listRegistrations(repo).flatMap((one) => {
    const state = stateOf(repo, one);
    if (one.id === undefined || state === "linked") return [];
    const [cause, remedy] =
      state === "missing"
        ? ["is missing", "If it is gone for good, run `muse worktree prune`."]
        : [
            "does not link to this repository",
            "After a move, run `muse worktree repair`; in a copy, `muse worktree remove`.",
          ];
    return `The worktree ${one.path} ${cause} and may need anything, so no content is removed. ${remedy}`;
  });
}

function markRefs(repo: Repository, reachable: Reachable): void {
  const heads = allWorktrees(repo).map(detachedHead);
  for (const { read } of [...refsBelow(repo, "refs/heads"), ...refsBelow(repo, "remotes"), ...heads]) {
    const tip = read();
    if (tip !== null) reachable.addHistory(tip, true);
  }
}

function markRest(
  repo: Repository,
  worktrees: readonly Repository[],
  stored: Ids,
  reachable: Reachable,
  cutoffs: Cutoffs,
) {
  markRefs(repo, reachable);
  const operations = worktrees.map((worktree) => operationExpiry(worktree, cutoffs.operations));
  const reflogs = reflogExpiries(repo, worktrees, cutoffs.reflog);
  function* named() {
    yield* rootsInUse(repo, worktrees);
    if (cutoffs.operations !== Infinity) yield* rootsOfRemovedWorktrees(repo);
    for (const { roots } of [...operations, ...reflogs]) yield* roots;
  }
  reachable.addRoots(named());
  // A commit or snapshot that is too young to remove keeps everything that it names, however old that is.
  const unreached = (kind: "commits" | "snapshots") => stored[kind].filter((id) => !reachable[kind].has(id));
  for (const id of unreached("commits")) if (isYoung(repo.commits, id, cutoffs)) reachable.addHistory(id, false);
  const ofCommits = new Set(unreached("commits").map((id) => snapshotOf(repo, id)));
  for (const id of unreached("snapshots")) {
    // Python does not mark its explicit snapshots. They are the ones that it wrote and that no commit names.
    const explicit = !ofCommits.has(id) && repo.snapshots.isForeign(id);
    if (explicit || isYoung(repo.snapshots, id, cutoffs)) reachable.addSnapshots([id]);
  }
  return { operations, reflogs };
}

/** Null if the commit is damaged. That is no reason to stop, since nothing needs this commit. */
function snapshotOf(repo: Repository, commitId: string): string | null {
  try {
    return repo.commits.read(commitId).snapshot_id;
  } catch (error) {
    if (error instanceof MuseError) return null;
    throw error;
  }
}

function isYoung(collection: Collection, id: string, { unreachable }: Cutoffs): boolean {
  return (collection.storedAt(id) ?? 0) > unreachable;
}

function explainingDamage<T>(mark: () => T): T {
  try {
    return mark();
  } catch (error) {
    if (!(error instanceof MuseError) || error.facts.code !== "damaged-repository") throw error;
    throw new MuseError({ ...error.facts, hints: ["Nothing was removed. `muse verify` lists all the damage."] });
  }
}
