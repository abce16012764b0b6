import { MuseError } from "../errors.ts";
import { type Commit, parentsOf } from "../model/commit.ts";
import { ancestorsOf } from "../model/graph.ts";
import { EMPTY_ID } from "../model/ids.ts";
import type { SnapshotRecord } from "../model/snapshot.ts";
import { listBranches, listRemoteBranches } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";

export interface Lookup<Item> {
  keys(): Iterable<string>;
  get(id: string): Item | undefined;
}

/**
 * History from outside that has passed the checks in `records.ts` and is not stored yet. A `Map` or `Set` fits each
 * field.
 */
export interface IncomingHistory {
  readonly commits: Lookup<Commit>;
  readonly snapshots: Lookup<SnapshotRecord>;
  /** Objects that came too, and are not in the store yet. */
  readonly objects?: { has(id: string): boolean };
}

export interface Gap {
  readonly kind: "commit" | "snapshot" | "object";
  readonly id: string;
  /** What names it, in words. */
  readonly neededBy: string;
}

/**
 * Yields what the tips need and neither the incoming history nor the repository has. Only history that a ref reaches is
 * trusted, because any other stored commit may be left from an interrupted transfer.
 */
export function* gapsIn(repo: Repository | null, tips: Iterable<string>, incoming: IncomingHistory): Generator<Gap> {
  const isTrusted = repo === null ? () => false : reachedByRefs(repo);
  const wanted = new Map([...tips].map((id) => [id, "a branch"]));
  const snapshots = new Set([EMPTY_ID]);
  const objects = new Set([EMPTY_ID]);
  for (const [id, neededBy] of wanted) {
    const stored = repo?.commits.has(id) === true;
    if (stored && isTrusted(id)) continue;
    const commit = incoming.commits.get(id) ?? (stored ? repo?.commits.read(id) : undefined);
    if (commit === undefined) {
      yield { kind: "commit", id, neededBy };
      continue;
    }
    for (const parent of parentsOf(commit)) if (!wanted.has(parent)) wanted.set(parent, `the commit ${id}`);
    const { snapshot_id } = commit;
    if (snapshots.has(snapshot_id)) continue;
    snapshots.add(snapshot_id);
    const manifest =
      incoming.snapshots.get(snapshot_id)?.manifest ??
      (repo?.snapshots.has(snapshot_id) ? repo.snapshots.read(snapshot_id) : undefined);
    if (manifest === undefined) yield { kind: "snapshot", id: snapshot_id, neededBy: `the commit ${id}` };
    for (const [path, object] of manifest ?? []) {
      if (objects.has(object)) continue;
      objects.add(object);
      if (incoming.objects?.has(object) || repo?.objects.has(object)) continue;
      yield { kind: "object", id: object, neededBy: `${JSON.stringify(path)} in the commit ${id}` };
    }
  }
}

function reachedByRefs(repo: Repository): (id: string) => boolean {
  const tips = new Set([...listBranches(repo).values(), ...listRemoteBranches(repo).values()]);
  let history: ReadonlySet<string> | undefined;
  return (id) => {
    if (tips.has(id)) return true;
    try {
      history ??= ancestorsOf(repo.commits, tips);
    } catch (error) {
      if (!(error instanceof MuseError)) throw error;
      // The local history has a hole, which the incoming history may be meant to fill.
      history = new Set();
    }
    return history.has(id);
  };
}

export const describeGap = ({ kind, id, neededBy }: Gap) => `The ${kind} ${id} is missing; ${neededBy} needs it.`;

/** Call this inside the transaction that moves the refs: the lock keeps `gc` from removing what it finds. */
export function checkComplete(repo: Repository, tips: Iterable<string>, incoming: IncomingHistory): void {
  for (const gap of gapsIn(repo, tips, incoming)) {
    throw new MuseError({
      code: "incomplete-history",
      message: describeGap(gap),
      hints: ["No branch was moved. Get the earlier history first, or ask its source for all of it."],
      data: { kind: gap.kind, id: gap.id },
    });
  }
}

/** Stores the snapshots and commits, and counts those that are new. Their objects must be stored already. */
export function storeIncoming(repo: Repository, incoming: IncomingHistory): { commits: number; snapshots: number } {
  let snapshots = 0;
  const named = new Set<string>();
  for (const { snapshot_id, manifest, created_at } of valuesOf(incoming.snapshots)) {
    for (const object of manifest.values()) named.add(object);
    if (!repo.snapshots.has(snapshot_id)) snapshots++;
    repo.snapshots.write(manifest, { createdAt: created_at || undefined });
  }
  // A pack may be a slice of history that lacks some objects.
  const present = [...named].filter((id) => repo.objects.has(id));
  return { commits: repo.commits.add(valuesOf(incoming.commits), present), snapshots };
}

function* valuesOf<Item>(lookup: Lookup<Item>): Generator<Item> {
  for (const id of lookup.keys()) {
    const item = lookup.get(id);
    if (item !== undefined) yield item;
  }
}
