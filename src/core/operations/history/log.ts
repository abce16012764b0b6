import { defined } from "../../../common/defined.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathFromRoot } from "../../context/operation-context.ts";
import { namesAPath, pathspec } from "../../context/pathspec.ts";
import { reportChanges } from "../../diff/report.ts";
import { refusal } from "../../errors.ts";
import type { Found } from "../../history/follow.ts";
import { followFile } from "../../history/follow.ts";
import { PathHistory } from "../../history/path-history.ts";
import { changingOccurrences } from "../../history/pickaxe.ts";
import { isUnknownRevision } from "../../history/revision.ts";
import { commitsIn, type Selection } from "../../history/selection.ts";
import { refNames, summarise } from "../../history/summary.ts";
import type { Commit, CommitNode } from "../../model/commit.ts";
import { parentsOf } from "../../model/commit.ts";
import type { CommitGraph } from "../../model/graph.ts";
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
  readonly follow?: boolean;
  readonly search?: string;
  readonly reverse?: boolean;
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
  const { stat, patch, paths = [] } = options;
  // A lone operand may yet turn out to be the path.
  if (options.branch !== undefined && options.follow && paths.length === 0) commitsIn(repo, options);
  if (options.follow && paths.length !== 1) throw refusal("usage", "--follow takes one file.", "Name it after --.");
  const commits =
    paths.length === 0
      ? firstWanted(ctx, everyPathOf(commitsToSearch(repo, repo.commits, options)), options)
      : PathHistory.use(repo, (history) => firstWanted(ctx, commitsChanging(ctx, history, options), options));
  const names = refNames(repo);
  const entries = [];
  for (const { commit, selected } of options.reverse ? commits.reverse() : commits) {
    ctx.task.throwIfCancelled();
    const id = commit.commit_id;
    const changes = () =>
      diffTrees(repo.treeOf(parentsOf(commit)[0] ?? null), repo.treeOf(id)).filter(({ path }) => selected(path));
    entries.push({
      ...summarise(commit),
      refs: names.get(id) ?? [],
      ...((stat || patch) && { changes: await reportChanges(ctx, repo.objects, changes(), { stat: !patch }) }),
    });
  }
  return entries;
}

function firstWanted({ repo, task }: OperationContext, candidates: Iterable<Found>, options: LogOptions) {
  // The oldest of the newest 50 would be a misleading place to start.
  const { search, limit = options.reverse ? Number.POSITIVE_INFINITY : 50 } = options;
  const wanted = filterOf(options);
  const found = search === undefined ? candidates : changingOccurrences(repo, task, candidates, search);
  const commits = [];
  for (const { id, selected } of limit > 0 ? found : []) {
    task.throwIfCancelled();
    const commit = repo.commits.read(id);
    if (wanted(commit) && commits.push({ commit, selected }) === limit) break;
  }
  return commits;
}

function* everyPathOf(nodes: Iterable<CommitNode>): Generator<Found> {
  for (const { id } of nodes) yield { id, selected: () => true };
}

function* commitsChanging(ctx: OperationContext, history: PathHistory, options: LogOptions): Generator<Found> {
  const { repo, task } = ctx;
  const { paths = [] } = options;
  const nodes = commitsToSearch(repo, history, options);
  if (options.follow)
    return yield* followFile(
      repo,
      task,
      history,
      nodes,
      pathFromRoot(ctx, defined(paths[0])),
      options.first_parent === true,
    );
  const selected = pathspec(ctx, paths);
  for (const { id, parents } of nodes) {
    task.throwIfCancelled();
    if (!history.changes(id, 0, selected)) continue;
    // Skip a merge in which these paths are the same as in its second parent. The commits that changed them are listed
    // instead.
    if (options.first_parent || parents.length < 2 || history.changes(id, 1, selected)) yield { id, selected };
  }
}

/**
 * The commits to look through. A filtered log includes the commits that merges brought in, which a plain log leaves
 * out.
 */
function commitsToSearch(repo: Repository, commits: CommitGraph, options: LogOptions): Iterable<CommitNode> {
  const { since, until, author, grep, search, section, track, emotion, paths = [] } = options;
  const filtered =
    paths.length > 0 || [since, until, author, grep, search, section, track, emotion].some((one) => one !== undefined);
  if (options.first_parent) return alongFirstParents([...commitsIn(repo, options, commits)]);
  return commitsIn(repo, { ...options, graph: options.graph || filtered }, commits);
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
