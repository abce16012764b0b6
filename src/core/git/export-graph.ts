import { isDeepStrictEqual } from "node:util";
import { defined } from "../../common/defined.ts";
import type { Kinds } from "../model/entry-kind.ts";
import { mergeBases, newestFirst } from "../model/graph.ts";
import type { Repository } from "../repository/repository.ts";
import type { Task } from "../task.ts";
import { originOf } from "./origin.ts";
import type { GitEdit } from "./tree-changes.ts";
/** A Muse commit as git will see it. */
export interface Outgoing {
  readonly id: string;
  /** Muse's ids. A merge that had more than two parents in git has them all again. */
  readonly parents: readonly string[];
  /** Its id in git, if it came from there. */
  readonly originalId: string | null;
  /** A commit of Python Muse has none of its own, and keeps those of its parent. */
  readonly kinds: Kinds;
  /** The entries that Muse has no place for, such as submodules, by path. */
  readonly omitted: ReadonlyMap<string, NonNullable<GitEdit["after"]>>;
}

const NO_ENTRIES: Outgoing["omitted"] = new Map();

/** The tips and their ancestors, by id, with each after its parents. */
export function outgoingHistory(repo: Repository, tips: readonly string[], task: Task): Map<string, Outgoing> {
  const all = new Map<string, Outgoing>();
  const nodes = [...newestFirst(repo.commits, tips)].reverse();
  for (const { id, kinds, ...node } of nodes) {
    task.progress("Reading commits", all.size, nodes.length);
    const origin = originOf(repo.commits.read(id));
    const parents = [...node.parents];
    for (
      let joined = all.get(parents[0] ?? "");
      parents.length < (origin?.parents ?? 0) && joined?.parents.length === 2;
    ) {
      parents.splice(0, 1, ...joined.parents);
      joined = all.get(parents[0] ?? "");
    }
    const first = all.get(parents[0] ?? "");
    const edits = origin === null ? mergedOmissions(repo, all, parents) : (origin.omitted ?? []);
    const omitted = edited(first?.omitted ?? NO_ENTRIES, edits);
    all.set(id, { id, parents, originalId: origin?.id ?? null, kinds: kinds ?? first?.kinds ?? new Map(), omitted });
  }
  // This leaves out the merges that only stood for a further parent.
  const needed = new Set(tips);
  for (const id of needed) for (const parent of defined(all.get(id)).parents) needed.add(parent);
  return new Map([...all].filter(([id]) => needed.has(id)));
}

export function omissionEdits(given: Outgoing["omitted"] | undefined, after: Outgoing["omitted"]): GitEdit[] {
  const before = given ?? NO_ENTRIES;
  const paths = before === after ? [] : [...new Set([...before.keys(), ...after.keys()])];
  return paths.flatMap((path) =>
    isDeepStrictEqual(before.get(path), after.get(path)) ? [] : { path, after: after.get(path) ?? null },
  );
}

function edited(entries: Outgoing["omitted"], edits: readonly GitEdit[]): Outgoing["omitted"] {
  if (edits.length === 0) return entries;
  const result = new Map(entries);
  for (const { path, after } of edits) {
    if (after === null) result.delete(path);
    else result.set(path, after);
  }
  return result;
}

/**
 * A merge in Muse saw no submodules. In git it has to take those that only their side changed, or it would revert them.
 */
function mergedOmissions(repo: Repository, all: ReadonlyMap<string, Outgoing>, parents: readonly string[]): GitEdit[] {
  const [ours, theirs] = parents.map((id) => all.get(id));
  if (ours === undefined || theirs === undefined || ours.omitted === theirs.omitted) return [];
  const base = all.get(mergeBases(repo.commits, [ours.id], theirs.id)[0] ?? "")?.omitted;
  const changedByUs = new Set(omissionEdits(base, ours.omitted).map(({ path }) => path));
  return omissionEdits(base, theirs.omitted).filter(({ path }) => !changedByUs.has(path));
}
