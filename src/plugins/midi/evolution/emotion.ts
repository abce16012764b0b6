// A rule of thumb: the weights were chosen by judgement, and were not fitted to listeners' ratings.
import { refusal } from "../../../core/errors.ts";
import { resolveRevision } from "../../../core/history/revision.ts";
import { findKey } from "../analysis/key.ts";
import { strikesOf } from "../analysis/lines.ts";
import type { Piece } from "../analysis/piece.ts";
import { Digests, type Reader } from "../analysis/source.ts";
import { bandOf, clamp, mean, sum } from "../analysis/statistics.ts";
import { tempoOf } from "../analysis/tempo.ts";
import { tensionOf } from "../analysis/tension.ts";
import { meanVelocity } from "../analysis/velocity.ts";
import { rounded } from "../model/meter.ts";
import { musicIn, type Scope, scopeIn } from "./versions.ts";

const DIMENSIONS = ["energy", "valence", "tension", "darkness"] as const;

const DRIFTS = [
  [0.05, "minimal"],
  [0.25, "subtle"],
  [0.5, "moderate"],
  [0.8, "significant"],
] as const;

export function emotionOf(piece: Piece) {
  const { mean_bpm, duration_seconds } = tempoOf(piece);
  const key = findKey(piece);
  const pace = clamp((mean_bpm - 60) / 120);
  const busy = clamp(strikesOf(piece.notes, piece.beat).length / Math.max(1, duration_seconds) / 10);
  const loud = meanVelocity(piece.notes) / 127;
  const major = key === null ? 0.5 : Number(key.mode === "major");
  const high = key === null ? 0.5 : clamp((mean(piece.pitched, ({ pitch }) => pitch) - 36) / 48);
  const harsh = clamp(2 * mean(tensionOf(piece).bars, ({ tension }) => tension));
  return {
    notes: piece.notes.length,
    energy: 0.35 * pace + 0.35 * busy + 0.3 * loud,
    valence: 0.5 * major + 0.25 * pace + 0.25 * high,
    tension: 0.5 * harsh + 0.2 * busy + 0.2 * loud + 0.1 * (1 - major),
    darkness: 0.4 * (1 - major) + 0.4 * (1 - high) + 0.2 * (1 - pace),
  };
}

export async function emotionDiff(ctx: Reader, params: Scope & { a?: string; b?: string }) {
  const { repo } = ctx;
  const { a = "HEAD~1", b = "HEAD" } = params;
  const [commitA, commitB] = [resolveRevision(repo, a), resolveRevision(repo, b)];
  const { selects, selection, requireNotes } = scopeIn(ctx, params, [repo.treeOf(commitA), repo.treeOf(commitB)]);
  const emotions = new Digests(ctx, selection, emotionOf);
  const vectorAt = async (commitId: string, ref: string) => {
    const files: ReturnType<typeof emotionOf>[] = [];
    for (const [path, id] of musicIn(repo.treeOf(commitId), selects)) {
      const emotion = await emotions.of(id, path);
      if (emotion !== null) files.push(emotion);
    }
    const notes = sum(files, (file) => file.notes);
    requireNotes(notes > 0);
    if (notes === 0)
      throw refusal("no-notes", `${ref} holds no notes.`, "Name two commits with MIDI or MusicXML files.");
    const of = (name: (typeof DIMENSIONS)[number]) => rounded(sum(files, (file) => file[name] * file.notes) / notes);
    return { energy: of("energy"), valence: of("valence"), tension: of("tension"), darkness: of("darkness") };
  };
  const [before, after] = [await vectorAt(commitA, a), await vectorAt(commitB, b)];
  const dimensions = DIMENSIONS.map((dimension) => ({
    dimension,
    value_a: before[dimension],
    value_b: after[dimension],
    delta: rounded(after[dimension] - before[dimension]),
  }));
  const drift = rounded(Math.hypot(...dimensions.map(({ delta }) => delta)));
  return {
    commit_a: commitA,
    commit_b: commitB,
    vector_a: before,
    vector_b: after,
    dimensions,
    drift,
    level: bandOf(drift, DRIFTS, "major"),
  };
}
