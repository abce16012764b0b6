import { findForm } from "../form/find-form.ts";
import type { Form } from "../form/form.ts";
import type { MidiFile } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { Carrier } from "./carrier.ts";
import { type Item, type Placed, sameItem } from "./items.ts";
import { ItemMatch } from "./match-items.ts";
import { matchParts } from "./match-parts.ts";
import { matchTracks } from "./match-tracks.ts";
import type { Pairing } from "./pairing.ts";
import { isSounding, type Part, type ScoreTrack } from "./parts.ts";
import { Score } from "./score.ts";

/**
 * What became of each track, part, bar, note and event of one version in another. Diff, merge and blame are all built
 * on this. It matches the parts first, then aligns time, and only then pairs single items.
 */
export class Match {
  /** The new track's index by the old one's. */
  readonly tracks: ReadonlyMap<number, number>;
  readonly parts: ReadonlyMap<Part, Part>;
  readonly form: Form;
  readonly notes: Pairing<Note>;
  readonly events: Pairing<Placed>;
  /** The pairs that changed track, as when a file is split by channel. */
  readonly relaid: readonly (readonly [Item, Item])[];
  /** Tracks that went or came with their content. One whose content is in other tracks is in neither list. */
  readonly removedTracks: readonly ScoreTrack[];
  readonly addedTracks: readonly ScoreTrack[];
  /** Parts that went or came with all of their notes, whether or not their track did. */
  readonly removedParts: ReadonlySet<Part>;
  readonly addedParts: ReadonlySet<Part>;
  readonly #carrier: Carrier;
  readonly #items: ItemMatch;

  constructor(
    readonly before: Score,
    readonly after: Score,
  ) {
    this.tracks = matchTracks(before, after);
    this.parts = matchParts(before, after, this.tracks);
    this.form = findForm(before, after, this.parts);
    const carrier = new Carrier(before, after, this);
    const items = new ItemMatch(carrier.olds, carrier.news, this.tracks);
    [this.#carrier, this.#items] = [carrier, items];
    this.notes = carrier.notes.restore(items.notes);
    this.events = carrier.events.restore(items.events);
    this.relaid = items.relaid;
    this.removedTracks = before.tracks.filter(({ index }) => items.removedTracks.has(index));
    this.addedTracks = after.tracks.filter(({ index }) => items.addedTracks.has(index));
    this.removedParts = partsLeftOver(before, new Set(this.parts.keys()), this.notes.removed);
    this.addedParts = partsLeftOver(after, new Set(this.parts.values()), this.notes.added);
  }

  /** An old note as it would be in the new version, if only the form and the channel numbers had changed. */
  expectedNote(old: Note): Note {
    return this.#carrier.notes.carried(old);
  }

  expectedEvent(old: Placed): Placed {
    return this.#carrier.events.carried(old);
  }

  /** Whether a pair differs only by what follows from the form and the channel numbers. */
  isUntouched(old: Item, now: Item): boolean {
    return sameItem("event" in old ? this.expectedEvent(old) : this.expectedNote(old), now);
  }

  /** The new track that holds what an old track had on a channel. */
  homeOf(track: number, channel: number): number | undefined {
    const part = this.before.partAt(track, channel);
    return (part && this.parts.get(part)?.track) ?? this.#items.homeOf(track, channel);
  }
}

function partsLeftOver(score: Score, matched: ReadonlySet<Part>, unpaired: readonly Note[]): Set<Part> {
  const candidates = score.parts.filter((part) => isSounding(part) && !matched.has(part));
  const left = new Set(candidates.length === 0 ? [] : unpaired);
  return new Set(candidates.filter(({ notes }) => notes.every((note) => left.has(note))));
}

export function matchFiles(before: MidiFile, after: MidiFile): Match {
  return new Match(new Score(before, [after]), new Score(after, [before]));
}
