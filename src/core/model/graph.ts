import { defined } from "../../common/defined.ts";
import type { CommitNode } from "./commit.ts";

/**
 * The commit graph. Results never depend on a clock being right: time only orders commits that are not ancestors of
 * each other.
 */
export interface CommitGraph {
  node(id: string): CommitNode;
}

/** The tips and all that they descend from, without entering `excluded`. */
export function ancestorsOf(graph: CommitGraph, tips: Iterable<string>, excluded?: ReadonlySet<string>): Set<string> {
  const found = new Set([...tips].filter((id) => !excluded?.has(id)));
  for (const id of found) for (const parent of graph.node(id).parents) if (!excluded?.has(parent)) found.add(parent);
  return found;
}

/** A commit counts as its own ancestor. */
export function isAncestor(graph: CommitGraph, ancestor: string, descendant: string): boolean {
  const found = new Set([descendant]);
  for (const id of found) {
    if (id === ancestor) return true;
    for (const parent of graph.node(id).parents) found.add(parent);
  }
  return false;
}

/** The lowest common ancestors, newest first. A criss-cross history has several, and unrelated ones have none. */
export function mergeBases(graph: CommitGraph, ours: readonly string[], theirs: string): string[] {
  const ourHistory = ancestorsOf(graph, ours);
  const theirsAlone = ancestorsOf(graph, [theirs], ourHistory);
  const met = [theirs, ...[...theirsAlone].flatMap((id) => graph.node(id).parents)].filter((id) => ourHistory.has(id));
  const candidates = [...new Set(met)];
  if (candidates.length < 2) return candidates;
  const below = ancestorsOf(
    graph,
    candidates.flatMap((id) => graph.node(id).parents),
  );
  return candidates.filter((id) => !below.has(id)).sort((a, b) => graph.node(b).time - graph.node(a).time);
}

/** The commits that `tips` have and `excluded` do not: children before parents, and otherwise newest first. */
export function* newestFirst(
  graph: CommitGraph,
  tips: readonly string[],
  excluded: readonly string[] = [],
): Generator<CommitNode> {
  const included = ancestorsOf(graph, tips, ancestorsOf(graph, excluded));
  const children = new Map<string, number>();
  for (const id of included) {
    for (const parent of graph.node(id).parents) children.set(parent, (children.get(parent) ?? 0) + 1);
  }
  const ready = [...included].filter((id) => !children.has(id)).map((id) => graph.node(id));
  for (;;) {
    const node = ready.sort((a, b) => a.time - b.time).pop();
    if (node === undefined) return;
    yield node;
    for (const parent of node.parents) {
      const waiting = defined(children.get(parent)) - 1;
      children.set(parent, waiting);
      if (waiting === 0 && included.has(parent)) ready.push(graph.node(parent));
    }
  }
}

export function* firstParents(graph: CommitGraph, tip: string | null): Generator<CommitNode> {
  // Ids are not checked on every read, so a damaged history could loop.
  const seen = new Set<string>();
  for (let id = tip ?? undefined; id !== undefined && !seen.has(id); ) {
    const node = graph.node(id);
    seen.add(id);
    yield node;
    id = node.parents[0];
  }
}

export function aheadBehind(graph: CommitGraph, local: string, upstream: string): { ahead: number; behind: number } {
  const ours = ancestorsOf(graph, [local]);
  const theirs = ancestorsOf(graph, [upstream]);
  const shared = [...ours].filter((id) => theirs.has(id)).length;
  return { ahead: ours.size - shared, behind: theirs.size - shared };
}
