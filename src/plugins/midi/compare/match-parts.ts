// A part is known by its notes, its program and its track. Its channel counts for little, because exporters renumber
// channels whenever a part is added or removed.
import { groupBy } from "../../../common/group-by.ts";
import { kinship, type Likeness, Profile, pairByLikeness } from "./likeness.ts";
import { isSounding, outputOf, type Part } from "./parts.ts";
import type { Score } from "./score.ts";

export const partProfile = (part: Part, beat: number) => new Profile({ ...part, name: "", place: part.channel }, beat);

/** Maps each old part to the new one. `tracks` maps the tracks' indexes. */
export function matchParts(before: Score, after: Score, tracks: ReadonlyMap<number, number>): Map<Part, Part> {
  const matched = new Map<Part, Part>();
  const free = new Set(after.parts);
  const pair = (old: Part, now?: Part) => {
    if (now !== undefined && free.delete(now)) matched.set(old, now);
  };
  const pairAlike = (olds: readonly Part[], news: readonly Part[], rate: (likeness: Likeness) => number) => {
    const profileOf = (part: Part) => partProfile(part, before.beat);
    for (const [old, now] of pairByLikeness(olds, news, profileOf, rate)) pair(old, now);
  };
  const unmatched = () => before.parts.filter((part) => !matched.has(part));

  const newParts = groupBy(after.parts.filter(isSounding), ({ track }) => track);
  for (const [track, olds] of groupBy(before.parts.filter(isSounding), ({ track }) => tracks.get(track))) {
    const news = track === undefined ? [] : (newParts.get(track) ?? []);
    const [only, other] = olds;
    if (only !== undefined && other === undefined && news.length === 1) pair(only, news[0]);
    else pairAlike(olds, news, kinship);
  }

  // A file that was split or joined by channel has its parts in other tracks.
  if (before.file.format !== 2 && after.file.format !== 2) {
    const mostlySame = (likeness: Likeness) => (likeness.content > 0.5 ? kinship(likeness) : 0);
    pairAlike(unmatched().filter(isSounding), [...free].filter(isSounding), mostlySame);
  }

  // Settings that a track holds for another track's notes go where those notes went.
  const channels = channelMoves(matched);
  const pairOn = (old: Part, channel: number | undefined) => {
    const track = tracks.get(old.track);
    const now = track === undefined || channel === undefined ? undefined : after.partAt(track, channel);
    if (now !== undefined && !(isSounding(old) && isSounding(now))) pair(old, now);
  };
  for (const old of unmatched()) pairOn(old, channels.get(outputOf(old)));
  for (const old of unmatched()) pairOn(old, old.channel);
  return matched;
}

/** The new channel for each old output whose parts all went to one channel. */
function channelMoves(matched: ReadonlyMap<Part, Part>): Map<number, number> {
  const moves = new Map<number, number>();
  for (const [output, pairs] of groupBy(matched, ([old]) => outputOf(old))) {
    const [channel, other] = new Set(pairs.map(([, now]) => now.channel));
    if (channel !== undefined && other === undefined) moves.set(output, channel);
  }
  return moves;
}
