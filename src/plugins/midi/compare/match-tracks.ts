import { defined } from "../../../common/defined.ts";
import { isChannelEvent, sameTrack } from "../model/file.ts";
import { trackName } from "../model/names.ts";
import type { Part } from "./score.ts";

/** What two tracks have in common. The shares run from 0 to 1. */
export interface Likeness {
  readonly content: number;
  readonly rhythm: number;
  readonly names: "same" | "different" | "unknown";
  readonly sameChannels: boolean;
  readonly samePlace: boolean;
}

/**
 * From 1 up, two tracks count as versions of the same track. The same name, the same channels or a quarter of the notes
 * is enough. The same channels are not enough if the names differ.
 */
export function kinship({ content, rhythm, names, sameChannels, samePlace }: Likeness): number {
  const byName = { same: 2, different: -0.75, unknown: 0 }[names];
  return 4 * content + rhythm + byName + Number(sameChannels) + Number(samePlace) / 8;
}

/**
 * Maps each old track's index to the new one's. The most similar pairs are matched first, and `rate` must be at least
 * 1.
 */
export function matchTracks(before: readonly Part[], after: readonly Part[], rate = kinship): Map<number, number> {
  const matched = new Map<number, number>();
  const taken = new Set<number>();
  const pair = (old: Part, now?: Part) => {
    if (now === undefined || matched.has(old.index) || taken.has(now.index)) return;
    matched.set(old.index, now.index);
    taken.add(now.index);
  };
  const oldLeft = () => before.filter(({ index }) => !matched.has(index));
  const newLeft = () => after.filter(({ index }) => !taken.has(index));
  for (const old of before)
    pair(
      old,
      after.find((now) => now.index === old.index && sameTrack(old, now)),
    );
  for (const old of oldLeft())
    pair(
      old,
      newLeft().find((now) => sameTrack(old, now)),
    );

  const news = newLeft().map(profileOf);
  const candidates = oldLeft()
    .map(profileOf)
    .flatMap((old) => news.map((now) => ({ old: old.part, now: now.part, score: rate(likeness(old, now)) })))
    .filter(({ score }) => score >= 1);
  for (const { old, now } of candidates.sort((a, b) => b.score - a.score)) pair(old, now);
  return matched;
}

const mix = (hash: number, value: number) => Math.imul(hash ^ (hash >>> 15) ^ value, 0x9e3779b1);

function profileOf(part: Part) {
  const { notes, others } = part;
  const rhythm = new Int32Array(notes.length);
  const content = new Int32Array(notes.length || others.length);
  let channels = 0;
  notes.forEach(({ start, duration, pitch, channel }, at) => {
    const timing = mix(mix(1, start), duration);
    rhythm[at] = timing;
    content[at] = mix(timing, pitch);
    channels |= 1 << channel;
  });
  // Settings are much the same from track to track, so they count only where there are no notes to go by.
  for (const [at, { event }] of notes.length === 0 ? others.entries() : []) {
    const bytes = isChannelEvent(event) ? Uint8Array.of(event.channel, event.data1, event.data2) : event.data;
    content[at] = bytes.reduce(mix, mix(2, event.tick));
  }
  for (const { event } of others) if (isChannelEvent(event)) channels |= 1 << event.channel;
  return { part, name: trackName(part), channels, rhythm: rhythm.sort(), content: content.sort() };
}

type Profile = ReturnType<typeof profileOf>;

function likeness(a: Profile, b: Profile): Likeness {
  const named = a.name !== "" && b.name !== "";
  const silent = a.part.notes.length + b.part.notes.length === 0;
  return {
    content: share(a.content, b.content),
    rhythm: share(a.rhythm, b.rhythm),
    names: named && a.name === b.name ? "same" : named && !silent ? "different" : "unknown",
    sameChannels: a.channels === b.channels,
    samePlace: a.part.index === b.part.index,
  };
}

/** Of two sorted lists, the share that is in both. */
function share(a: Int32Array, b: Int32Array): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const order = defined(a[i]) - defined(b[j]);
    if (order === 0) shared++;
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return shared === 0 ? 0 : (2 * shared) / (a.length + b.length);
}
