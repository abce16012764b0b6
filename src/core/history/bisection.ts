import { defined } from "../../common/defined.ts";
import { ancestorsOf, type CommitGraph, mergeBases, newestFirst } from "../model/graph.ts";
import type { Task } from "../task.ts";

export interface Verdicts {
  /** The bad commit whose ancestors are being searched. */
  readonly bad: string;
  /** Every commit that has been called bad. */
  readonly everBad: readonly string[];
  readonly good: readonly string[];
  readonly skipped: readonly string[];
}

export interface Bisection {
  /** The commits that could be the first bad one, oldest first. The last is `bad`. */
  readonly suspects: readonly string[];
  /** Null once no test can tell more. */
  readonly next: string | null;
}

/** Picks the commit whose verdict rules out the most suspects, whichever way it goes. */
export function bisect(graph: CommitGraph, verdicts: Verdicts, task: Task): Bisection {
  const suspects = [...newestFirst(graph, [verdicts.bad], verdicts.good)].map(({ id }) => id).reverse();
  const skipped = new Set(verdicts.skipped);
  let next = untestedFork(graph, verdicts) ?? null;
  if (next !== null) return { suspects, next };
  let best = 0;
  for (const [at, behind] of ancestorCounts(graph, suspects, task).entries()) {
    const id = defined(suspects[at]);
    const ruledOut = Math.min(behind, suspects.length - behind);
    if (ruledOut > best && !skipped.has(id)) [next, best] = [id, ruledOut];
  }
  return { suspects, next };
}

/** A good commit on another branch may be good because that branch fixed the fault, so the fork is tested first. */
function untestedFork(graph: CommitGraph, { bad, everBad, good, skipped }: Verdicts): string | undefined {
  const searched = ancestorsOf(graph, everBad);
  const aside = good.filter((id) => !searched.has(id));
  if (aside.length === 0) return undefined;
  const vouchedFor = ancestorsOf(
    graph,
    good.filter((id) => searched.has(id)),
  );
  return mergeBases(graph, aside, bad).find((id) => !vouchedFor.has(id) && !skipped.includes(id));
}

/** For each commit, how many of those listed it descends from, itself included. Parents come before children. */
function ancestorCounts(graph: CommitGraph, ids: readonly string[], task: Task): Int32Array {
  const places = new Map(ids.map((id, at) => [id, at]));
  const parents = ids.map((id) => graph.node(id).parents.flatMap((parent) => places.get(parent) ?? []));
  const counts = new Int32Array(ids.length);
  const seenFrom = new Int32Array(ids.length).fill(-1);
  for (const [at, [first, second]] of parents.entries()) {
    if (second === undefined) {
      counts[at] = first === undefined ? 1 : 1 + defined(counts[first]);
      continue;
    }
    // The two sides of a merge share history, so their counts cannot be added.
    task.throwIfCancelled();
    const reached = [at];
    for (const one of reached) {
      for (const parent of parents[one] ?? []) {
        if (seenFrom[parent] !== at) reached.push(parent);
        seenFrom[parent] = at;
      }
    }
    counts[at] = reached.length;
  }
  return counts;
}
