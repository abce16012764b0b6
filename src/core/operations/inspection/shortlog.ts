import { subjectOf } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { comparePaths } from "../../disk/paths.ts";
import { commitsIn } from "../../history/selection.ts";
import type { Commit } from "../../model/commit.ts";

export interface ShortlogOptions {
  readonly branch?: string;
  readonly all?: boolean;
  readonly numbered?: boolean;
  readonly email?: boolean;
  readonly limit?: number;
}

/** Commits by who made them, merged work included. */
export function shortlog({ repo, task }: OperationContext, options: ShortlogOptions) {
  const { branch, all, numbered, email = false, limit = Number.POSITIVE_INFINITY } = options;
  const groups = new Map<string, Pick<Commit, "commit_id" | "message" | "committed_at">[]>();
  let walked = 0;
  for (const { id } of commitsIn(repo, { branch, all, graph: true })) {
    if (walked++ >= limit) break;
    task.throwIfCancelled();
    const commit = repo.commits.read(id);
    const name = contributor(commit, email);
    const commits = groups.get(name) ?? [];
    groups.set(name, commits);
    commits.push({ commit_id: id, message: subjectOf(commit.message), committed_at: commit.committed_at });
  }
  return [...groups]
    .map(([author, commits]) => ({ author, count: commits.length, commits }))
    .sort((a, b) => (numbered ? b.count - a.count : 0) || comparePaths(a.author, b.author));
}

function contributor({ author, agent_id }: Commit, withAgent: boolean): string {
  if (author === "") return agent_id || "(unknown)";
  return withAgent && agent_id !== "" && agent_id !== author ? `${author} <${agent_id}>` : author;
}
