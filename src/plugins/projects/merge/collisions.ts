import { connectedGroups } from "../../../common/connected-groups.ts";
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { otherSide, SIDES } from "../../midi/merge/settler.ts";
import type { Trio } from "../compare/trio.ts";
import { leadOf } from "../compare/trio.ts";
import type { Entity } from "../model/entity.ts";
import type { Extent } from "../model/role.ts";

/** Clips that merely touch may overlap by a rounding error. */
const TOLERANCE = 1e-6;

function extentOf({ role: { occupies, extent, note } }: Entity): Extent {
  if (note !== undefined) return { start: note.start, end: note.start + Math.max(1, note.duration) };
  return occupies ?? extent ?? { start: 0, end: 1 };
}

const laneOf = ({ role: { lane, note } }: Entity) => lane ?? (note && `${note.channel} ${note.pitch}`);

function overlap(a: Entity, b: Entity): boolean {
  const [first, second] = [extentOf(a), extentOf(b)];
  return first.start < second.end - TOLERANCE && second.start < first.end - TOLERANCE;
}

/** The groups of members that are each fine on their own side, and get in each other's way once merged. */
export function collisionsIn(merged: ReadonlyMap<Trio, Entity>, all: readonly Trio[]): Trio[][] {
  const links: [Trio, Trio][] = [];
  const lanes = groupBy([...merged], ([, entity]) => laneOf(entity));
  lanes.delete(undefined);
  const collided = (a: Entity | null, b: Entity | null) => a && b && laneOf(a) === laneOf(b) && overlap(a, b);
  for (const lane of lanes.values()) {
    lane.sort(([, a], [, b]) => extentOf(a).start - extentOf(b).start);
    for (const [at, [trio, entity]] of lane.entries()) {
      for (let next = at + 1; next < lane.length; next++) {
        const [other, later] = defined(lane[next]);
        if (extentOf(later).start >= extentOf(entity).end) break;
        const isNew = !SIDES.some((side) => collided(trio[side], other[side]));
        if (isNew && overlap(entity, later)) links.push([trio, other]);
      }
    }
  }
  return groupsOf(links.concat(rivalRewrites(all)));
}

/** Where both sides removed a note and each wrote its own in that place, keeping both would make a third tune. */
function rivalRewrites(trios: readonly Trio[]): [Trio, Trio][] {
  const notes = trios.filter((trio) => leadOf(trio).kind === "note");
  const added = (side: Side) => notes.filter((trio) => trio.base === null && trio[otherSide(side)] === null);
  const [ours, theirs] = [added("ours"), added("theirs")];
  return notes
    .filter((trio) => trio.ours === null && trio.theirs === null)
    .flatMap((gone) => {
      const rivals = [ours, theirs].map((list) => list.filter((trio) => overlap(leadOf(trio), leadOf(gone))));
      return rivals.every((list) => list.length > 0) ? rivals.flat().map((trio): [Trio, Trio] => [gone, trio]) : [];
    });
}

function groupsOf(links: readonly [Trio, Trio][]): Trio[][] {
  const pairs = new Set(links.flatMap(([a, b]) => [`${a.path} ${b.path}`, `${b.path} ${a.path}`]));
  return connectedGroups([...new Set(links.flat())], (a, b) => pairs.has(`${a.path} ${b.path}`));
}
