import type { OperationContext } from "../../context/operation-context.ts";
import { namesAPath, pathspec } from "../../context/pathspec.ts";
import { type ReportOptions, reportChanges } from "../../diff/report.ts";
import { refusal } from "../../errors.ts";
import { isUnknownRevision, parseRange, resolveRevision } from "../../history/revision.ts";
import { readInProgress } from "../../merge/pending.ts";
import { mergeBases } from "../../model/graph.ts";
import type { Edit } from "../../model/tree.ts";
import { type Change, changesAt, diffTrees, editTree, type Tree } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { readStage, stagedEdits } from "../../repository/stage.ts";
import type { Blobs } from "../../store/blobs.ts";
import { captureWorktree } from "../../working-files/capture.ts";
import { WorkingBlobs } from "../../working-files/working-blobs.ts";

export interface Comparison {
  readonly from?: string;
  readonly to?: string;
  /** Up to two revisions, or a range, and then paths. */
  readonly operands?: readonly string[];
  readonly paths?: readonly string[];
  readonly staged?: boolean;
  readonly unstaged?: boolean;
}

export async function diff(ctx: OperationContext, options: Comparison & ReportOptions) {
  const { from, to, blobs, changes } = await compare(ctx, options);
  const report = await reportChanges(ctx, blobs, changes, options);
  return { from, to, ...report, deleted: report.removed };
}

/**
 * The changes between two commits, or between a commit and the stage or working tree. In the second case `to` is null.
 */
export async function compare(
  ctx: OperationContext,
  options: Comparison,
): Promise<{ from: string | null; to: string | null; blobs: Blobs; changes: Change[] }> {
  const { repo } = ctx;
  const { revisions, paths } = sortOperands(ctx, options.operands ?? []);
  const named = (revision?: string) => (revision === undefined ? revisions.shift() : resolveRevision(repo, revision));
  const head = readHead(repo).commitId;
  const from = named(options.from) ?? head;
  const to = named(options.to) ?? null;
  if (
    revisions.length > 0 ||
    (options.staged && options.unstaged) ||
    (to !== null && (options.staged || options.unstaged))
  ) {
    throw refusal("usage", "That names more than two things to compare.", "See `muse diff --help`.");
  }
  const selected = pathspec(ctx, [...paths, ...(options.paths ?? [])]);
  const between = (a: Tree, b: Tree) => diffTrees(a, b).filter(({ path }) => selected(path));
  if (to !== null) return { from, to, blobs: repo.objects, changes: between(repo.treeOf(from), repo.treeOf(to)) };

  const edits = options.staged || options.unstaged ? [...awaitingCommit(repo), ...stagedEdits(readStage(repo))] : [];
  const staged = editTree(repo.treeOf(head), edits);
  if (options.staged) return { from, to, blobs: repo.objects, changes: between(repo.treeOf(from), staged) };
  const { base, changes } = await captureWorktree(ctx, head, {
    store: false,
    only: selected,
    also: edits.map(({ path }) => path),
  });
  const blobs = new WorkingBlobs(repo, changes);
  if (edits.length > 0) {
    const touched = new Set([...edits, ...changes].map(({ path }) => path).filter(selected));
    return { from, to, blobs, changes: changesAt(touched, staged, editTree(base, changes)) };
  }
  return {
    from,
    to,
    blobs,
    changes: from === head ? [...changes] : between(repo.treeOf(from), editTree(base, changes)),
  };
}

/** As in git, an operand that is no revision is a path, provided that it names something. */
function sortOperands(ctx: OperationContext, operands: readonly string[]): { revisions: string[]; paths: string[] } {
  const { repo } = ctx;
  const revisions: string[] = [];
  for (const [at, operand] of operands.entries()) {
    try {
      const range = parseRange(operand);
      const ends = (range ? [range.from, range.to] : [operand]).map((name) => resolveRevision(repo, name));
      const [from = "", to = ""] = ends;
      revisions.push(...(range?.symmetric ? [mergeBases(repo.commits, [from], to)[0] ?? from, to] : ends));
    } catch (error) {
      if (!isUnknownRevision(error) || !namesAPath(ctx, operand)) throw error;
      return { revisions, paths: operands.slice(at) };
    }
  }
  return { revisions, paths: [] };
}

/** The result of a merge that was told not to commit, which git would have staged. */
function awaitingCommit(repo: Repository): readonly Edit[] {
  const pending = readInProgress(repo, repo.root)?.pending;
  return pending?.operation === "merge" && pending.conflicts.length === 0 ? pending.result : [];
}
