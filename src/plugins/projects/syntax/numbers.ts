import { type Node, numberIn } from "./node.ts";

/** Whether a node's own text comes from the same file as another's. */
export const isFrom = (node: Node, origin: Node | undefined) => node.span?.source === origin?.span?.source;

/**
 * A number for each item, such that no two share one. Those that `keeps` accepts keep theirs. So do the others where
 * they can, and an item whose number is "" gets a new one.
 */
export function distinctNumbers<Item>(
  items: readonly Item[],
  numberOf: (item: Item) => string,
  keeps: (item: Item) => boolean,
  firstFree = 0,
): { numbers: Map<Item, string>; next: number } {
  let next = items.reduce((most, item) => Math.max(most, numberIn(numberOf(item), -1) + 1), firstFree);
  const taken = new Set(items.filter(keeps).map(numberOf));
  const numbers = new Map<Item, string>();
  for (const item of items) {
    const own = numberOf(item);
    const number = own !== "" && (keeps(item) || !taken.has(own)) ? own : String(next++);
    taken.add(number);
    numbers.set(item, number);
  }
  return { numbers, next };
}

/** One entry for each item beyond the first with its value. */
export function repeatsIn(values: readonly (string | undefined)[]): string[] {
  const seen = new Set<string>();
  return values.filter((value): value is string => value !== undefined && seen.size === seen.add(value).size);
}
