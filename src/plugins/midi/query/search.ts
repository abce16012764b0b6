import { groupBy } from "../../../common/group-by.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import type { Commit } from "../../../core/model/commit.ts";
import { ancestorsOf, firstParents, isAncestor } from "../../../core/model/graph.ts";
import type { Repository } from "../../../core/repository/repository.ts";
import { chordNamer, chordOfBar } from "../analysis/harmony.ts";
import { findKey } from "../analysis/key.ts";
import type { Piece } from "../analysis/piece.ts";
import { type Reader, storedPiece } from "../analysis/source.ts";
import { type Scope, scopeIn, treesOf, versionsIn } from "../evolution/versions.ts";
import { rounded } from "../model/meter.ts";
import { parseQuery, type Query } from "./parse.ts";

interface SearchOptions extends Scope {
  readonly expression: string;
  readonly from?: string;
  readonly to?: string;
  readonly max_results?: number;
}

/** Back from `from`, stopping before `to`. Given the older first, as in a range, they are taken the other way round. */
function commitsBetween(repo: Repository, from = "HEAD", to?: string) {
  const start = resolveRevision(repo, from);
  const stop = to === undefined ? null : resolveRevision(repo, to);
  const [newer, older] = stop !== null && isAncestor(repo.commits, start, stop) ? [stop, start] : [start, stop];
  const excluded = ancestorsOf(repo.commits, older === null ? [] : [older]);
  return [...firstParents(repo.commits, newer)].filter(({ id }) => !excluded.has(id));
}

export function matchingBars(piece: Piece, query: Query, path: string, commit: Commit, most: number) {
  const { beat } = piece;
  const nameOf = chordNamer(findKey(piece));
  const matches = [];
  for (const bar of piece.bars) {
    if (matches.length === most) break;
    const chord = chordOfBar(bar);
    const rows = bar.struck.map((note) => ({ note, beat, bar: bar.bar, chord, path, commit }));
    const notes = rows
      .filter((row) => query.holds(row, rows))
      .map(({ note: { pitch, velocity, channel, start, duration } }) => ({
        pitch,
        pitch_class: pitch % 12,
        velocity,
        channel,
        beat: rounded(start / beat),
        duration_beats: rounded(duration / beat),
      }));
    if (notes.length > 0) matches.push({ track: path, bar: bar.bar, notes, chord: nameOf(chord) });
  }
  return matches;
}

export async function searchHistory(ctx: Reader, params: SearchOptions) {
  const { repo } = ctx;
  const { expression, max_results = 100 } = params;
  const query = parseQuery(expression);
  const commits = commitsBetween(repo, params.from, params.to);
  const { selects, selection, requireNotes } = scopeIn(ctx, params, treesOf(repo, commits));
  const versions = versionsIn(ctx, commits, selects, false).map((version, rank) => ({ ...version, rank }));
  const found = [];
  let hasNotes = versions.length === 0;
  // Each blob is searched once for all the commits that introduced it, so it is parsed once and never kept in memory.
  for (const [id, uses] of groupBy(versions, (version) => version.id)) {
    const [first] = uses;
    if (first === undefined || (found[max_results - 1]?.rank ?? Infinity) < first.rank) break;
    ctx.task.progress("Searching", first.rank, versions.length);
    const piece = await storedPiece(ctx, id, first.path, selection);
    if (piece === null) continue;
    hasNotes ||= piece.notes.length > 0;
    for (const { commitId, path, rank } of uses) {
      const commit = repo.commits.read(commitId);
      for (const match of matchingBars(piece, query, path, commit, max_results)) found.push({ rank, commit, match });
    }
    found.sort((a, b) => a.rank - b.rank).splice(max_results);
  }
  requireNotes(hasNotes);
  return found.map(({ commit: { commit_id, message, author, agent_id, committed_at }, match }) => ({
    commit_id,
    commit_short: commit_id.slice(0, 8),
    commit_message: message,
    author,
    agent_id,
    committed_at,
    ...match,
    matched_on: expression,
  }));
}
