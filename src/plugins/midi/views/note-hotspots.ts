import type { OperationContext } from "../../../core/context/operation-context.ts";
import { pathspec } from "../../../core/context/pathspec.ts";
import { comparePaths } from "../../../core/disk/paths.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { ancestorsOf, firstParents } from "../../../core/model/graph.ts";
import { diffTrees } from "../../../core/model/tree.ts";
import { matchFiles } from "../compare/match.ts";
import { changesOf, isDeliberate } from "../diff/changes.ts";
import { isMidiPath } from "../load.ts";
import { MidiHistory } from "./history.ts";

export interface HotspotOptions {
  readonly top?: number;
  readonly track?: string;
  readonly from?: string;
  readonly to?: string;
}

/** Counts the notes added, removed or changed in each bar. The notes that a file arrives with are not counted. */
export function noteHotspots(ctx: OperationContext, { top = 20, track, from, to = "HEAD" }: HotspotOptions) {
  const { repo, task } = ctx;
  const history = new MidiHistory(repo);
  const selected = pathspec(ctx, track === undefined ? [] : [track]);
  const excluded = ancestorsOf(repo.commits, from === undefined ? [] : [resolveRevision(repo, from)]);
  const spots = new Map<string, { track: string; bar: number; changes: number }>();
  let commits = 0;
  for (const { id, parents } of firstParents(repo.commits, resolveRevision(repo, to))) {
    if (excluded.has(id)) break;
    task.throwIfCancelled();
    commits++;
    for (const { path, before, after } of diffTrees(repo.treeOf(parents[0] ?? null), repo.treeOf(id))) {
      if (!before || !after || !isMidiPath(path) || !selected(path)) continue;
      const [old, now] = [history.read({ path, id: before.id }), history.read({ path, id: after.id })];
      for (const { item, score } of old && now ? changesOf(matchFiles(old, now)).notes.filter(isDeliberate) : []) {
        const bar = score.barOf(item.track, item.start);
        const key = `${bar} ${path}`;
        spots.set(key, { track: path, bar, changes: (spots.get(key)?.changes ?? 0) + 1 });
      }
    }
  }
  const ranked = [...spots.values()].sort(
    (a, b) => b.changes - a.changes || comparePaths(a.track, b.track) || a.bar - b.bar,
  );
  return { commits_analysed: commits, hotspots: ranked.slice(0, top) };
}
