import { sameTrack } from "../model/file.ts";
import { trackName } from "../model/names.ts";
import { kinship, Profile, pairByLikeness } from "./likeness.ts";
import { isSounding, type ScoreTrack } from "./parts.ts";
import type { Score } from "./score.ts";

export function trackProfile(score: Score, track: ScoreTrack): Profile {
  const [only, other] = score.parts.filter((part) => part.track === track.index && isSounding(part));
  const program = only?.setsProgram && other === undefined ? only.program : null;
  return new Profile({ ...track, name: trackName(track), program, place: track.index }, score.beat);
}

/** Maps each old track's index to the new one's. */
export function matchTracks(before: Score, after: Score): Map<number, number> {
  const matched = new Map<number, number>();
  const free = new Set(after.tracks);
  const pair = (old: ScoreTrack, now?: ScoreTrack) => {
    if (now !== undefined && free.delete(now)) matched.set(old.index, now.index);
  };
  const unmatched = () => before.tracks.filter(({ index }) => !matched.has(index));
  for (const old of before.tracks) {
    const now = after.tracks[old.index];
    if (now !== undefined && sameTrack(old, now)) pair(old, now);
  }
  for (const old of unmatched()) {
    const twin = [...free].find((now) => sameTrack(old, now));
    pair(old, twin);
  }
  const profileOf = (track: ScoreTrack, isOld: boolean) => trackProfile(isOld ? before : after, track);
  for (const [old, now] of pairByLikeness(unmatched(), [...free], profileOf, kinship)) pair(old, now);
  return matched;
}
