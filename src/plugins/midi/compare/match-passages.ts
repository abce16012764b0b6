// Music repeats itself, so after a wholesale edit a note often looks more like its neighbour than like its old self.
// Such edits are therefore worked out first, and notes are paired from where those would have put them.
import { diffSequences } from "../../../core/text/sequence-diff.ts";
import type { Note } from "../model/notes.ts";
import { byKey, compareNotes, heldFor, pairChords, pairNearby, startOf } from "./match-notes.ts";
import { type Move, moveAt, movesIn, NEAR, type SpotPair, type Timeline, wentAlike } from "./moves.ts";
import { Pairing } from "./pairing.ts";

/** Fewer changed notes than this are taken for a passage that slid in time only where another part slid there. */
const MIN_SLIDE = 8;
/** Starts are compared in these parts of a beat, which hold 16ths and triplets, and hide a loose touch. */
const CELLS = 12;

/** One account of what was done to a part. */
interface Reading {
  readonly slides: readonly Move[];
  /** The old notes where it would put them. */
  readonly carried: readonly Note[];
  /** How many notes it leaves unexplained. */
  readonly misfit: number;
}

/** What one track plays on one channel, in two versions. */
export class PartMatch {
  readonly #olds: readonly Note[];
  readonly #news: readonly Note[];
  readonly #inPlace: [Note, Note][];
  readonly #changed: number;
  #reading: Reading | null;

  constructor(
    olds: readonly Note[],
    news: readonly Note[],
    private readonly timeline: Timeline,
  ) {
    this.#olds = olds.toSorted(compareNotes);
    this.#news = news.toSorted(compareNotes);
    this.#inPlace = pairChords(this.#olds, this.#news);
    this.#changed = this.#most - this.#inPlace.filter(([old, now]) => old.pitch === now.pitch).length;
    this.#reading = this.#changed < MIN_SLIDE ? null : this.#bestReading();
  }

  get slides(): readonly Move[] {
    return this.#reading?.slides ?? [];
  }

  /** How many notes speak for its slides. */
  get evidence(): number {
    return this.#reading?.slides.length ? this.#changed - this.#reading.misfit : 0;
  }

  /** Takes another part's slides where they fit as well. A loop or a few notes cannot show where bars were inserted. */
  follow(slides: readonly Move[]): void {
    if (slides === this.slides || (this.#changed === 0 && this.#olds.length === this.#news.length)) return;
    const [own, guided] = [this.#reading ?? this.#read([]), this.#read(slides)];
    const [oldEnd = 0, newEnd = 0] = [this.#olds.at(-1)?.start, this.#news.at(-1)?.start];
    const by = moveAt(slides, oldEnd)?.by ?? 0;
    const endFollowed = by !== 0 && Math.abs(oldEnd + by - newEnd) <= NEAR * this.timeline.beat;
    if (guided.misfit < own.misfit || (guided.misfit === own.misfit && endFollowed)) this.#reading = guided;
  }

  /** Pairs the notes that stayed as they were, or went along with their neighbours. */
  pair(): Pairing<Note> {
    const carried = this.#reading?.carried ?? this.#olds;
    if (carried === this.#olds) return pairingOf(this.#olds, this.#news, this.#inPlace).equal(compareNotes);
    const moved = carried.toSorted(compareNotes);
    const found = pairingOf(moved, this.#news, pairChords(moved, this.#news)).equal(compareNotes);
    pairNearby(found, this.timeline.beat);
    const originals = new Map(this.#olds.map((note) => [note.on, note]));
    const pairs = found.pairs.map(([note, now]): [Note, Note] => [originals.get(note.on) ?? note, now]);
    return pairingOf(this.#olds, this.#news, pairs).equal(compareNotes);
  }

  get #most(): number {
    return Math.min(this.#olds.length, this.#news.length);
  }

  #bestReading(): Reading {
    const stayed = this.#read([]);
    const slid = (order: (notes: readonly Note[]) => readonly Note[], shapeOf: Shape, allowed: number) => {
      const slides = this.#align(order(this.#olds), order(this.#news), shapeOf);
      const reading = slides.some(({ by }) => by !== 0) ? this.#read(slides) : null;
      return reading !== null && reading.misfit <= allowed ? reading : null;
    };
    const exact: Shape = (note, last) => `${note.start - last.start} ${note.pitch} ${heldFor(note)} ${note.velocity}`;
    const contour: Shape = (note, last) => `${this.#cellOf(note) - this.#cellOf(last)} ${note.pitch - last.pitch}`;
    return (
      slid((notes) => notes, exact, Math.min(this.#changed / 4, stayed.misfit)) ??
      (stayed.misfit < MIN_SLIDE ? null : slid((notes) => this.#byCell(notes), contour, stayed.misfit / 4)) ??
      stayed
    );
  }

  /** Slides the old notes, and then transposes the passages whose contour is found there at another pitch. */
  #read(slides: readonly Move[]): Reading {
    const readingOf = (carried: readonly Note[]) => {
      const { pairs } = new Pairing(carried, this.#news).nearest(byKey, startOf, NEAR * this.timeline.beat);
      return { slides, carried, misfit: this.#most - pairs.length };
    };
    const slid = slides.length === 0 ? this.#olds : this.#olds.flatMap((note) => slidBy(slides, note));
    const plain = readingOf(slid);
    if (plain.misfit === 0) return plain;
    const placed: Shape = (note, last) => `${this.#cellOf(note)} ${note.pitch - last.pitch}`;
    const lifts = this.#align(this.#byCell(slid), this.#byCell(this.#news), placed);
    const lifted = readingOf(
      slid.map((note) => ({ ...note, pitch: note.pitch + (moveAt(lifts, note.start)?.interval ?? 0) })),
    );
    return lifted.misfit < plain.misfit ? lifted : plain;
  }

  /** The moves that line up notes of one shape. */
  #align(olds: readonly Note[], news: readonly Note[], shapeOf: Shape): Move[] {
    const shapes = (notes: readonly Note[]) => notes.map((note, at) => shapeOf(note, notes[at - 1] ?? note));
    const pairAt = (i: number, j: number): SpotPair | undefined => olds[i] && news[j] && [olds[i], news[j]];
    const regions = diffSequences(shapes(olds), shapes(news));
    const pairs: SpotPair[] = [];
    let [i, j] = [0, 0];
    for (const region of [...regions, { aStart: olds.length, aEnd: 0, bStart: 0, bEnd: 0 }]) {
      for (; i < region.aStart; i++, j++) {
        const pair = pairAt(i, j);
        if (pair !== undefined) pairs.push(pair);
      }
      [i, j] = [region.aEnd, region.bEnd];
      // A shape is told from the note before, so a passage's first note has a new one, and yet belongs to it.
      for (const next = pairAt(i, j); next && i > region.aStart && j > region.bStart; i--, j--) {
        const earlier = pairAt(i - 1, j - 1);
        if (earlier === undefined || !wentAlike(earlier, next, this.timeline.beat)) break;
      }
    }
    return movesIn(pairs, this.timeline);
  }

  #cellOf({ start }: Note): number {
    return Math.round((CELLS * start) / this.timeline.beat);
  }

  #byCell(notes: readonly Note[]): Note[] {
    return notes.toSorted((a, b) => this.#cellOf(a) - this.#cellOf(b) || a.pitch - b.pitch);
  }
}

/** Describes a note, given the one before it, in a way that some edit leaves alone. */
type Shape = (note: Note, last: Note) => string;

function slidBy(slides: readonly Move[], note: Note): Note[] {
  const move = moveAt(slides, note.start);
  return move === null ? [] : [{ ...note, start: note.start + move.by }];
}

function pairingOf(olds: readonly Note[], news: readonly Note[], pairs: [Note, Note][]): Pairing<Note> {
  const without = (notes: readonly Note[], side: 0 | 1) => {
    const paired = new Uint8Array(notes.reduce((most, { on }) => Math.max(most, on), 0) + 1);
    for (const pair of pairs) paired[pair[side].on] = 1;
    return notes.filter(({ on }) => paired[on] === 0);
  };
  return new Pairing(without(olds, 0), without(news, 1), pairs);
}
