import { defined } from "../../../common/defined.ts";
import type { Compare } from "../compare/pairing.ts";
import type { Version } from "./settler.ts";

/**
 * Merges the orders of three versions. `placeIn` returns undefined if a version lacks the thing. A side's rearrangement
 * is kept, and what a side added stays after what it followed there. `compare` decides the rest, so that the result
 * does not depend on which side is ours.
 */
export function mergeOrder<Thing>(
  things: readonly Thing[],
  placeIn: (thing: Thing, version: Version) => number | undefined,
  compare: Compare<Thing>,
): Thing[] {
  if (things.length < 2) return [...things];
  const has = (version: Version) => (thing: Thing) => placeIn(thing, version) !== undefined;
  const listOf = (version: Version, among: readonly Thing[]) =>
    among.filter(has(version)).sort((a, b) => defined(placeIn(a, version)) - defined(placeIn(b, version)));
  const [ours, theirs] = [listOf("ours", things), listOf("theirs", things)];
  const [ourShared, theirShared] = [ours.filter(has("theirs")), theirs.filter(has("ours"))];
  const rearranged = (list: readonly Thing[]) =>
    firstDifference(list.filter(has("base")), listOf("base", list)) !== null;
  const difference = firstDifference(ourShared, theirShared);
  const oursLeads =
    difference === null ||
    (rearranged(ourShared) === rearranged(theirShared) ? compare(...difference) <= 0 : rearranged(ourShared));
  const shared = oursLeads ? ourShared : theirShared;

  const anchors = new Set(shared);
  const followers = (list: readonly Thing[]) => {
    let run: Thing[] = [];
    const runs = new Map<Thing | null, Thing[]>([[null, run]]);
    for (const thing of list) {
      if (anchors.has(thing)) {
        run = [];
        runs.set(thing, run);
      } else run.push(thing);
    }
    return runs;
  };
  const [ourRuns, theirRuns] = [followers(ours), followers(theirs)];
  const after = (anchor: Thing | null) => interleave(ourRuns.get(anchor) ?? [], theirRuns.get(anchor) ?? [], compare);
  const placed = after(null).concat(shared.flatMap((anchor) => [anchor, ...after(anchor)]));
  const unplaced = things.filter((thing) => !has("ours")(thing) && !has("theirs")(thing));
  return interleave(
    placed,
    [...listOf("base", unplaced), ...unplaced.filter((thing) => !has("base")(thing)).sort(compare)],
    compare,
  );
}

function firstDifference<Thing>(a: readonly Thing[], b: readonly Thing[]): [Thing, Thing] | null {
  const at = a.findIndex((thing, index) => thing !== b[index]);
  const [left, right] = [a[at], b[at]];
  return left === undefined || right === undefined ? null : [left, right];
}

/** Each list keeps its own order. */
function interleave<Thing>(a: readonly Thing[], b: readonly Thing[], compare: Compare<Thing>): Thing[] {
  const all: Thing[] = [];
  let next = 0;
  for (const thing of a) {
    for (let other = b[next]; other !== undefined && compare(other, thing) < 0; other = b[++next]) all.push(other);
    all.push(thing);
  }
  return all.concat(b.slice(next));
}
