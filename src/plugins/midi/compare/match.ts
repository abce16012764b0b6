import { dimensionOf, settingOf } from "../dimensions.ts";
import { compareMessages, isChannelEvent, type MidiEvent, type MidiFile } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { compareNotes, pairEdited, pairPassages } from "./match-notes.ts";
import { matchTracks } from "./match-tracks.ts";
import { type Compare, Pairing } from "./pairing.ts";
import { type Part, type Placed, Score } from "./score.ts";

export type Item = Note | Placed;

/** Stands in for the channel of an event that has none. */
const NO_CHANNEL = 16;

export const tickOf = (item: Item) => ("event" in item ? item.event.tick : item.start);

export const dimensionOfItem = (item: Item) => ("event" in item ? dimensionOf(item.event) : "notes");

export function channelOf(item: Item): number {
  if (!("event" in item)) return item.channel;
  return isChannelEvent(item.event) ? item.event.channel : NO_CHANNEL;
}

/** A stray note-off is the same in either spelling. */
const respelt = (event: MidiEvent): MidiEvent =>
  event.type === "note_on" || event.type === "note_off" ? { ...event, type: "note_off", data2: 0 } : event;

const byMessage: Compare<Placed> = (a, b) => compareMessages(respelt(a.event), respelt(b.event));

export const comparePlaced: Compare<Placed> = (a, b) => a.event.tick - b.event.tick || byMessage(a, b);

/** What became of each track, note and event of one version in another. Diff, merge and blame all stand on this. */
export class Match {
  /** The new track's index by the old one's. */
  readonly tracks: ReadonlyMap<number, number>;
  readonly notes: Pairing<Note>;
  readonly events: Pairing<Placed>;
  /** The pairs that changed track and nothing else, as when a file is split by channel. */
  readonly relaid: (readonly [Item, Item])[] = [];
  /** Tracks that went or came with their content. One whose content is in other tracks is in neither list. */
  readonly removedTracks: readonly Part[];
  readonly addedTracks: readonly Part[];
  readonly #homes = new Map<string, number>();

  constructor(
    readonly before: Score,
    readonly after: Score,
  ) {
    this.tracks = matchTracks(before.parts, after.parts);
    const notesOf = (parts: readonly Part[]) => ([] as Note[]).concat(...parts.map(({ notes }) => notes));
    const othersOf = ({ parts }: Score) => parts.flatMap(({ others }) => others);
    const [matched, own] = [({ track }: Item) => this.tracks.get(track), ({ track }: Item) => track];
    // A busy track shows beyond doubt that bars were inserted or cut, so it is paired before the sparse ones.
    const busiestFirst = before.parts.toSorted((a, b) => b.notes.length - a.notes.length);
    const slides = new Set<number>();
    this.notes = new Pairing(notesOf(busiestFirst), notesOf(after.parts)).within(matched, own, (group) => {
      for (const distance of pairPassages(group, slides)) slides.add(distance);
    });
    this.events = new Pairing(othersOf(before), othersOf(after)).within(matched, own, (group) =>
      group.equal(comparePlaced),
    );

    const kept = new Set(this.tracks.values());
    let removed = before.parts.filter(({ index }) => !this.tracks.has(index));
    let added = after.parts.filter(({ index }) => !kept.has(index));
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
      // That a new part starts with the same volume as one that went does not make it the same part.
      const sounding = (parts: Part[]) => new Set(parts.flatMap(({ notes, index }) => (notes.length > 0 ? index : [])));
      relay(this.events, comparePlaced, [sounding(removed), sounding(added)]);
      if (this.relaid.length > 0) this.#findHomes();
    }
    this.removedTracks = removed;
    this.addedTracks = added;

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
      // Whatever stayed in its track was paired first, and so decides.
      for (const key of [`${old.track} ${channelOf(old)}`, `${old.track}`]) {
        if (!this.#homes.has(key)) this.#homes.set(key, now.track);
      }
    }
  }
}

/** The points of a curve have no identity beyond their time, but a tempo, program or marker can be moved. */
function pairSettings(events: Pairing<Placed>): void {
  events.equal((a, b) => a.event.tick - b.event.tick);
  const event = events.removed[0]?.event;
  if (event !== undefined && (!isChannelEvent(event) || event.type === "program")) {
    events.nearest(byMessage, tickOf, Infinity);
  }
}

export function matchFiles(before: MidiFile, after: MidiFile): Match {
  return new Match(new Score(before, [after]), new Score(after, [before]));
}
