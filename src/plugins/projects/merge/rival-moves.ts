import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Trio } from "../compare/trio.ts";
import { versionsOf } from "../compare/trio.ts";
import { addressOf, addressWords } from "../diff/address.ts";
import type { Entity } from "../model/entity.ts";
import { Unmergeable } from "../model/format.ts";

/**
 * A clip in a slot, or a bar, that moves is removed in one place and added in another. If the other side moved or
 * removed it too, the removals agree and the additions stay, so the result has more of it than a side wanted.
 */
export function refuseRivalMoves(roots: Trio, merged: Entity): void {
  const byPrint = (root: Entity) => groupBy(root.things(["clip", "bar"]), ({ print }) => print);
  const [ours, theirs, base] = versionsOf(roots).map(byPrint);
  for (const [print, things] of byPrint(merged)) {
    const [mine = 0, other = 0, before = 0] = [ours, theirs, base].map((one) => one?.get(print)?.length ?? 0);
    const thing = defined(things[0]);
    if (Math.max(mine, other) !== before || before === 0 || things.length <= Math.min(mine, other)) continue;
    // Empty bars and clips come and go for other reasons.
    if (!holdsSound(thing)) continue;
    throw new Unmergeable(`one side moved ${addressWords(addressOf(thing))}, and the other moved or removed it too`);
  }
}

function holdsSound(entity: Entity): boolean {
  return entity.kind === "note" || entity.role.reading?.property === "sample" || entity.content.some(holdsSound);
}
