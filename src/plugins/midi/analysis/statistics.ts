export function sum<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let total = 0;
  for (const item of items) total += amountOf(item);
  return total;
}

/** 0 for no items. */
export function mean<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return items.length === 0 ? 0 : sum(items, amountOf) / items.length;
}

/** The first of the items that score highest. */
export function best<Item>(items: Iterable<Item>, scoreOf: (item: Item) => number): Item | undefined {
  let [found, highest]: [Item | undefined, number] = [undefined, -Infinity];
  for (const item of items) {
    const score = scoreOf(item);
    if (score > highest) [found, highest] = [item, score];
  }
  return found;
}

/** The least and the greatest amount, or two zeros. */
export function extent<Item>(items: readonly Item[], amountOf: (item: Item) => number): [number, number] {
  let [least, most] = items.length === 0 ? [0, 0] : [Infinity, -Infinity];
  for (const item of items) {
    least = Math.min(least, amountOf(item));
    most = Math.max(most, amountOf(item));
  }
  return [least, most];
}

export function tally<Key>(keys: Iterable<Key>): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

export const clamp = (value: number, least = 0, most = 1) => Math.min(most, Math.max(least, value));

/** The name of the first band whose limit the value is under. */
export function bandOf<const Name extends string>(
  value: number,
  bands: readonly (readonly [limit: number, name: Name])[],
  otherwise: Name,
): Name {
  return bands.find(([limit]) => value < limit)?.[1] ?? otherwise;
}
