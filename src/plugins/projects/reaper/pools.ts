// Pooled items share their MIDI, and only one of them holds it. In the model the pool holds it, so that removing that
// item is no edit to the others.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { Node } from "../syntax/node.ts";
import { ID, tokenFor } from "../syntax/tokens.ts";
import { EVENTS, withEventGroup } from "./events.ts";
import { valueAt } from "./syntax.ts";

const POOLED = "MIDIPOOL";

const poolOf = (source: Node) => valueAt(source, "POOLEDEVTS");
const itemsOf = (root: Node) => root.find("#items")?.all("<ITEM") ?? [];

/** Takes linked roots. A source counts as pooled in all versions if it is in any. */
export function withPoolsApart(roots: readonly Node[]): Node[] {
  const sources = roots.flatMap(itemsOf).flatMap((item) => item.all("<SOURCE"));
  const pooled = new Set(sources.filter((source) => source.field("1") === POOLED).flatMap((one) => poolOf(one) ?? []));
  return roots.map((root) => {
    const pools = new Map<string, Node>();
    const apart = root.update(["#items", "<ITEM"], (item) =>
      item.update(["<SOURCE"], (source) => {
        const guid = poolOf(source) ?? "";
        if (!pooled.has(guid)) return source;
        const token = tokenFor(guid);
        const withEvents = withEventGroup(source);
        const events = withEvents.all(EVENTS);
        const labels = { [ID]: token, "#name": valueAt(item, "NAME") ?? "", "#track": item.field("$track") ?? "" };
        if (events.length > 0 && !pools.has(token)) pools.set(token, Node.group("#pool", events, labels));
        return withEvents
          .update([EVENTS], () => [])
          .update(["POOLEDEVTS"], (line) => line.withFields({ $pool: token }));
      }),
    );
    return apart.update(["#items"], (items) => items.withChildren([...items.children, ...pools.values()]));
  });
}

/** Gives each pool's events to the first of its items. */
export function withPoolsInItems(root: Node, pools: readonly Node[]): Node {
  const tokenOf = (source: Node) => source.find("POOLEDEVTS")?.field("$pool");
  const users = groupBy(root.named("<SOURCE"), tokenOf);
  const events = new Map(pools.map((pool) => [pool.field(ID), pool.children]));
  return root.rewrite((source, original) => {
    const token = source.name === "<SOURCE" ? tokenOf(source) : undefined;
    if (token === undefined) return source;
    const [first, second] = defined(users.get(token));
    const held = (original === first && events.get(token)) || [];
    return source.withFields(second ? { 1: POOLED } : {}).update(["POOLEDEVTS"], (line) => [line, ...held]);
  });
}

/** One entry for each pool whose items all lack its events. */
export function emptyPools(root: Node): Node[][] {
  const sources = root.named("<SOURCE").filter((source) => source.field("1") === POOLED);
  return [...groupBy(sources, poolOf).values()].filter((pool) => !pool.some((one) => withEventGroup(one).find(EVENTS)));
}
