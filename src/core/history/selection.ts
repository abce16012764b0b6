import type { CommitNode } from "../model/commit.ts";
import type { CommitGraph } from "../model/graph.ts";
import { firstParents, mergeBases, newestFirst } from "../model/graph.ts";
import { listBranches, listRemoteBranches, readHead } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { listTags } from "../repository/tags.ts";
import { parseRange, resolveRevision } from "./revision.ts";

export interface Selection {
  /** A revision or a range; HEAD by default. */
  readonly branch?: string;
  readonly all?: boolean;
  readonly graph?: boolean;
}

/** Newest first. First parents only, unless the shape of the history or a range was asked for. */
export function commitsIn(
  repo: Repository,
  { branch, all, graph }: Selection,
  commits: CommitGraph = repo.commits,
): Iterable<CommitNode> {
  const range = parseRange(branch ?? "");
  if (range !== null) {
    const [from, to] = [resolveRevision(repo, range.from), resolveRevision(repo, range.to)];
    return range.symmetric
      ? newestFirst(commits, [from, to], mergeBases(commits, [from], to))
      : newestFirst(commits, [to], [from]);
  }
  const head = readHead(repo);
  const tip = branch === undefined || branch === head.branch ? head.commitId : resolveRevision(repo, branch);
  if (!all && !graph) return firstParents(commits, tip);
  const others = all ? namedCommits(repo) : [];
  return newestFirst(commits, tip === null ? others : [tip, ...others]);
}

/** The commits that a branch, a remote-tracking branch or a tag points at. */
export function namedCommits(repo: Repository): string[] {
  const tagged = listTags(repo)
    .map(({ commit_id }) => commit_id)
    .filter((id) => repo.commits.has(id));
  return [...listBranches(repo).values(), ...listRemoteBranches(repo).values(), ...tagged];
}
