import type { OperationContext } from "../../context/operation-context.ts";
import { readIfPresent, statIfPresent } from "../../disk/files.ts";
import { MuseError } from "../../errors.ts";
import { type Expiry, operationExpiry, reflogExpiries } from "../../maintenance/expiry.ts";
import { allWorktrees, detachedHead, refsBelow } from "../../maintenance/named-commits.ts";
import { Reachable } from "../../maintenance/reachable.ts";
import { idsIn, idsInUse, idsOfRemovedWorktrees } from "../../maintenance/roots.ts";
import { listRegistrations, stateOf } from "../../repository/linked-worktrees.ts";
import type { Repository } from "../../repository/repository.ts";
import { OBJECT_AREAS } from "../../store/objects.ts";
import { transact } from "../../transaction/transaction.ts";
import { emptyTrash } from "../linked-worktrees/trash.ts";

const DAY = 86_400_000;
/** The grace period covers writers that take no lock: Python Muse, and a download under way. */
const KEPT_FOR = { unreachable: DAY, operations: 30 * DAY, reflog: 90 * DAY };

type Cutoffs = typeof KEPT_FOR;

/** A stored thing and its files. An object can have two, which are mostly links to the same content. */
interface Stored {
  readonly id: string;
  readonly paths: readonly string[];
}

export function gc(ctx: OperationContext, { dry_run = false, prune_now }: { dry_run?: boolean; prune_now?: boolean }) {
  const cutoff = (kind: keyof Cutoffs) => (prune_now ? Infinity : Date.now() - KEPT_FOR[kind]);
  const cutoffs = { unreachable: cutoff("unreachable"), operations: cutoff("operations"), reflog: cutoff("reflog") };
  const { repo, task } = ctx;
  const reachable = new Reachable(repo, task);
  // The long walk needs no lock, as history never changes. Under the lock, only what is new is left to read.
  explainingDamage(() => markRefs(repo, reachable));
  return transact(ctx, "gc", async () => {
    const worktrees = allWorktrees(repo);
    const stored = listStored(repo);
    const astray = worktreesOutOfReach(repo);
    for (const warning of astray) task.warn(warning);
    const logs = explainingDamage(() => markRest(repo, worktrees, stored, reachable, cutoffs));
    const garbage = (kind: keyof typeof stored) =>
      stored[kind].filter((one) => astray.length === 0 && !reachable[kind].has(one.id) && !isYoung(one, cutoffs));
    const [commits, snapshots, objects] = [garbage("commits"), garbage("snapshots"), garbage("objects")];
    const bytes_freed = [...commits, ...snapshots, ...objects].reduce((sum, one) => sum + sizeOf(one), 0);
    task.throwIfCancelled();
    // Whatever names a thing goes before the thing does, so that a crash leaves no entry that cannot be used.
    const worktrees_purged = emptyTrash(repo, prune_now ? "all" : "expired", dry_run);
    if (!dry_run) {
      for (const log of [...logs.operations, ...logs.reflogs]) log.apply();
      for (const { disk } of [repo, ...worktrees]) await disk.flush();
      for (const batch of [commits, snapshots, objects]) {
        for (const path of batch.flatMap(({ paths }) => paths)) repo.disk.remove(path);
        await repo.disk.flush();
      }
      repo.disk.removeAbandonedTempFiles();
    }
    const expired = (list: readonly Expiry[]) => list.reduce((sum, log) => sum + log.expired, 0);
    const ids = (list: readonly Stored[]) => list.map(({ id }) => id).sort();
    return {
      commits_removed: commits.length,
      snapshots_removed: snapshots.length,
      objects_removed: objects.length,
      bytes_freed,
      dry_run,
      operations_expired: expired(logs.operations),
      reflog_entries_expired: expired(logs.reflogs),
      worktrees_purged,
      removed: { commits: ids(commits), snapshots: ids(snapshots), objects: ids(objects) },
    };
  });
}

/** A warning for each of our worktrees whose state cannot be read. It may come back, and need anything. */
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
  stored: ReturnType<typeof listStored>,
  reachable: Reachable,
  cutoffs: Cutoffs,
) {
  markRefs(repo, reachable);
  const operations = worktrees.map((worktree) => operationExpiry(worktree, cutoffs.operations));
  const reflogs = reflogExpiries(repo, worktrees, cutoffs.reflog);
  function* named() {
    yield* idsInUse(repo, worktrees);
    if (cutoffs.operations !== Infinity) yield* idsOfRemovedWorktrees(repo);
    for (const { ids } of [...operations, ...reflogs]) yield* ids;
  }
  reachable.addAny(named());
  // What is too young to remove keeps all that it names, however old.
  const unreached = (kind: "commits" | "snapshots") => stored[kind].filter(({ id }) => !reachable[kind].has(id));
  for (const commit of unreached("commits")) if (isYoung(commit, cutoffs)) reachable.addHistory(commit.id, false);
  const ofCommits = new Set(
    unreached("commits").flatMap(({ id }) => idsIn(readIfPresent(repo.commits.pathOf(id))?.toString() ?? null)),
  );
  for (const snapshot of unreached("snapshots")) {
    const explicit = !ofCommits.has(snapshot.id) && isPythons(repo.snapshots.pathOf(snapshot.id));
    if (explicit || isYoung(snapshot, cutoffs)) reachable.addSnapshot(snapshot.id);
  }
  return { operations, reflogs };
}

/** Python leaves no mark on an explicit snapshot: it is one that Python wrote, which it indents, and no commit names. */
function isPythons(path: string): boolean {
  return readIfPresent(path)?.toString("latin1", 0, 2) === "{\n";
}

function listStored({ commits, snapshots, objects }: Repository) {
  const objectIds = new Set(OBJECT_AREAS.flatMap((area) => objects.idsIn(area)));
  return {
    commits: commits.ids().map((id) => ({ id, paths: [commits.pathOf(id)] })),
    snapshots: snapshots.ids().map((id) => ({ id, paths: [snapshots.pathOf(id)] })),
    objects: [...objectIds].map((id) => ({ id, paths: OBJECT_AREAS.map((area) => objects.pathIn(area, id)) })),
  };
}

/** Python gives an object the modification time of its working file, so only the change time tells its age. */
function isYoung({ paths }: Stored, { unreachable }: Cutoffs): boolean {
  return paths.some((path) => (statIfPresent(path)?.ctimeMs ?? 0) > unreachable);
}

function sizeOf({ paths }: Stored): number {
  const sizes = new Map(paths.flatMap((path) => statIfPresent(path) ?? []).map(({ ino, size }) => [ino, size]));
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}

function explainingDamage<T>(mark: () => T): T {
  try {
    return mark();
  } catch (error) {
    if (!(error instanceof MuseError) || error.facts.code !== "damaged-repository") throw error;
    throw new MuseError({ ...error.facts, hints: ["Nothing was removed. `muse verify` lists all the damage."] });
  }
}
