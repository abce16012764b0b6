import type { OperationContext } from "../../context/operation-context.ts";
import { sortedPaths } from "../../disk/paths.ts";
import { readReflog } from "../../repository/reflog.ts";
import { formatTimestamp } from "../../time.ts";

export function reflog(
  { repo }: OperationContext,
  { branch = "HEAD", limit = 50 }: { branch?: string; limit?: number },
) {
  const entries = readReflog(repo, branch === "HEAD" ? null : branch).slice(0, limit);
  return entries.map(({ oldId, newId, author, seconds, operation }, index) => ({
    index,
    commit_id: newId,
    old_id: oldId,
    action: /^[\w-]*/.exec(operation)?.[0] ?? "",
    message: operation.replace(/^[^:]*: ?/, ""),
    operation,
    author,
    moved_at: formatTimestamp(seconds * 1e6),
  }));
}

/** The refs that have a log, deleted branches among them. */
export function reflogRefs({ repo }: OperationContext): string[] {
  const head = repo.readRecord("logs/HEAD") === null ? [] : ["HEAD"];
  return [...head, ...sortedPaths(repo.listRecords("logs/refs/heads")).map((name) => `refs/heads/${name}`)];
}
