import { dirname } from "node:path";
import { statIfPresent } from "../disk/files.ts";
import { sortedPaths } from "../disk/paths.ts";
import { listRegistrations } from "../storage/linked-worktrees.ts";
import { readHead, readRef } from "../storage/refs.ts";
import { isRepositoryRoot, Repository } from "../storage/repository.ts";

/** A name whose whole history must be present. */
export interface Anchor {
  readonly name: string;
  /** Null before the first commit. Throws if the ref is broken. */
  read(): string | null;
}

/** The refs below `refs/heads` or `remotes`, broken ones included. */
export function refsBelow(repo: Repository, folder: string): Anchor[] {
  return sortedPaths(repo.listRecords(folder))
    .filter((name) => !name.startsWith("."))
    .map((name) => ({ name: `${folder}/${name}`, read: () => readRef(repo, `${folder}/${name}`) }));
}

/** A HEAD that is on a branch adds nothing to that branch. */
export function detachedHead(worktree: Repository): Anchor {
  return {
    name: worktree.recordPath("HEAD"),
    read() {
      const { branch, commitId } = readHead(worktree);
      return branch === null ? commitId : null;
    },
  };
}

/**
 * Every worktree that shares this one's history, and the registered ones that cannot be reached. One that Python made
 * has no `.muse`, and so no state.
 */
export function allWorktrees(repo: Repository): { worktrees: Repository[]; absent: string[] } {
  const roots = new Set([dirname(repo.sharedDir), repo.root, ...listRegistrations(repo).map(({ path }) => path)]);
  return {
    worktrees: [...roots]
      .filter(isRepositoryRoot)
      .map((root) => new Repository(root, repo.disk.umask))
      .filter(({ sharedDir }) => sharedDir === repo.sharedDir),
    absent: [...roots].filter((root) => statIfPresent(root) === undefined),
  };
}
