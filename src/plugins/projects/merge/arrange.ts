import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import { sameItems } from "../../../core/text/diff3.ts";
import { mergeOrder } from "../../midi/merge/order.ts";
import type { Version } from "../../midi/merge/settler.ts";
import { SIDES } from "../../midi/merge/settler.ts";
import { listed } from "../../midi/words.ts";
import type { Trio } from "../compare/trio.ts";
import { versionsOf } from "../compare/trio.ts";
import { thingLabel } from "../diff/address.ts";
import type { Entity } from "../model/entity.ts";
import type { Kind } from "../model/role.ts";
import { ORDERED } from "../model/role.ts";
import type { Node } from "../syntax/node.ts";
import type { Disputes } from "./disputes.ts";

const TIMED: readonly Kind[] = ["clip", "note", "point", "marker"];

/** Puts the merged members in order. What a side added stays after what it followed there, ours first. */
export function arrange(parent: Trio, merged: ReadonlyMap<Trio, Entity>, disputes: Disputes): Node[] {
  const places = new Map(versionsOf(parent).flatMap(({ members }) => members.map((member, at) => [member, at])));
  const placeIn = (trio: Trio, version: Version) => (trio[version] === null ? undefined : places.get(trio[version]));
  const trios = [...merged.keys()];
  const order = mergeOrder(trios, placeIn, () => 0);
  const sortKind = (kind: Kind, compare: (a: Trio, b: Trio) => number, wanted = (_: Trio) => true) => {
    const isSorted = (trio: Trio) => merged.get(trio)?.kind === kind && wanted(trio);
    const sorted = order.filter(isSorted).sort(compare).reverse();
    for (const [at, trio] of order.entries()) if (isSorted(trio)) order[at] = defined(sorted.pop());
  };
  for (const kind of ORDERED) {
    const isShared = (trio: Trio) => merged.get(trio)?.kind === kind && versionsOf(trio).length === 3;
    const by = (version: Version) => (a: Trio, b: Trio) => defined(placeIn(a, version)) - defined(placeIn(b, version));
    const shared = trios.filter(isShared);
    const orderIn = (version: Version) => shared.toSorted(by(version));
    const differ = (a: Version, b: Version) => !sameItems(orderIn(a), orderIn(b));
    if (!differ("ours", "theirs") || !SIDES.every((side) => differ("base", side))) continue;
    const names = (side: Side) => listed(orderIn(side).map((trio) => thingLabel(defined(trio[side]))));
    const dispute = { ...parent, path: `${parent.path} ${kind}s` };
    sortKind(kind, by(disputes.settle([dispute], `both changed the order of the ${kind}s`, names)), isShared);
  }
  const startOf = (trio: Trio) => defined(merged.get(trio)).start;
  for (const kind of TIMED) sortKind(kind, (a, b) => startOf(a) - startOf(b));
  return order.map((trio) => defined(merged.get(trio)).node);
}
