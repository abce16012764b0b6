import { sortedPaths } from "../disk/paths.ts";
import { listRegistrations, mainRootOf, stateOf } from "../repository/linked-worktrees.ts";
import { readHead, readRef } from "../repository/refs.ts";
import { Repository } from "../repository/repository.ts";

/** A name whose whole history must be present. */
export interface NamedCommit {
  readonly name: string;
  /** Null before the first commit. Throws if the ref is broken. */
  read(): string | null;
}

/** The refs below `refs/heads` or `remotes`, broken ones included. */
export function refsBelow(repo: Repository, folder: string): NamedCommit[] {
  return sortedPaths(repo.listRecords(folder))
    .filter((name) => !name.startsWith("."))
    .map((name) => ({ name: `${folder}/${name}`, read: () => readRef(repo, `${folder}/${name}`) }));
}

/** A worktree's HEAD, if it is detached. A HEAD on a branch needs no check beyond that branch. */
export function detachedHead(worktree: Repository): NamedCommit {
  return {
    name: worktree.recordPath("HEAD"),
    read() {
      const { branch, commitId } = readHead(worktree);
      return branch === null ? commitId : null;
    },
  };
}

/** Every worktree that shares this one's history. One that Python made has no `.muse`, and so no state. */
export function allWorktrees(repo: Repository): Repository[] {
  const linked = listRegistrations(repo).filter((one) => stateOf(repo, one) === "linked");
  const roots = new Set([mainRootOf(repo), repo.root, ...linked.map(({ path }) => path)]);
  return [...roots].map((root) => new Repository(root, repo.disk.umask));
}
