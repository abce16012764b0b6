import { otherSide, type Settler, SIDES } from "../../midi/merge/settler.ts";
import { AMONG_REPEATS } from "../compare/match-members.ts";
import type { Members, Trio } from "../compare/trio.ts";
import { changedBy } from "../compare/trio.ts";
import type { Entity } from "../model/entity.ts";
import { TICKS_PER_BEAT } from "../model/role.ts";
import type { Timing } from "./timing.ts";

/** Finds the reasons not to combine two edits that touch different values. Each is a clause for the clash. */
export class Objections {
  constructor(
    private readonly settler: Settler,
    private readonly timing: Timing,
  ) {}

  toTrio(trio: Trio): string | undefined {
    for (const side of SIDES) {
      const [mine, other] = [trio[side], trio[otherSide(side)]];
      const otherName = this.settler.nameOf(otherSide(side));
      const retimed = this.timing.objectionTo(trio, side);
      if (retimed !== undefined) return `${otherName} ${retimed}`;
      if (mine === null || other === null || trio.base === null) continue;
      if (silencesNewNotes(trio.base, other, mine)) return `${otherName} ended the clip before the new notes`;
      const context = other.role.context;
      const isReframed = ![trio.base, mine].some(({ role }) => role.context?.value === context?.value);
      const doubt = other.role.doubt ?? trio.doubts[otherSide(side)];
      const isDoubtful = doubt !== undefined && !(doubt === AMONG_REPEATS && this.timing.isRetimedBy(otherSide(side)));
      if (!(isReframed || isDoubtful) || !changedBy(trio, side) || mine.equals(other)) continue;
      return isReframed ? `${otherName} changed its ${context?.name}` : `in ${otherName}, ${doubt}`;
    }
    return undefined;
  }

  /** A side that moved or transposed a passage could not do so to the notes that the other side put into it. */
  toNotes({ trios, matchings }: Members): string | undefined {
    for (const side of SIDES) {
      const { sweep } = matchings[side];
      if (sweep === null || sweep.words === matchings[otherSide(side)].sweep?.words) continue;
      const isMissed = (trio: Trio) => {
        const note = trio[otherSide(side)];
        return note?.kind === "note" && trio.base === null && trio[side] === null && note.start >= sweep.from;
      };
      if (trios.some(isMissed)) return `${this.settler.nameOf(side)} ${sweep.words}`;
    }
    return undefined;
  }
}

function beatsPlayed({ role, clock }: Entity): number {
  return role.playsTo ?? (role.extent === undefined || role.occupies ? Infinity : clock.length(role.extent));
}

/** Whether `cropped` is a clip that was cut short of notes which `edited` has added. */
function silencesNewNotes(base: Entity, cropped: Entity, edited: Entity): boolean {
  if (base.kind !== "clip" || beatsPlayed(cropped) >= Math.min(beatsPlayed(base), beatsPlayed(edited))) return false;
  const lateNotes = (clip: Entity) =>
    clip.things(["note"]).filter(({ start }) => start >= beatsPlayed(cropped) * TICKS_PER_BEAT);
  const known = new Set(lateNotes(base).map(({ start }) => start));
  return lateNotes(edited).some(({ start }) => !known.has(start));
}
