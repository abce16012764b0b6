// Makes one side's transpositions and dynamics in the base and in the other side's notes too. What then still differs is
// a single edit, and merges as one: a corrected note becomes the corrected note in the new key.

import { sum } from "../../../common/sum.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { anchorOf, type Placed } from "../compare/items.ts";
import { MIN_PASSAGE } from "../compare/moves.ts";
import type { Score } from "../compare/score.ts";
import { covers, isBroad, isWhole, type Passage, type Transposition, type Wholesale } from "../compare/wholesale.ts";
import { type DataEvent, DRUM_CHANNEL, governingEvents, isMeta, META } from "../model/file.ts";
import type { Note } from "../model/notes.ts";
import { changedBy, type Lineage, type Trio } from "./lineage.ts";
import { otherSide, type Settler, SIDES, type Version } from "./settler.ts";
import { type Stranded, settleStranded } from "./stranded.ts";

/** The base ticks on either side of a note's place. They differ only for a note in inserted bars. */
type Place = readonly [before: number, after: number];

/** `certain` means that notes there go along without asking. */
interface Lift {
  readonly interval: number;
  readonly certain: boolean;
  readonly isKeyChange: boolean;
  readonly passage: Transposition | null;
}

const NO_LIFT: Lift = { interval: 0, certain: true, isKeyChange: false, passage: null };

const surrounds = (passage: Passage, place: Place) => place.every((tick) => covers(passage, tick));

const borders = (passage: Passage, place: Place) => place.some((tick) => covers(passage, tick));

export function carryWholesale(lineage: Lineage, settler: Settler): void {
  if (settler.isManual("notes")) return;
  // Both sides are examined before either is carried, because carrying changes what each seems to have done.
  const plans = SIDES.map((side) => new Carrying(lineage, side).plan());
  for (const { side, steps, doubtful } of plans) {
    for (const step of steps) step();
    settleStranded(lineage, settler, otherSide(side), doubtful);
  }
}

/** Plans how the wholesale edits of `side` are carried over to the other side's notes. */
class Carrying {
  readonly #other: Side;
  readonly #steps: (() => void)[] = [];
  readonly #doubtful: Stranded[] = [];

  constructor(
    private readonly lineage: Lineage,
    private readonly side: Side,
  ) {
    this.#other = otherSide(side);
  }

  plan() {
    const { side, lineage } = this;
    for (const trio of lineage.notes) {
      const isShared = trio.base === null && trio[side] !== null;
      const isDeletedHere = trio.base !== null && trio[side] === null;
      if (isShared || isDeletedHere || (!changedBy(trio, this.#other) && trio.restored !== side)) continue;
      if (trio.item.channel !== DRUM_CHANNEL) this.#planPitch(trio);
      this.#planVelocity(trio);
    }
    for (const trio of lineage.events) this.#planKeySignature(trio);
    return { side, steps: this.#steps, doubtful: this.#doubtful };
  }

  get #ownEdits(): Wholesale {
    return this.lineage.revisions[this.side].wholesale;
  }

  get #otherEdits(): Wholesale {
    return this.lineage.revisions[this.#other].wholesale;
  }

  #placeOf(item: Note | Placed): Place {
    const { tick, insertion } = this.lineage.arrangement.originOf(anchorOf(item, this.lineage.scores.base.beat));
    return [insertion === null ? tick : tick - 1, tick];
  }

  /** The versions that take the edit: the base, the other side, and this side where it only stands in for the base. */
  #apply(trio: Trio<Note>, change: (note: Note, version: Version) => Partial<Note>): () => void {
    const versions: Version[] = ["base", this.#other, ...(trio.restored === this.side ? [this.side] : [])];
    return () => {
      for (const version of versions) {
        const note = trio[version];
        if (note !== null) trio[version] = { ...note, ...change(note, version) };
      }
    };
  }

  #liftAt(edits: Wholesale, trio: Trio<Note>, note: Note): Lift {
    const [place, part] = [this.#placeOf(note), trio.part?.base];
    const own = edits.transpositionsOf(part).find((one) => borders(one, place));
    const key = edits.keyChanges.find(
      (one) => borders(one, place) && (own === undefined ? one.interval % 12 !== 0 : one.interval === own.interval),
    );
    const passage = key ?? own;
    if (passage !== undefined) {
      const certain = [key, own].some((one) => one && isBroad(one) && surrounds(one, place));
      return { interval: passage.interval, certain, isKeyChange: key !== undefined, passage };
    }
    // A new or tiny part does not show whether it belongs with the parts that were transposed.
    const prevailing = (part?.notes.length ?? 0) < MIN_PASSAGE ? edits.prevailingAt(place[1]) : 0;
    return prevailing === 0 ? NO_LIFT : { interval: prevailing, certain: false, isKeyChange: false, passage: null };
  }

  #planPitch(trio: Trio<Note>): void {
    const { base, [this.#other]: edited } = trio;
    const [from, to] = [base, edited].map((note) =>
      note === null ? NO_LIFT : this.#liftAt(this.#ownEdits, trio, note),
    );
    if (from === undefined || to === undefined || (from.interval === 0 && to.interval === 0)) return;
    const lift = edited === null ? from : to;
    const note = edited ?? trio.item;
    const goAlong = this.#apply(trio, ({ pitch }, version) => ({
      pitch: Math.max(0, Math.min(127, pitch + (version === this.#other ? to : from).interval)),
    }));
    const ask = () =>
      this.#doubtful.push({ trio, item: note, by: 0, interval: lift.interval || from.interval, goAlong });

    const rival = this.#liftAt(this.#otherEdits, trio, note);
    if (rival.passage !== null && lift.passage !== null) {
      const [ours, theirs] = [lift.passage, rival.passage];
      const composes =
        isOuter(lift, rival, this.#otherEdits) || (base === null && isOuter(rival, lift, this.#ownEdits));
      if (!composes && ours.interval === theirs.interval) {
        // The shorter passage may be the same edit, not finished, or a further step on top of the longer one.
        const isLonger =
          ours.from <= theirs.from && ours.to >= theirs.to && (ours.from < theirs.from || ours.to > theirs.to);
        if (isLonger && lift.isKeyChange && base !== null && edited !== null) ask();
        return;
      }
      if (!composes) return;
    }

    const fits = note.pitch + lift.interval >= 0 && note.pitch + lift.interval <= 127;
    const repeatsTheEdit = base !== null && edited?.pitch === base.pitch + from.interval && from.interval !== 0;
    const isNewHere =
      edited !== null && (base === null || Math.abs(edited.start - base.start) >= this.lineage.scores.base.beat);
    if (from.certain && to.certain && fits && (lift.isKeyChange || !repeatsTheEdit)) this.#steps.push(goAlong);
    else if (isNewHere || (repeatsTheEdit && lift.certain)) ask();
  }

  #planVelocity(trio: Trio<Note>): void {
    const { base, [this.#other]: edited, [this.side]: own } = trio;
    const part = trio.part?.base;
    if (
      this.#ownEdits.dynamicsOf(part).length === 0 ||
      (edited !== null && edited.velocity === own?.velocity && own.velocity !== base?.velocity)
    )
      return;
    const velocityOf = (note: Note) => {
      const place = this.#placeOf(note);
      if (this.#otherEdits.dynamicsOf(part).some((one) => borders(one, place))) return undefined;
      const passage = this.#ownEdits.dynamicsOf(part).find((one) => surrounds(one, place));
      return passage === undefined ? note.velocity : passage.velocityFor(note.velocity);
    };
    const [from, to] = [base && velocityOf(base), edited && velocityOf(edited)];
    if (from === undefined || to === undefined) return;
    this.#steps.push(
      this.#apply(trio, (note, version) => ({ velocity: (version === this.#other ? to : from) ?? note.velocity })),
    );
  }

  /** A key signature that the other side added, as in a new part's track, goes into the new key with the notes. */
  #planKeySignature(trio: Trio<Placed>): void {
    const added = trio[this.#other];
    if (trio.base !== null || trio[this.side] !== null || added === null || !isMeta(added.event, META.keySignature))
      return;
    const [event, place] = [added.event, this.#placeOf(added)];
    const { match } = this.lineage.revisions[this.side];
    const isKeyChange = (edits: Wholesale) => edits.keyChanges.some((one) => surrounds(one, place) && isWhole(one));
    if (!this.#ownEdits.keyChanges.some((one) => surrounds(one, place)) || isKeyChange(this.#otherEdits)) return;
    const sharpsIn = ({ file, scale }: Score, tick: number) =>
      sharpsOf(governingEvents(file, META.keySignature).findLast((one) => one.tick * scale <= tick));
    const [, tick] = place;
    const step = sharpsIn(match.after, tick + (match.form.shiftAt(tick) ?? 0)) - sharpsIn(match.before, tick);
    const sharps = sharpsOf(event) + step;
    const data = Uint8Array.of(
      sharps > 7 ? sharps - 12 : sharps < -7 ? sharps + 12 : sharps,
      ...event.data.subarray(1),
    );
    if (step !== 0) {
      this.#steps.push(() => {
        trio[this.#other] = { ...added, event: { ...event, data } };
      });
    }
  }
}

const sharpsOf = (signature?: DataEvent) => ((signature?.data[0] ?? 0) << 24) >> 24;

/**
 * Whether a lift is a change of key that applies on top of the other side's transposition. It does if that only changed
 * the octave, or if this is a new key for the whole piece and the other side left most of the piece in the old one.
 */
function isOuter({ passage, isKeyChange, interval }: Lift, rival: Lift, other: Wholesale): boolean {
  if (passage === null || !isKeyChange) return false;
  if (rival.interval % 12 === 0 && interval % 12 !== 0) return true;
  if (!isWhole(passage) || (rival.interval === interval && !rival.isKeyChange)) return false;
  const rekeyed = other.keyChanges.filter(({ interval }) => interval % 12 !== 0);
  return !other.keyChanges.some(isWhole) && 2 * sum(rekeyed.map(({ pairs }) => pairs.length)) < passage.pairs.length;
}
