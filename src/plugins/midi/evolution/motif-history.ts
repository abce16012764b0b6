import { resolveRevision } from "../../../core/history/revision.ts";
import { type MotifOptions, motifsOf, occurrencesOf, stepsIn } from "../analysis/motif.ts";
import { Digests, loadPiece, type Reader, type Subject } from "../analysis/source.ts";
import { creditFor, DEFAULT_DEPTH, recentCommits, versionsIn } from "./versions.ts";

const MAX_LOST_MOTIFS = 8;

/** With `history`, follows the motifs through the file's versions, and adds those that it has since lost. */
export async function motif(ctx: Reader, params: Subject & MotifOptions & { history?: boolean; depth?: number }) {
  const { piece, id, commitId, origin } = await loadPiece(ctx, params);
  if (!params.history) return { ...origin, ...motifsOf(piece, params) };

  const digests = new Digests(ctx, params, (version) => {
    const line = stepsIn(version);
    return { steps: Int16Array.from(line.steps), ...motifsOf(version, params, line) };
  });
  const current = digests.add(id, piece);
  const commits = recentCommits(ctx.repo, commitId ?? resolveRevision(ctx.repo, "HEAD"), params.depth ?? DEFAULT_DEPTH);
  const versions = [];
  for (const version of versionsIn(ctx, commits, (path) => path === piece.path, true)) {
    const digest = await digests.of(version.id, version.path);
    if (digest !== null) versions.push({ ...digest, commitId: version.commitId });
  }

  const motifs = [...current.motifs];
  for (const old of versions.flatMap((version) => version.motifs)) {
    if (motifs.length === current.motifs.length + MAX_LOST_MOTIFS) break;
    const known = motifs.some(({ interval_pattern }) => interval_pattern.join() === old.interval_pattern.join());
    if (known || occurrencesOf(current.steps, old.interval_pattern) > 0) continue;
    motifs.push({ ...old, id: motifs.length, occurrences: 0, bars: [] });
  }

  const history = versions.toReversed().map(({ commitId, steps }) => ({
    ...creditFor(ctx.repo, commitId),
    motifs: motifs.map(({ id, interval_pattern: pattern }) => {
      const inversion = pattern.map((step) => -step);
      const countOf = (form: number[]) => (form.join() === pattern.join() ? 0 : occurrencesOf(steps, form));
      const occurrences = occurrencesOf(steps, pattern);
      return { id, occurrences, inverted: countOf(inversion), retrograde: countOf(inversion.toReversed()) };
    }),
  }));
  return { ...origin, motifs, history };
}
