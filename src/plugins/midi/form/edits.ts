// Turns the runs that two versions share into the edits that a musician made.

import { defined } from "../../../common/defined.ts";
import { doubtsAtSeam, doubtsOfMove, doubtsOfVariation } from "./doubts.ts";
import { type FormEdit, lengthOf, type Range, type Span } from "./form.ts";
import { type Grid, type Layer, notesIn, type Run } from "./grid.ts";

type Bare = Omit<FormEdit, "doubts">;

/** `runs` is in the order of the new version, and `cell` is the ticks in a cell. The result is in ticks. */
export function editsOf(grid: Grid, found: readonly Run[], cell: number): { spans: Span[]; edits: FormEdit[] } {
  const { runs, end } = withExactEnding(grid, found);
  const start = { from: 0, to: 0, by: 0 };
  const afterwards = { from: end, to: end, by: newEndOf(grid, defined(runs.at(-1))) - end };
  const all = [start, ...runs, afterwards];
  const seams = all.slice(1).flatMap((later, at) => {
    const earlier = defined(all[at]);
    if (earlier.to === later.from && earlier.by === later.by) return [];
    return { sides: [earlier.to, later.from], doubts: doubtsAtSeam(grid, earlier, later) };
  });

  const ticks = ({ from, to }: Range) => ({ from: Math.round(from * cell), to: Math.round(to * cell) });
  const edits = [...arrivals(grid, all), ...cuts(all)].map((edit) => {
    const touching = seams.filter(({ sides }) => sides.some((side) => [edit.from, edit.to, edit.place].includes(side)));
    const doubts = touching.flatMap((seam) => seam.doubts);
    if (edit.kind === "inserted") doubts.push(...doubtsOfVariation(grid, edit.place, edit.result));
    if (edit.kind === "moved") {
      doubts.push(
        ...doubtsOfMove(grid, runs, { from: Math.min(edit.from, edit.place), to: Math.max(edit.to, edit.place) }),
      );
    }
    return {
      kind: edit.kind,
      ...ticks(edit),
      place: Math.round(edit.place * cell),
      result: ticks(edit.result),
      source: edit.source && ticks(edit.source),
      doubts: doubts.map(ticks),
    };
  });
  const spans = [...runs, { ...afterwards, to: Infinity }].map((run) => ({ ...ticks(run), by: run.by * cell }));
  return { spans, edits: edits.sort((a, b) => a.result.from - b.result.from || a.result.to - b.result.to) };
}

/**
 * Bars that are added or cut at the end start at a bar line, unless a pickup has put the music off the file's bar lines.
 * That shows in notes that only one version has, between the other's last note and the bar line.
 */
function withExactEnding({ old, now }: Grid, runs: readonly Run[]): { runs: readonly Run[]; end: number } {
  const last = defined(runs.at(-1));
  const endingAt = (to: number) => runs.with(-1, { ...last, to });
  const plays = ({ lines }: Layer, from: number, to: number) =>
    lines.some((line) => notesIn(line, { from, to }).length > 0);
  const isAdded = last.to === old.end && now.last >= old.end + last.by;
  if (isAdded && old.quiet > last.from && old.quiet < old.end && plays(now, old.quiet + last.by, old.end + last.by)) {
    return { runs: endingAt(old.quiet), end: old.quiet };
  }
  const stop = now.quiet - last.by;
  const isCut = runs.every(({ to }) => to <= last.to) && last.to < old.end;
  return {
    runs: isCut && stop > last.from && stop < last.to && plays(old, stop, last.to) ? endingAt(stop) : runs,
    end: old.end,
  };
}

/** Where the new version's music ends. Added bars are whole, even if a pickup has put them off the bar lines. */
function newEndOf({ old, now }: Grid, last: Run): number {
  const reached = last.to + last.by;
  if (now.last < reached) return reached;
  if (now.barLines.has(reached)) return now.end;
  const barLength = defined(old.barLines.get(old.end));
  return reached + Math.ceil((now.last + 1 - reached) / barLength) * barLength;
}

/** The insertions and the moves. */
function arrivals(grid: Grid, runs: readonly Run[]): Bare[] {
  const stationary = longestInOrder(runs.slice(1, -1));
  const edits: Bare[] = [];
  let [place, reached] = [0, 0];
  for (const run of runs) {
    const result = { from: run.from + run.by, to: run.to + run.by };
    if (reached < result.from) {
      const inserted = { from: reached, to: result.from };
      edits.push({
        kind: "inserted",
        from: place,
        to: place,
        place,
        result: inserted,
        source: sourceOf(grid, inserted, place),
      });
    }
    if (stationary.has(run)) place = run.to;
    else if (run.from < run.to) edits.push({ kind: "moved", from: run.from, to: run.to, place, result, source: null });
    reached = result.to;
  }
  return edits;
}

function cuts(runs: readonly Run[]): Bare[] {
  const inOrder = runs.toSorted((a, b) => a.from - b.from || a.to - b.to);
  return inOrder.slice(1).flatMap((later, at) => {
    const { to: from, by } = defined(inOrder[at]);
    const result = { from: from + by, to: from + by };
    return from === later.from ? [] : { kind: "cut", from, to: later.from, place: from, result, source: null };
  });
}

/** The runs that count as not moved: those with the most cells that are still in their old order. */
function longestInOrder(runs: readonly Run[]): Set<Run> {
  type Chain = { run: Run; length: number; earlier: Chain | null };
  const longest = (chains: readonly Chain[]) =>
    chains.reduce<Chain | null>((best, chain) => (chain.length >= (best?.length ?? 0) ? chain : best), null);
  const chains: Chain[] = [];
  for (const run of runs) {
    const earlier = longest(chains.filter((chain) => chain.run.to <= run.from));
    chains.push({ run, length: lengthOf(run) + (earlier?.length ?? 0), earlier });
  }
  const kept = new Set<Run>();
  for (let chain = longest(chains); chain !== null; chain = chain.earlier) kept.add(chain.run);
  return kept;
}

/** The old bars whose notes an insertion repeats exactly. The nearest before it are tried first. */
function sourceOf(grid: Grid, inserted: Range, place: number): Range | null {
  const { old, now } = grid;
  if (now.lines.every((line) => notesIn(line, inserted).length === 0)) return null;
  const length = lengthOf(inserted);
  const distance = (from: number) => (from + length <= place ? place - from : old.end + from);
  const starts = [place - length, ...[...old.barLines.keys()].sort((a, b) => distance(a) - distance(b))];
  const from = starts.find(
    (start) =>
      start >= 0 &&
      start + length <= old.end &&
      grid.hasSameNotes({ from: start, to: start + length, by: inserted.from - start }),
  );
  return from === undefined ? null : { from, to: from + length };
}
