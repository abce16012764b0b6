import type { OperationContext } from "../../context/operation-context.ts";
import { refusal } from "../../errors.ts";
import { resolveRevision } from "../../history/revision.ts";
import { mergeBases } from "../../model/graph.ts";
import { isId } from "../../model/ids.ts";
import { listBranches } from "../../repository/refs.ts";

export function mergeBase({ repo }: OperationContext, { a, b }: { readonly a: string; readonly b: string }) {
  const [commit_a, commit_b] = [resolveRevision(repo, a), resolveRevision(repo, b)];
  const [merge_base = null] = mergeBases(repo.commits, [commit_a], commit_b);
  return { commit_a, commit_b, merge_base, ...(merge_base === null && { error: "no common ancestor" }) };
}

/** Names each commit by the nearest branch. One breadth-first walk from all tips, in name order, settles ties too. */
export function nameRev({ repo }: OperationContext, { commits }: { readonly commits: readonly string[] }) {
  const ids = commits.map((name) => (isId(name) ? name : resolveRevision(repo, name)));
  const nearest = new Map<string, { branch: string; distance: number }>();
  for (const [branch, id] of listBranches(repo)) if (!nearest.has(id)) nearest.set(id, { branch, distance: 0 });
  const wanted = new Set(ids.filter((id) => repo.commits.has(id)));
  for (const [id, { branch, distance }] of nearest) {
    wanted.delete(id);
    if (wanted.size === 0) break;
    for (const parent of repo.commits.node(id).parents) {
      if (!nearest.has(parent)) nearest.set(parent, { branch, distance: distance + 1 });
    }
  }
  const results = ids.map((commit_id) => {
    const { branch = null, distance = null } = nearest.get(commit_id) ?? {};
    return { commit_id, name: distance ? `${branch}~${distance}` : branch, branch, distance, undefined: !branch };
  });
  return { results };
}

interface GraphOptions {
  readonly tip?: string;
  readonly stop_at?: string;
  readonly max?: number;
  readonly count?: boolean;
  readonly first_parent?: boolean;
  readonly ancestry_path?: boolean;
}

/** Breadth-first from the tip, neither listing nor passing through `stop_at`. */
export function commitGraph({ repo }: OperationContext, { max = 10_000, ancestry_path, ...options }: GraphOptions) {
  const tip = resolveRevision(repo, options.tip ?? "HEAD");
  const stop = options.stop_at === undefined ? null : resolveRevision(repo, options.stop_at);
  if (ancestry_path && stop === null) {
    throw refusal("usage", "--ancestry-path needs --stop-at.", "Name the commit that the paths end at.");
  }
  const parentsOf = (id: string) => repo.commits.node(id).parents.slice(0, options.first_parent ? 1 : 2);
  const found = new Set(tip === stop ? [] : [tip]);
  for (const id of found) {
    if (found.size >= max && !ancestry_path) break;
    for (const parent of parentsOf(id)) if (parent !== stop) found.add(parent);
  }
  const onPath = ancestry_path && stop !== null ? descendantsOf(stop, found, parentsOf) : found;
  const ids = [...found].filter((id) => onPath.has(id)).slice(0, max);
  if (options.count) return { tip, count: ids.length };
  const commits = ids.map((commit_id) => {
    const { parent_commit_id, parent2_commit_id, message, branch, committed_at, snapshot_id, author } =
      repo.commits.read(commit_id);
    return { commit_id, parent_commit_id, parent2_commit_id, message, branch, committed_at, snapshot_id, author };
  });
  return { tip, count: ids.length, truncated: ids.length >= max, commits };
}

function descendantsOf(root: string, among: Iterable<string>, parentsOf: (id: string) => string[]): Set<string> {
  const children = new Map<string, string[]>();
  for (const id of among) {
    for (const parent of parentsOf(id)) children.set(parent, [...(children.get(parent) ?? []), id]);
  }
  const found = new Set([root]);
  for (const id of found) for (const child of children.get(id) ?? []) found.add(child);
  return found;
}
