import type { OperationContext } from "../../context/operation-context.ts";
import { namesAPath, pathspec } from "../../context/pathspec.ts";
import { reportChanges } from "../../diff/report.ts";
import { isUnknownRevision } from "../../history/revision.ts";
import { commitsIn, type Selection } from "../../history/selection.ts";
import { refNames, summarise } from "../../history/summary.ts";
import type { Commit, CommitNode } from "../../model/commit.ts";
import { diffTrees } from "../../model/tree.ts";
import type { Repository } from "../../repository/repository.ts";
import { parseDate } from "../../time.ts";

export interface LogOptions extends Selection {
  readonly limit?: number;
  readonly first_parent?: boolean;
  readonly stat?: boolean;
  readonly patch?: boolean;
  readonly since?: string;
  readonly until?: string;
  readonly author?: string;
  readonly grep?: string;
  readonly section?: string;
  readonly track?: string;
  readonly emotion?: string;
  readonly paths?: readonly string[];
}

export async function log(ctx: OperationContext, options: LogOptions) {
  try {
    return await entriesOf(ctx, options);
  } catch (error) {
    const { branch, paths = [] } = options;
    if (!isUnknownRevision(error) || branch === undefined || !namesAPath(ctx, branch)) throw error;
    return entriesOf(ctx, { ...options, branch: undefined, paths: [branch, ...paths] });
  }
}

async function entriesOf(ctx: OperationContext, options: LogOptions) {
  const { repo } = ctx;
  const { limit = 50, stat, patch, paths = [] } = options;
  const wanted = filterOf(options);
  const selected = pathspec(ctx, paths);
  const names = refNames(repo);
  const entries = [];
  for (const { id, parents } of commitsToSearch(repo, options)) {
    if (entries.length >= limit) break;
    ctx.task.throwIfCancelled();
    const commit = repo.commits.read(id);
    if (!wanted(commit)) continue;
    const compared = stat || patch || paths.length > 0;
    const changes = compared
      ? diffTrees(repo.treeOf(parents[0] ?? null), repo.treeOf(id)).filter(({ path }) => selected(path))
      : [];
    if (paths.length > 0 && changes.length === 0) continue;
    // Skip a merge in which these paths are the same as in its second parent. The commits that changed them are listed
    // instead.
    const merged = paths.length > 0 && !options.first_parent ? parents[1] : undefined;
    if (merged !== undefined && !diffTrees(repo.treeOf(merged), repo.treeOf(id)).some(({ path }) => selected(path)))
      continue;
    entries.push({
      ...summarise(commit),
      refs: names.get(id) ?? [],
      ...((stat || patch) && { changes: await reportChanges(ctx, repo.objects, changes, { stat: !patch }) }),
    });
  }
  return entries;
}

/**
 * The commits to look through. A filtered log includes the commits that merges brought in, which a plain log leaves
 * out.
 */
function commitsToSearch(repo: Repository, options: LogOptions): Iterable<CommitNode> {
  const { since, until, author, grep, section, track, emotion, paths = [] } = options;
  const filtered =
    paths.length > 0 || [since, until, author, grep, section, track, emotion].some((one) => one !== undefined);
  if (options.first_parent) return alongFirstParents([...commitsIn(repo, options)]);
  return commitsIn(repo, { ...options, graph: options.graph || filtered });
}

/** `commits` has children before their parents. Those that are nobody's parent are the tips. */
function alongFirstParents(commits: readonly CommitNode[]): CommitNode[] {
  const parents = new Set(commits.flatMap((commit) => commit.parents));
  const reached = new Set<string | undefined>();
  return commits.filter(({ id, parents: [first] }) => {
    const isOnLine = reached.has(id) || !parents.has(id);
    if (isOnLine) reached.add(first);
    return isOnLine;
  });
}

function filterOf(options: LogOptions): (commit: Commit) => boolean {
  const since = options.since === undefined ? Number.NEGATIVE_INFINITY : parseDate(options.since).first;
  const until = options.until === undefined ? Number.POSITIVE_INFINITY : parseDate(options.until).last;
  const holds = (text: string, part = "") => text.toLowerCase().includes(part.toLowerCase());
  return ({ committed_at, author, message, metadata }) => {
    const time = Date.parse(committed_at) || 0;
    const labelled = (["section", "track", "emotion"] as const).every((key) =>
      [undefined, metadata[key]].includes(options[key]),
    );
    return time >= since && time <= until && holds(author, options.author) && holds(message, options.grep) && labelled;
  };
}
