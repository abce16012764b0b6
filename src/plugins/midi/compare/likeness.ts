// How much two tracks, or two parts, have in common.
import { defined } from "../../../common/defined.ts";
import { isChannelEvent } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import type { Placed } from "./items.ts";

type Agreement = "same" | "different" | "unknown";

/** The shares run from 0 to 1. */
export interface Likeness {
  /** The share of notes that are the same, wherever they are and in whatever key. */
  readonly content: number;
  readonly rhythm: number;
  readonly names: Agreement;
  readonly programs: Agreement;
  readonly sameChannels: boolean;
  readonly samePlace: boolean;
}

export interface Subject {
  readonly notes: readonly Note[];
  readonly others: readonly Placed[];
  /** "" if it has none. */
  readonly name: string;
  readonly program: number | null;
  /** Its index or channel, which only breaks ties. */
  readonly place: number;
}

/**
 * From 1 up, the two count as versions of one thing. The same name, the same channels or a quarter of the notes is
 * enough. The same channels are not enough if the names or the programs differ, because exporters number them in order.
 */
export function kinship({ content, rhythm, names, programs, sameChannels, samePlace }: Likeness): number {
  const byName = { same: 2, different: -0.75, unknown: 0 }[names];
  const byProgram = { same: 0.5, different: names === "same" ? -0.5 : -2.25, unknown: 0 }[programs];
  return 4 * content + rhythm + byName + byProgram + Number(sameChannels) + Number(samePlace) / 8;
}

export const mix = (hash: number, value: number) => Math.imul(hash ^ (hash >>> 15) ^ value, 0x9e3779b1);

/** A transposed contour is weaker evidence than the notes themselves, since parts often move in parallel. */
const CONTOUR_WEIGHT = 0.75;

export class Profile {
  readonly #channels: number;
  readonly #rhythm: Int32Array;
  /** Each note at its time; each with the note before it; and each as the last two steps that led to it. */
  readonly #placed: Int32Array;
  readonly #phrases: Int32Array;
  readonly #contour: Int32Array;

  constructor(
    private readonly subject: Subject,
    beat: number,
  ) {
    const { notes, others } = subject;
    const sixteenth = ({ start }: Note) => Math.round((4 * start) / beat);
    const inOrder = notes.toSorted((a, b) => sixteenth(a) - sixteenth(b) || a.pitch - b.pitch);
    const hashes = (hash: (note: Note, at: number) => number) => Int32Array.from(inOrder, hash).sort();
    const step = (at: number) => {
      const [last, note] = [inOrder[at - 1], inOrder[at]];
      return last && note ? mix(mix(1, sixteenth(note) - sixteenth(last)), note.pitch - last.pitch) : 0;
    };
    const timing = ({ start, duration }: Note) => mix(mix(1, start), duration);
    this.#rhythm = hashes(timing);
    this.#phrases = hashes(({ pitch }, at) => mix(step(at), pitch));
    // A few notes have too little contour to go by.
    this.#contour = notes.length < 8 ? new Int32Array() : hashes((_, at) => mix(step(at - 1), step(at)));
    // Settings are much the same from track to track, so they count only where there are no notes to go by.
    this.#placed =
      notes.length > 0 ? hashes((note) => mix(timing(note), note.pitch)) : Int32Array.from(others, hashOfEvent).sort();
    let channels = 0;
    for (const { channel } of notes) channels |= 1 << channel;
    for (const { event } of others) if (isChannelEvent(event)) channels |= 1 << event.channel;
    this.#channels = channels;
  }

  likenessTo(other: Profile): Likeness {
    const [a, b] = [this.subject, other.subject];
    const named = a.name !== "" && b.name !== "";
    const silent = a.notes.length + b.notes.length === 0;
    return {
      content: Math.max(
        share(this.#placed, other.#placed),
        share(this.#phrases, other.#phrases),
        CONTOUR_WEIGHT * share(this.#contour, other.#contour),
      ),
      rhythm: share(this.#rhythm, other.#rhythm),
      names: named && a.name === b.name ? "same" : named && !silent ? "different" : "unknown",
      programs: a.program === null || b.program === null ? "unknown" : a.program === b.program ? "same" : "different",
      sameChannels: this.#channels === other.#channels,
      samePlace: a.place === b.place,
    };
  }
}

function hashOfEvent({ event }: Placed): number {
  const bytes = isChannelEvent(event) ? Uint8Array.of(event.channel, event.data1, event.data2) : event.data;
  return bytes.reduce(mix, mix(2, event.tick));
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

/** Pairs the most similar things first. `rate` must be at least 1 for a pair. */
export function pairByLikeness<Thing>(
  olds: readonly Thing[],
  news: readonly Thing[],
  profileOf: (thing: Thing, isOld: boolean) => Profile,
  rate: (likeness: Likeness) => number,
): Map<Thing, Thing> {
  const pairs = new Map<Thing, Thing>();
  if (olds.length === 0 || news.length === 0) return pairs;
  const profiled = news.map((now) => ({ now, profile: profileOf(now, false) }));
  const candidates = olds.flatMap((old) => {
    const own = profileOf(old, true);
    const rated = profiled.map(({ now, profile }) => ({ old, now, score: rate(own.likenessTo(profile)) }));
    return rated.filter(({ score }) => score >= 1);
  });
  const taken = new Set<Thing>();
  for (const { old, now } of candidates.sort((a, b) => b.score - a.score)) {
    if (pairs.has(old) || taken.has(now)) continue;
    pairs.set(old, now);
    taken.add(now);
  }
  return pairs;
}
