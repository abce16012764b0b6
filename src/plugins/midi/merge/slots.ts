import type { Side } from "../../../core/plugin-api/contract.ts";
import { type Likeness, pairByLikeness } from "../compare/likeness.ts";
import type { Match } from "../compare/match.ts";
import { trackProfile } from "../compare/match-tracks.ts";
import type { ScoreTrack } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import type { Version } from "./settler.ts";

/** One track, in each version that has it. */
export type Slot = Record<Version, ScoreTrack | null> & { readonly serial: number; kept: boolean };

/**
 * Two new tracks are versions of one part if they have the same name or instrument, or much the same notes on the same
 * channel. Otherwise both are kept.
 */
function twinship({ content, names, programs, sameChannels }: Likeness): number {
  if (names === "different" || programs === "different") return 0;
  return names === "same" || programs === "same" || (sameChannels && content > 0.5) ? 1 + content : 0;
}

/** Follows every track through the three versions. */
export function slotsOf(scores: Readonly<Record<Version, Score>>, matches: Readonly<Record<Side, Match>>): Slot[] {
  const later = (side: Side, { index }: ScoreTrack) =>
    scores[side].tracks[matches[side].tracks.get(index) ?? -1] ?? null;
  const fresh = (side: Side) => {
    const matched = new Set(matches[side].tracks.values());
    return scores[side].tracks.filter(({ index }) => !matched.has(index));
  };
  const profileOf = (track: ScoreTrack, isOurs: boolean) => trackProfile(scores[isOurs ? "ours" : "theirs"], track);
  const twins = pairByLikeness(fresh("ours"), fresh("theirs"), profileOf, twinship);
  const paired = new Set(twins.values());
  return [
    ...scores.base.tracks.map((base) => ({ base, ours: later("ours", base), theirs: later("theirs", base) })),
    ...fresh("ours").map((ours) => ({ base: null, ours, theirs: twins.get(ours) ?? null })),
    ...fresh("theirs").flatMap((theirs) => (paired.has(theirs) ? [] : { base: null, ours: null, theirs })),
  ].map((tracks, serial) => ({ ...tracks, serial, kept: tracks.base === null || !!(tracks.ours && tracks.theirs) }));
}
