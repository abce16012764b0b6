// Music repeats itself, so after an edit to a whole passage, a note often looks more like its neighbour than like its
// old self. Such edits are therefore found first, and notes are then paired from where those edits would have put them.
import type { Note } from "../model/notes.ts";
import { liftsByContour, slidesByBars, slidesByContour, slidesByNotes, slidesByStretch } from "./align.ts";
import { byKey, compareNotes, pairChords, pairNearby, startOf } from "./match-notes.ts";
import { type Move, moveAt, NEAR, type Timeline } from "./moves.ts";
import { Pairing } from "./pairing.ts";

/** With fewer changed notes than this, a passage counts as moved in time only if another part moved there too. */
const MIN_SLIDE = 8;

/** One hypothesis about what was done to a part. */
interface Reading {
  readonly slides: readonly Move[];
  /** The old notes, placed where this hypothesis would put them. */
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

  /** How many notes support its slides. */
  get evidence(): number {
    return this.#reading?.slides.length ? this.#changed - this.#reading.misfit : 0;
  }

  /**
   * Adopts another part's slides if they fit equally well. A loop or a few notes cannot show where bars were inserted.
   */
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

  /** A slide is accepted only if it explains three quarters of the notes that staying in place leaves unexplained. */
  #bestReading(): Reading {
    const [olds, news, timeline] = [this.#olds, this.#news, this.timeline];
    const stayed = this.#read([]);
    const slid = (slides: readonly Move[], allowed: number) => {
      const reading = slides.some(({ by }) => by !== 0) ? this.#read(slides) : null;
      return reading !== null && reading.misfit <= allowed ? reading : null;
    };
    let best = slid(slidesByNotes(olds, news, timeline), Math.min(this.#changed / 4, stayed.misfit)) ?? stayed;
    for (const slidesOf of stayed.misfit < MIN_SLIDE ? [] : [slidesByBars, slidesByContour, slidesByStretch]) {
      if (best.misfit === 0) break;
      best = slid(slidesOf(olds, news, timeline), Math.min(best.misfit - 1, stayed.misfit / 4)) ?? best;
    }
    return best;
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
    const lifts = liftsByContour(slid, this.#news, this.timeline);
    const lifted = readingOf(
      slid.map((note) => ({ ...note, pitch: note.pitch + (moveAt(lifts, note.start)?.interval ?? 0) })),
    );
    return lifted.misfit < plain.misfit ? lifted : plain;
  }
}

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
