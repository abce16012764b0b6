// Follows each part through the three versions, and gives it a channel on which it sounds as it did.
import { connectedGroups } from "../../../common/connected-groups.ts";
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { pairByLikeness } from "../compare/likeness.ts";
import type { Match } from "../compare/match.ts";
import { partProfile } from "../compare/match-parts.ts";
import { isSounding, outputOf, type Part } from "../compare/parts.ts";
import type { Score } from "../compare/score.ts";
import { DRUM_CHANNEL } from "../model/file.ts";
import { UnwritableMidi } from "../model/write.ts";
import { SIDES, threeWay, type Version } from "./settler.ts";

const VERSIONS = ["base", ...SIDES] as const;

/** One part, in each version that has it, and its channel in the merged file. */
export type MergedPart = Record<Version, Part | null> & { channel: number };

const versionsOf = (part: MergedPart) => VERSIONS.flatMap((version) => part[version] ?? []);

const sounds = (part: MergedPart) => versionsOf(part).some(isSounding);

/** `slotOf` gives the same value for the versions of one track. */
export function mergeParts(
  scores: Readonly<Record<Version, Score>>,
  matches: Readonly<Record<Side, Match>>,
  slotOf: (version: Version, track: number) => unknown,
): Map<Part, MergedPart> {
  const old = scores.base.parts.map((base) => {
    const [ours = null, theirs = null] = SIDES.map((side) => matches[side].parts.get(base));
    const channels = { base: base.channel, ours: (ours ?? base).channel, theirs: (theirs ?? base).channel };
    return { base, ours, theirs, channel: threeWay(channels, Math.min) };
  });
  const fresh = newParts(scores, old, slotOf);
  const all = [...old, ...fresh];
  // The tracks of a format 2 file do not play together, so they cannot disturb each other.
  if (scores.base.file.format !== 2) {
    for (const part of fresh)
      part.channel = (old.find((other) => isPresent(other) && sounds(other) && share(part, other)) ?? part).channel;
    separate(all, scores);
  }
  return new Map(all.flatMap((part) => versionsOf(part).map((version) => [version, part])));
}

const isPresent = ({ base, ours, theirs }: MergedPart) => base === null || (ours !== null && theirs !== null);

/** Whether some version has both parts on one channel. Then they were meant to share it. */
function share(a: MergedPart, b: MergedPart): boolean {
  return VERSIONS.some((version) => {
    const [one, two] = [a[version], b[version]];
    return one !== null && two !== null && outputOf(one) === outputOf(two);
  });
}

/** Two new parts in one track are the same part if they have one instrument, or name none and share a channel or most notes. */
function newParts(
  scores: Readonly<Record<Version, Score>>,
  old: readonly MergedPart[],
  slotOf: (version: Version, track: number) => unknown,
): MergedPart[] {
  const known = new Set(old.flatMap(versionsOf));
  const bySlot = (side: Side) =>
    groupBy(
      scores[side].parts.filter((part) => !known.has(part)),
      ({ track }) => slotOf(side, track),
    );
  const [ourParts, theirParts] = [bySlot("ours"), bySlot("theirs")];
  const parts: MergedPart[] = [];
  const paired = new Set<Part>();
  for (const [slot, own] of ourParts) {
    const profileOf = (part: Part) => partProfile(part, scores.base.beat);
    const twins = pairByLikeness(own, theirParts.get(slot) ?? [], profileOf, ({ content, programs, sameChannels }) =>
      programs === "same" || (programs === "unknown" && (sameChannels || content > 0.5))
        ? 1 + content + Number(sameChannels)
        : 0,
    );
    for (const ours of own) {
      const theirs = twins.get(ours) ?? null;
      if (theirs !== null) paired.add(theirs);
      parts.push({ base: null, ours, theirs, channel: Math.min(ours.channel, (theirs ?? ours).channel) });
    }
  }
  for (const theirs of [...theirParts.values()].flat()) {
    if (!paired.has(theirs)) parts.push({ base: null, ours: null, theirs, channel: theirs.channel });
  }
  return parts;
}

/** Moves parts to free channels until only those that shared a channel before share one now. */
function separate(parts: readonly MergedPart[], scores: Readonly<Record<Version, Score>>): void {
  const outputNow = (part: MergedPart) => outputOf({ port: defined(versionsOf(part)[0]).port, channel: part.channel });
  const sounding = parts.filter(sounds).sort(byRightOfWay);
  for (const [output, rivals] of [...groupBy(sounding, outputNow)].sort(([a], [b]) => a - b)) {
    const [keepers, ...others] = connectedGroups(rivals, share);
    for (const ensemble of others) {
      const lead = defined(ensemble[0]);
      const settings = parts.filter(
        (part) => !sounds(part) && outputNow(part) === output && ensemble.some((one) => share(one, part)),
      );
      // Settings that serve both ensembles stay, so an ensemble that gets its program from them has to stay too.
      const own = settings.filter((part) => !defined(keepers).some((one) => share(one, part)));
      const { program } = defined(versionsOf(lead)[0]);
      const bringsProgram = [...ensemble, ...own].some((part) =>
        versionsOf(part).some(({ setsProgram }) => setsProgram),
      );
      const canMove = lead.channel !== DRUM_CHANNEL && (bringsProgram || program === null);
      const channel = canMove ? freeChannel(output - lead.channel, parts, outputNow) : undefined;
      if (channel !== undefined) for (const part of [...ensemble, ...own]) part.channel = channel;
      else if (
        isPresent(lead) &&
        (canMove || (program ?? 0) !== (defined(versionsOf(defined(keepers?.[0]))[0]).program ?? 0))
      ) {
        const version = defined(VERSIONS.find((one) => lead[one] !== null));
        throw new UnwritableMidi(`no channel is free for ${scores[version].partLabel(defined(lead[version]))}`);
      }
    }
  }
}

/** Prefers a channel that nothing uses to one that only has settings. `first` is the output of the port's channel 0. */
function freeChannel(
  first: number,
  parts: readonly MergedPart[],
  outputNow: (part: MergedPart) => number,
): number | undefined {
  const channels = Array.from({ length: 16 }, (_, channel) => channel).filter((channel) => channel !== DRUM_CHANNEL);
  const unusedBy = (some: readonly MergedPart[]) =>
    channels.find((channel) => some.every((part) => outputNow(part) !== first + channel));
  return unusedBy(parts) ?? unusedBy(parts.filter(sounds));
}

/** The base's parts keep their channels before new ones do. The order must not depend on which side is ours. */
function byRightOfWay(a: MergedPart, b: MergedPart): number {
  const keyOf = (part: MergedPart) => {
    const { program, notes, track } = defined(versionsOf(part)[0]);
    const rank = !isPresent(part) ? 2 : part.base === null ? 1 : 0;
    return [
      rank,
      track,
      program ?? -1,
      notes.length,
      ...notes.slice(0, 8).flatMap(({ start, pitch, velocity, duration }) => [start, pitch, velocity, duration]),
    ];
  };
  const [one, two] = [keyOf(a), keyOf(b)];
  const at = one.findIndex((value, index) => value !== two[index]);
  return at < 0 ? 0 : defined(one[at]) - defined(two[at]);
}
