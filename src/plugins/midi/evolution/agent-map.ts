import { hashOf } from "../../../core/model/ids.ts";
import type { Piece } from "../analysis/piece.ts";
import { Digests, loadPiece, type Reader, type Subject } from "../analysis/source.ts";
import { versionInParent } from "../views/history.ts";
import { creditFor, DEFAULT_DEPTH } from "./versions.ts";

/** A fingerprint of each bar's notes, in beats, so that a re-save at another resolution edits nothing. */
function fingerprintsOf({ bars, beat }: Piece): Map<number, string> {
  return new Map(
    bars
      .filter(({ struck }) => struck.length > 0)
      .map(({ bar, struck, start }) => {
        const fields = new Float64Array(3 * struck.length);
        struck.forEach((note, at) => {
          fields[3 * at] = (note.start - start) / beat;
          fields[3 * at + 1] = note.duration / beat;
          fields[3 * at + 2] = (note.channel * 128 + note.pitch) * 128 + note.velocity;
        });
        return [bar, hashOf(new Uint8Array(fields.buffer))];
      }),
  );
}

/**
 * Credits each bar to an author. A bar that a parent has unchanged is passed to that parent, so a merge credits the
 * branch that wrote it.
 */
export async function agentMap(ctx: Reader, params: Subject & { depth?: number }) {
  const { repo } = ctx;
  const { commit = "HEAD", depth = DEFAULT_DEPTH } = params;
  const { piece, id, origin } = await loadPiece(ctx, { ...params, commit });
  const digests = new Digests(ctx, params, fingerprintsOf);
  const prints = digests.add(id, piece);
  const attributions = [];
  const pending = [{ commitId: origin.commit, path: piece.path, bars: [...prints.keys()], seen: 1 }];
  for (const { commitId, path, bars, seen } of pending) {
    const credit = creditFor(repo, commitId);
    let own = bars;
    for (const parent of repo.commits.node(commitId).parents) {
      if (own.length === 0) break;
      const version = versionInParent(repo, commitId, parent, path);
      if (version === null) continue;
      const older = await digests.of(version.id, version.path);
      const isInherited = (bar: number) => older?.get(bar) === prints.get(bar);
      const inherited = own.filter(isInherited);
      own = own.filter((bar) => !isInherited(bar));
      if (seen >= depth) for (const bar of inherited) attributions.push({ bar, ...credit, or_earlier: true });
      else if (inherited.length > 0)
        pending.push({ commitId: parent, path: version.path, bars: inherited, seen: seen + 1 });
    }
    for (const bar of own) attributions.push({ bar, ...credit, or_earlier: false });
  }
  return { track: piece.path, start_ref: commit, attributions: attributions.sort((a, b) => a.bar - b.bar) };
}
