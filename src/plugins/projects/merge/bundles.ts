import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { runsOf } from "../../midi/compare/pairing.ts";
import { SIDES } from "../../midi/merge/settler.ts";
import type { Members, Trio } from "../compare/trio.ts";
import { changedBy, leadOf, versionsOf } from "../compare/trio.ts";
import { isThing } from "../model/role.ts";

/** The groups of members that must each come whole from one version. */
export function bundlesIn(trios: readonly Trio[]): Trio[][] {
  const content = trios.filter((trio) => leadOf(trio).kind !== "view");
  const bundles = groupBy(content, (trio) => {
    const { role, kind, key } = leadOf(trio);
    // Settings that repeat have no identity, so a merge by position could put an edit on the wrong one.
    return role.bundle === undefined ? (isThing(kind) ? undefined : `key ${key}`) : `bundle ${role.bundle}`;
  });
  bundles.delete(undefined);
  return [...bundles.values()].flatMap((bundle) => {
    if (leadOf(defined(bundle[0])).kind === "point") return stretchesOf(bundle);
    return bundle.length > 1 ? [bundle] : [];
  });
}

/** A point shapes the curve up to its neighbours, so two edits are apart only if an untouched point lies between. */
function stretchesOf(points: readonly Trio[]): Trio[][] {
  const isTouched = (trio: Trio) => SIDES.some((side) => changedBy(trio, side));
  const inTime = points.toSorted((a, b) => leadOf(a).start - leadOf(b).start);
  return runsOf(inTime, (a, b) => isTouched(a) && isTouched(b)).filter(([first]) => isTouched(first));
}

/** Each clip that a side split, followed by its new parts. */
export function splitsIn({ trios, matchings }: Members): Trio[][] {
  const splits = SIDES.flatMap((side) => [...matchings[side].splits]);
  return [...groupBy(splits, ([old]) => old)].map(([old, found]) => {
    const parts = new Set(found.flatMap(([, added]) => added));
    return trios.filter((trio) => trio.base === old || versionsOf(trio).some((one) => parts.has(one)));
  });
}
