import { groupBy } from "../../../common/group-by.ts";
import { settingOf } from "../dimensions.ts";
import { isChannelEvent, type MidiFile } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { byMessage, channelOf, comparePlaced, type Item, NO_CHANNEL, type Placed, tickOf } from "./items.ts";
import { compareNotes, pairEdited } from "./match-notes.ts";
import { PartMatch } from "./match-passages.ts";
import { type Move, moveAt, type Timeline } from "./moves.ts";
import { type Compare, Pairing } from "./pairing.ts";
import type { Part, ScoreTrack } from "./parts.ts";
import { isSounding } from "./parts.ts";

/** The items of one version that are to be paired. */
export interface Contents {
  readonly file: MidiFile;
  readonly beat: number;
  readonly parts: readonly Part[];
  readonly tracks: readonly Pick<ScoreTrack, "index" | "notes" | "others">[];
  timelineOf(track: number): Timeline;
}

/** Pairs the notes and events of two versions that agree on their timeline and their channels. */
export class ItemMatch {
  readonly notes: Pairing<Note>;
  readonly events: Pairing<Placed>;
  /** The pairs that changed track and nothing else, as when a file is split by channel. */
  readonly relaid: (readonly [Item, Item])[] = [];
  /** The indexes of tracks that went or came with their content. One whose content is in other tracks is in neither. */
  readonly removedTracks: ReadonlySet<number>;
  readonly addedTracks: ReadonlySet<number>;
  readonly #homes = new Map<string, number>();

  constructor(
    before: Contents,
    after: Contents,
    private readonly tracks: ReadonlyMap<number, number>,
  ) {
    const othersOf = (contents: Contents) => contents.tracks.flatMap(({ others }) => others);
    const [matched, own] = [({ track }: Item) => this.tracks.get(track), ({ track }: Item) => track];
    const { notes, slidesOf } = pairPassages(before, after, this.tracks);
    this.notes = notes;
    this.events = new Pairing(othersOf(before), othersOf(after)).within(matched, own, (group) => {
      if (slidesOf !== null) group.within(settingOfItem, settingOfItem, (lane) => pairSlid(lane, slidesOf));
      group.equal(comparePlaced);
    });

    const kept = new Set(this.tracks.values());
    let removed = before.tracks.filter(({ index }) => !this.tracks.has(index));
    let added = after.tracks.filter(({ index }) => !kept.has(index));
    const relay = <Kind extends Item>(items: Pairing<Kind>, compare: Compare<Kind>, stay: readonly Set<number>[]) => {
      const first = items.pairs.length;
      const [oldKey, newKey] = [
        (item: Item) => !stay[0]?.has(item.track) || undefined,
        (item: Item) => !stay[1]?.has(item.track),
      ];
      items.within(oldKey, newKey, (group) => group.equal(compare));
      const moved = items.pairs.slice(first);
      for (const pair of moved) this.relaid.push(pair);
      const [from, to] = [new Set(moved.map(([old]) => old.track)), new Set(moved.map(([, now]) => now.track))];
      removed = removed.filter(({ index }) => !from.has(index));
      added = added.filter(({ index }) => !to.has(index));
    };
    if (before.file.format !== 2 && after.file.format !== 2) {
      relay(this.notes, compareNotes, []);
      // A new track is not the same as a removed one just because it starts with the same volume.
      const sounding = ({ parts }: Contents, some: Contents["tracks"]) =>
        new Set(
          some.flatMap(({ index }) => (parts.some((part) => part.track === index && isSounding(part)) ? index : [])),
        );
      relay(this.events, comparePlaced, [sounding(before, removed), sounding(after, added)]);
      if (this.relaid.length > 0) this.#findHomes();
    }
    this.removedTracks = new Set(removed.map(({ index }) => index));
    this.addedTracks = new Set(added.map(({ index }) => index));

    const home = (item: Item) => this.homeOf(item.track, channelOf(item));
    this.notes.within(home, own, (group) => pairEdited(group, after.beat));
    const lane = (track: number | undefined, { event }: Placed) => `${track} ${settingOf(event)}`;
    this.events.within(
      (item) => lane(home(item), item),
      (item) => lane(item.track, item),
      pairSettings,
    );
  }

  /** The new track that holds what an old track had on a channel. */
  homeOf(track: number, channel: number): number | undefined {
    return this.#homes.get(`${track} ${channel}`) ?? this.tracks.get(track) ?? this.#homes.get(`${track}`);
  }

  #findHomes(): void {
    for (const [old, now] of [...this.notes.pairs, ...this.events.pairs]) {
      // Items that stayed in their track were paired first, so they take priority.
      for (const key of [`${old.track} ${channelOf(old)}`, `${old.track}`]) {
        if (!this.#homes.has(key)) this.#homes.set(key, now.track);
      }
    }
  }
}

type SlidesOf = (item: Item) => readonly Move[];

/** Pairs notes part by part. `slidesOf` gives the slides that an old item may have gone with, if there are any. */
function pairPassages(before: Contents, after: Contents, tracks: ReadonlyMap<number, number>) {
  const laneOf = (track: number | undefined, item: Item) => (track ?? -1) * (NO_CHANNEL + 1) + channelOf(item);
  const notesOf = (contents: Contents) => ([] as Note[]).concat(...contents.tracks.map(({ notes }) => notes));
  const olds = groupBy(notesOf(before), (note) => laneOf(note.track, note));
  const news = groupBy(notesOf(after), (note) => laneOf(note.track, note));
  const parts = new Map<number, PartMatch>();
  for (const [lane, notes] of olds) {
    const [first] = notes;
    if (first === undefined) continue;
    const later = laneOf(tracks.get(first.track), first);
    parts.set(lane, new PartMatch(notes, news.get(later) ?? [], before.timelineOf(first.track)));
    news.delete(later);
  }
  const [clearest] = [...parts.values()].sort((a, b) => b.evidence - a.evidence);
  const slides = clearest?.slides ?? [];
  if (slides.length > 0) for (const part of parts.values()) part.follow(slides);
  const found = [...parts.values()].map((part) => part.pair());
  const notes = new Pairing(
    found.flatMap(({ removed }) => removed),
    found.flatMap(({ added }) => added).concat(...news.values()),
    ([] as (readonly [Note, Note])[]).concat(...found.map(({ pairs }) => pairs)),
  );
  const slidesOf: SlidesOf = (item) => {
    const own = parts.get(laneOf(item.track, item))?.slides;
    return own?.length ? own : slides;
  };
  return { notes, slidesOf: slides.length > 0 ? slidesOf : null };
}

const settingOfItem = ({ event }: Placed) => settingOf(event);

/**
 * Pairs the events of one setting that moved along with the notes, if that explains more of them than staying in place
 * does.
 */
function pairSlid(events: Pairing<Placed>, slidesOf: SlidesOf): void {
  const originals = new Map<Placed, Placed>();
  for (const old of events.removed) {
    const move = moveAt(slidesOf(old), tickOf(old));
    if (move !== null) originals.set({ ...old, event: { ...old.event, tick: tickOf(old) + move.by } }, old);
  }
  const pairedFrom = (olds: readonly Placed[]) => new Pairing(olds, events.added).equal(comparePlaced);
  const slid = pairedFrom([...originals.keys()]);
  const pairs = slid.pairs.map(([moved, now]) => [originals.get(moved) ?? moved, now] as const);
  const gone = new Set(pairs.map(([old]) => old));
  const rest = new Pairing(
    events.removed.filter((old) => !gone.has(old)),
    slid.added,
    pairs,
  ).equal(comparePlaced);
  if (rest.pairs.length <= pairedFrom(events.removed).pairs.length) return;
  for (const pair of rest.pairs) events.pairs.push(pair);
  events.removed = rest.removed;
  events.added = rest.added;
}

/**
 * The points of a curve are identified only by their time, but a tempo, program or marker can be recognised after a
 * move.
 */
function pairSettings(events: Pairing<Placed>): void {
  events.equal((a, b) => a.event.tick - b.event.tick);
  const event = events.removed[0]?.event;
  if (event !== undefined && (!isChannelEvent(event) || event.type === "program")) {
    events.nearest(byMessage, tickOf, Infinity);
  }
}
