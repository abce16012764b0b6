import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { type ReportOptions, reportChanges } from "../../diff/report.ts";
import { resolveRevision } from "../../history/revision.ts";
import { checkSignature } from "../../history/signature.ts";
import { refNames, summarise } from "../../history/summary.ts";
import { diffTrees } from "../../model/tree.ts";

/** A commit's record, and its change from its first parent. */
export async function show(
  ctx: OperationContext,
  options: ReportOptions & { readonly ref?: string; readonly paths?: readonly string[] },
) {
  const { repo } = ctx;
  const id = resolveRevision(repo, options.ref ?? "HEAD");
  const commit = repo.commits.read(id);
  const selected = pathspec(ctx, options.paths);
  const changes = diffTrees(repo.treeOf(commit.parent_commit_id), repo.treeOf(id)).filter(({ path }) => selected(path));
  const delta = await reportChanges(ctx, repo.objects, changes, options);
  return {
    ...commit,
    ...summarise(commit),
    refs: refNames(repo).get(id) ?? [],
    signature_status: checkSignature(repo, commit),
    delta,
    files_added: delta.added.length,
    files_removed: delta.removed.length,
    files_modified: delta.modified.length,
  };
}
