// A snapshot can be stored as edits to another, which can be edits in turn. This decides when to store a whole one.

import { sum } from "../../common/sum.ts";
import type { CommitNode } from "../model/commit.ts";
import type { Manifest, ManifestEdit } from "../model/manifest.ts";

/** How far a snapshot lies from a whole one: how many records, and roughly how many bytes they cost to read. */
export interface ChainLength {
  readonly depth: number;
  readonly cost: number;
}

export const WHOLE: ChainLength = { depth: 0, cost: 0 };
export const MAX_CHAIN_DEPTH = 5000;

/** Finding a record takes as long as reading this many bytes. */
const RECORD_COST = 1500;
const ENTRY_COST = 64;
const MIN_BUDGET = 200_000;
const MAX_BUDGET = 64 << 20;

/**
 * The chain's length with these edits added, or null if the manifest should be stored whole. A chain may cost as much
 * as one whole manifest. So a read takes at most twice as long, and whole manifests take no more space than edits do.
 */
export function extendedChain(
  base: ChainLength,
  edits: readonly ManifestEdit[],
  manifest: Manifest,
): ChainLength | null {
  const cost = base.cost + RECORD_COST + sum(edits.map(([path]) => path.length + 32));
  const budget = Math.min(Math.max(MIN_BUDGET, manifest.size * ENTRY_COST), MAX_BUDGET);
  const fits = cost <= budget && base.depth < MAX_CHAIN_DEPTH && edits.length <= manifest.size;
  return fits ? { depth: base.depth + 1, cost } : null;
}

/**
 * For the snapshot of each commit, the snapshot of that commit's first parent. A base is listed before the snapshots
 * that build on it, and the same commits always give the same order.
 */
export function basesInHistoryOrder(commits: readonly CommitNode[]): Map<string, string | undefined> {
  const nodes = new Map<string | undefined, CommitNode>(commits.map((node) => [node.id, node]));
  const bases = new Map<string, string | undefined>();
  const visited = new Set<CommitNode>();
  for (const start of commits.toSorted((a, b) => a.time - b.time || (a.id < b.id ? -1 : 1))) {
    const line = [];
    for (let node = nodes.get(start.id); node && !visited.has(node); node = nodes.get(node.parents[0])) {
      visited.add(node);
      line.push(node);
    }
    for (const { snapshotId, parents } of line.reverse()) {
      if (!bases.has(snapshotId)) bases.set(snapshotId, nodes.get(parents[0])?.snapshotId);
    }
  }
  return bases;
}
