import { byPath, sortedPaths } from "../../disk/paths.ts";
import { reportConflicts } from "../../merge/conflict.ts";
import { type InProgress, readInProgress, unresolved, unresolvedPaths } from "../../merge/pending.ts";
import { BISECT_RECORD } from "../../repository/bisect-state.ts";
import type { Head } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { readStage, type Stage } from "../../repository/stage.ts";
import { listIgnored } from "../../stat-index/ignored-paths.ts";
import type { DirtyStatus } from "../../stat-index/stat-index.ts";
import type { Tracker } from "../../stat-index/tracker.ts";

function operationOf(repo: Repository, current: InProgress | null) {
  return current?.operation ?? (repo.readRecord(BISECT_RECORD) === null ? null : ("bisect" as const));
}

/** The operation that is waiting for the user, and how many of its conflicts are open. */
export function operationState(repo: Repository, head: Head) {
  const current = readInProgress(repo, repo.root, head);
  return { operation: operationOf(repo, current), conflicts: unresolvedPaths(repo.root, current) };
}

/** The working tree against HEAD, from a tracker that is up to date. */
export async function status(repo: Repository, tracker: Tracker, options: { readonly ignored?: boolean }) {
  repo.requireWorktree();
  const { head, index } = tracker;
  const paths: Record<DirtyStatus, string[]> = { added: [], modified: [], deleted: [] };
  for (const [path, kind] of index.dirty) paths[kind].push(path);
  const added = sortedPaths(paths.added);
  const stage = readStage(repo);
  const current = readInProgress(repo, repo.root, head);
  return {
    branch: head.branch,
    head: head.commitId,
    clean: index.dirty.size === 0 && stage.size === 0,
    added,
    modified: sortedPaths(paths.modified),
    deleted: sortedPaths(paths.deleted),
    renamed: Object.fromEntries(paths.deleted.length === 0 ? [] : await tracker.exactRenames()),
    staged: Object.fromEntries([...stage].map(([path, { mode, object_id }]) => [path, { mode, object_id }])),
    ...(stage.size > 0 && {
      unstaged: await unstaged(tracker, stage),
      untracked: sortedPaths([...added.filter((path) => !stage.has(path)), ...keptThoughRemoved(tracker, stage)]),
    }),
    operation: operationOf(repo, current),
    conflicts: unresolvedPaths(repo.root, current),
    conflict_details: reportConflicts(current?.pending ? unresolved(repo.root, current.pending) : []).conflict_details,
    skipped: tracker.scanner.skipped().sort(byPath),
    ...(options.ignored && { ignored: await listIgnored(repo.root, tracker) }),
  };
}

/** How the working tree differs from what a commit of the stage would record. */
async function unstaged(tracker: Tracker, stage: Stage) {
  const found = new Map<string, "modified" | "deleted">();
  for (const [path, kind] of tracker.index.dirty) if (kind !== "added" && !stage.has(path)) found.set(path, kind);
  const staged = [...stage].filter(([, { mode }]) => mode !== "D");
  const ids = await tracker.idsOfStaged(staged.map(([path]) => path));
  for (const [at, [path, { object_id }]] of staged.entries()) {
    if (ids[at] !== object_id) found.set(path, ids[at] ? "modified" : "deleted");
  }
  return Object.fromEntries(sortedPaths(found.keys()).map((path) => [path, found.get(path) ?? "modified"]));
}

/** The files whose removal is staged, and which would be new once that is committed. */
function keptThoughRemoved({ index, scanner }: Tracker, stage: Stage): string[] {
  const isKept = (path: string) => Boolean(index.get(path)?.statFingerprint) && scanner.rules.matchPath(path) === null;
  return [...stage].flatMap(([path, { mode }]) => (mode === "D" && isKept(path) ? path : []));
}
