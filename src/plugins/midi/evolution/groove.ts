import { groupBy } from "../../../common/group-by.ts";
import { parseRange, resolveRevision } from "../../../core/history/revision.ts";
import { commitsIn } from "../../../core/history/selection.ts";
import { distanceFromGrid, NOTE_VALUES } from "../analysis/note-values.ts";
import type { Piece } from "../analysis/piece.ts";
import { onsetsOf } from "../analysis/rhythm.ts";
import { Digests, type Reader } from "../analysis/source.ts";
import { best, mean, sum } from "../analysis/statistics.ts";
import { creditFor, musicIn, recentCommits, type Scope, scopeIn, treesOf } from "./versions.ts";

/** In beats: a millisecond at 120 BPM, and under half of what `humanize` does by default. */
const DEFAULT_THRESHOLD = 0.002;
const DEFAULT_COMMITS = 10;
/** In beats. A note that moved a 32nd or more was rewritten, not played differently. */
const FARTHEST_SHIFT = 0.12;

interface Timing {
  readonly notes: number;
  /** The sum of the notes' distances from the grid. */
  readonly looseness: number;
  /** Starts in beats, in order, by channel * 128 + pitch. */
  readonly starts: ReadonlyMap<number, Float64Array>;
}

function timingOf(piece: Piece): Timing {
  // Written triplets and 32nds are on the grid.
  const offGrid = (offset: number) =>
    Math.min(distanceFromGrid(offset, NOTE_VALUES["32nd"]), distanceFromGrid(offset, NOTE_VALUES["triplet-16th"]));
  const keys = [...groupBy(piece.notes, ({ channel, pitch }) => channel * 128 + pitch)];
  return {
    notes: piece.notes.length,
    looseness: sum(onsetsOf(piece), ({ offset }) => offGrid(offset)),
    starts: new Map(keys.map(([key, notes]) => [key, new Float64Array(notes.map(({ start }) => start / piece.beat))])),
  };
}

/**
 * How far notes moved on average, in the channel where they moved most. This detects a loose take being made looser.
 */
function shiftBetween(before: Timing, after: Timing): number {
  const shifts: number[][] = Array.from({ length: 16 }, () => []);
  for (const [key, starts] of after.starts) {
    const old = before.starts.get(key) ?? [];
    let at = 0;
    for (const start of starts) {
      while ((old[at + 1] ?? Infinity) <= start) at++;
      const shift = Math.min(Math.abs(start - (old[at] ?? Infinity)), (old[at + 1] ?? Infinity) - start);
      if (shift < FARTHEST_SHIFT) shifts[key >> 7]?.push(shift);
    }
  }
  return Math.max(...shifts.map((channel) => mean(channel, (shift) => shift)));
}

const fine = (beats: number) => Math.round(beats * 1e5) / 1e5;

export async function grooveCheck(ctx: Reader, params: Scope & { range?: string; threshold?: number }) {
  const { repo } = ctx;
  const { range = "HEAD", threshold = DEFAULT_THRESHOLD } = params;
  const commits =
    parseRange(range) === null
      ? recentCommits(repo, resolveRevision(repo, range), DEFAULT_COMMITS)
      : [...commitsIn(repo, { branch: range })];
  const { selects, selection, requireNotes } = scopeIn(ctx, params, treesOf(repo, commits));
  const timings = new Digests(ctx, selection, timingOf);
  const grooveAt = async (commitId: string | null) => {
    const files = new Map<string, Timing>();
    for (const [path, id] of musicIn(repo.treeOf(commitId), selects)) {
      const timing = await timings.of(id, path);
      if (timing !== null) files.set(path, timing);
    }
    const notes = sum(files.values(), (timing) => timing.notes);
    return { files, notes, score: notes === 0 ? 0 : fine(sum(files.values(), ({ looseness }) => looseness) / notes) };
  };

  const entries = [];
  for (const { id, parents } of commits.toReversed()) {
    ctx.task.progress("Measuring timing", entries.length, commits.length);
    const [before, now] = [await grooveAt(parents[0] ?? null), await grooveAt(id)];
    const shifts = [...now.files].flatMap(([path, timing]) => {
      const old = before.files.get(path);
      return old === undefined || old === timing ? [] : { path, shift: fine(shiftBetween(old, timing)) };
    });
    const moved = best(shifts, ({ shift }) => shift);
    const drift = before.notes > 0 && now.notes > 0 ? fine(Math.abs(now.score - before.score)) : 0;
    const change = Math.max(drift, moved?.shift ?? 0);
    entries.push({
      ...creditFor(repo, id),
      notes: now.notes,
      groove_score: now.score,
      drift_delta: drift,
      onset_shift: moved?.shift ?? 0,
      track: moved?.shift ? moved.path : null,
      status: change <= threshold ? ("OK" as const) : change <= 2 * threshold ? ("WARN" as const) : ("FAIL" as const),
    });
  }
  requireNotes(commits.length === 0 || entries.some(({ notes }) => notes > 0));
  const flagged = entries.filter(({ status }) => status !== "OK");
  return {
    commit_range: range,
    threshold,
    total_commits: entries.length,
    flagged_commits: flagged.length,
    worst_commit: best(flagged, (entry) => Math.max(entry.drift_delta, entry.onset_shift))?.commit_id ?? null,
    entries,
  };
}
