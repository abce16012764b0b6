import { findKey, nameOfKey } from "../analysis/key.ts";
import { densityOf, rhythmOf } from "../analysis/rhythm.ts";
import { loadPiece, type Reader, type Subject } from "../analysis/source.ts";
import { mean } from "../analysis/statistics.ts";
import { tempoOf } from "../analysis/tempo.ts";
import { meanVelocity } from "../analysis/velocity.ts";
import { rounded } from "../model/meter.ts";

export async function compareVersions(ctx: Reader, params: Subject & { ref_a: string; ref_b?: string }) {
  const sideAt = async (commit?: string) => {
    const { piece, commitId } = await loadPiece(ctx, { ...params, commit });
    const side = {
      ref: commit ?? "working tree",
      sha: commitId,
      rhythm: rhythmOf(piece),
      key: nameOfKey(findKey(piece)),
      density_avg: rounded(mean(densityOf(piece).bars, ({ notes_per_beat }) => notes_per_beat)),
      bpm: tempoOf(piece).estimated_bpm,
      mean_velocity: meanVelocity(piece.notes),
    };
    return { path: piece.path, side };
  };
  const [a, b] = [await sideAt(params.ref_a), await sideAt(params.ref_b)];
  return { track: a.path, a: a.side, b: b.side };
}
