import { defined } from "../../../common/defined.ts";
import { refusal } from "../../../core/errors.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { highestOf, intervalsOf, lowestOf, melodyOf, strikesOf, voicesOf } from "../analysis/lines.ts";
import { Piece } from "../analysis/piece.ts";
import { Digests, loadPiece, type Reader } from "../analysis/source.ts";
import { best } from "../analysis/statistics.ts";
import { parseMusic } from "../load.ts";
import { rounded } from "../model/meter.ts";
import { trackLabels } from "../model/names.ts";
import type { Note } from "../model/notes.ts";
import { creditFor, DEFAULT_DEPTH, recentCommits, type Scope, scopeIn, treesOf, versionsIn } from "./versions.ts";

const MIN_NOTES = 3;
const MAX_NOTES = 64;
/** A wrong, missing or extra step costs 1. A semitone out costs less: the phrase may have moved within its key. */
const SEMITONE_COST = 0.6;
/** The most that the wrong rhythm costs a step whose interval is right. */
const RHYTHM_COST = 0.25;

/** A line as steps, which no transposition or change of tempo alters. */
interface Steps {
  readonly intervals: readonly number[];
  /** The logarithm of each step's time over that of the step before. */
  readonly paces: readonly number[];
}

function stepsOf(line: readonly Note[]): Steps {
  const gaps = line.slice(1).map(({ start }, at) => Math.max(1, start - defined(line[at]).start));
  return { intervals: intervalsOf(line), paces: gaps.map((gap, at) => Math.log2(gap / (gaps[at - 1] ?? gap))) };
}

/**
 * Finds the stretch of a line that is closest to the phrase by edit distance. Returns the cost, and the note where it
 * starts.
 */
function align(phrase: Steps, line: Steps): { cost: number; start: number } {
  const { length } = phrase.intervals;
  const costs = Float64Array.from({ length: length + 1 }, (_, at) => at);
  const starts = new Int32Array(length + 1);
  const found = { cost: length, start: 0 };
  for (let at = 0; at < line.intervals.length; at++) {
    const interval = defined(line.intervals[at]);
    const pace = defined(line.paces[at]);
    let diagonal = 0;
    let diagonalStart = at;
    starts[0] = at + 1;
    for (let step = 0; step < length; step++) {
      const apart = Math.abs(defined(phrase.intervals[step]) - interval);
      // The phrase's first step has none before it to be timed against.
      const uneven = step === 0 ? 0 : Math.min(1, Math.abs(defined(phrase.paces[step]) - pace));
      let cost = diagonal + Math.min(1, SEMITONE_COST * apart + RHYTHM_COST * uneven);
      let start = diagonalStart;
      diagonal = defined(costs[step + 1]);
      diagonalStart = defined(starts[step + 1]);
      if (diagonal + 1 < cost) {
        cost = diagonal + 1;
        start = diagonalStart;
      }
      if (defined(costs[step]) + 1 < cost) {
        cost = defined(costs[step]) + 1;
        start = defined(starts[step]);
      }
      costs[step + 1] = cost;
      starts[step + 1] = start;
    }
    if (defined(costs[length]) < found.cost - 1e-9)
      Object.assign(found, { cost: costs[length], start: starts[length] });
  }
  return found;
}

/** Every line that could hold a tune: the top of the whole piece, and the top and bottom of each voice. */
function linesOf({ pitched, beat }: Piece): Note[][] {
  const voices = voicesOf(pitched);
  const lines = voices.flatMap((notes) => {
    const strikes = strikesOf(notes, beat);
    const [top, melody] = [strikes.map(highestOf), melodyOf(notes, beat)];
    return [
      top,
      ...(melody.length < top.length ? [melody] : []),
      ...(top.length < notes.length ? [strikes.map(lowestOf)] : []),
    ];
  });
  return voices.length > 1 ? [...lines, strikesOf(pitched, beat).map(highestOf)] : lines;
}

/** Where a piece comes nearest to a phrase. Null if it has no pitched notes. */
export function nearestPassage(piece: Piece, phrase: readonly Note[]) {
  const steps = stepsOf(phrase);
  const fits = linesOf(piece).map((line) => ({ line, ...align(steps, stepsOf(line)) }));
  const fit = best(fits, ({ cost }) => -cost);
  const first = fit?.line[fit.start];
  if (fit === undefined || first === undefined) return null;
  return {
    score: rounded(1 - fit.cost / steps.intervals.length),
    part: defined(trackLabels(piece.file)[first.track]),
    bar: piece.barOf(first.start),
    transposition: first.pitch - defined(phrase[0]).pitch,
  };
}

export const phraseOf = ({ pitched, beat }: Piece) => strikesOf(pitched, beat).map(highestOf);

interface FindOptions extends Scope {
  readonly query: string;
  readonly query_base64?: string;
  readonly commit?: string;
  readonly depth?: number;
  readonly min_score?: number;
  readonly top?: number;
}

export async function findPhrase(ctx: Reader, params: FindOptions) {
  const { repo } = ctx;
  const { query, query_base64, min_score = 0.5, top = 20 } = params;
  const tune = phraseOf(
    query_base64 === undefined
      ? (await loadPiece(ctx, { path: query })).piece
      : new Piece(await parseMusic(Buffer.from(query_base64, "base64"), query), query),
  );
  if (tune.length < MIN_NOTES) {
    const hint = `Give a phrase of at least ${MIN_NOTES} notes, one after another and not on the drum channel.`;
    throw refusal("phrase-too-short", `${query} has too few notes to search for.`, hint);
  }
  if (tune.length > MAX_NOTES)
    ctx.task.warn(`Searching for the first ${MAX_NOTES} of the ${tune.length} notes in ${query}.`);

  const commits = recentCommits(repo, resolveRevision(repo, params.commit ?? "HEAD"), params.depth ?? DEFAULT_DEPTH);
  const { selects, selection, requireNotes } = scopeIn(ctx, params, treesOf(repo, commits));
  const passages = new Digests(ctx, selection, (piece) => nearestPassage(piece, tune.slice(0, MAX_NOTES)));
  const versions = versionsIn(ctx, commits, selects, true);
  const found = [];
  for (const [done, version] of versions.entries()) {
    ctx.task.progress("Searching", done, versions.length);
    const passage = await passages.of(version.id, version.path);
    if (passage !== null) found.push({ version, passage });
  }
  requireNotes(found.length > 0);
  const matches = found
    .filter(({ passage }) => passage.score >= min_score)
    .sort((a, b) => b.passage.score - a.passage.score)
    .slice(0, top)
    .map(({ version, passage }) => ({ ...passage, track: version.path, ...creditFor(repo, version.commitId) }));
  return { track: params.track ?? null, query, matches };
}
