import type { CommitNode } from "../model/commit.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";
import { versionIn } from "./blame.ts";
import type { PathHistory } from "./path-history.ts";

/** A commit that a search found, and the paths for which it did. */
export interface Found {
  readonly id: string;
  readonly selected: (path: string) => boolean;
}

/** The commits that changed a file, under whatever name it had then. `nodes` has children before their parents. */
export function* followFile(
  repo: Repository,
  task: Task,
  history: PathHistory,
  nodes: Iterable<CommitNode>,
  start: string,
  withMerges: boolean,
): Generator<Found> {
  const names = new Map<string, string>();
  for (const { id, parents } of nodes) {
    task.throwIfCancelled();
    const path = names.get(id) ?? start;
    const objectId = history.objectAt(id, path);
    const former = parents.map((parent) =>
      objectId === null ? null : versionIn(repo, history, parent, { commitId: id, path, objectId }),
    );
    for (const [at, parent] of parents.entries()) {
      // A side that never had the file says nothing about its name further back.
      if (former[at] || !names.has(parent)) names.set(parent, former[at]?.path ?? path);
    }
    const isListed = parents.length < 2 || withMerges;
    if (isListed && history.changes(id, 0, (other) => other === path)) {
      yield { id, selected: (other) => other === path || other === former[0]?.path };
    }
  }
}
