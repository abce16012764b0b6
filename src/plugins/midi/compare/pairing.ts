import { groupBy } from "../../../common/group-by.ts";

export type Compare<Item> = (a: Item, b: Item) => number;

/** Cuts a sequence wherever `joins` does not hold between the run so far and the next item. */
export function runsOf<Item>(items: readonly Item[], joins: (last: Item, next: Item) => boolean): [Item, ...Item[]][] {
  const runs: [Item, ...Item[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run !== undefined && joins(run.at(-1) ?? item, item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

/**
 * Works out which old item became which new one, by one criterion at a time. Each criterion costs one sort of the
 * unpaired items.
 */
export class Pairing<Item> {
  constructor(
    public removed: readonly Item[],
    public added: readonly Item[],
    readonly pairs: (readonly [Item, Item])[] = [],
  ) {}

  /** Pairs items that compare equal, first with first. */
  equal(compare: Compare<Item>): this {
    return this.nearest(compare, () => 0, 0);
  }

  /** Among items that compare equal, pairs neighbours on a scale, if they are at most `reach` apart. */
  nearest(compare: Compare<Item>, place: (item: Item) => number, reach: number): this {
    if (this.removed.length === 0 || this.added.length === 0) return this;
    const order = (a: Item, b: Item) => compare(a, b) || place(a) - place(b);
    const [olds, news] = [this.removed.toSorted(order), this.added.toSorted(order)];
    const removed: Item[] = [];
    const added: Item[] = [];
    const distance = (a?: Item, b?: Item) =>
      a === undefined || b === undefined || compare(a, b) !== 0 ? Infinity : Math.abs(place(a) - place(b));
    let [i, j] = [0, 0];
    for (let a = olds[i], b = news[j]; a !== undefined && b !== undefined; a = olds[i], b = news[j]) {
      const apart = distance(a, b);
      const tooFar = apart > reach || apart === Infinity;
      if (tooFar ? order(a, b) < 0 : distance(olds[i + 1], b) < apart) {
        removed.push(a);
        i++;
      } else if (tooFar || distance(a, news[j + 1]) < apart) {
        added.push(b);
        j++;
      } else {
        this.pairs.push([a, b]);
        i++;
        j++;
      }
    }
    this.removed = removed.concat(olds.slice(i));
    this.added = added.concat(news.slice(j));
    return this;
  }

  /** Runs `pair` on each group of unpaired items by itself. An old item whose key is undefined is in none. */
  within<Key>(
    oldKey: (item: Item) => Key | undefined,
    newKey: (item: Item) => Key,
    pair: (group: Pairing<Item>) => void,
  ): this {
    const [olds, news] = [groupBy(this.removed, oldKey), groupBy<Item, Key | undefined>(this.added, newKey)];
    const groups = [...new Set([...olds.keys(), ...news.keys()])].map(
      (key) => new Pairing(olds.get(key) ?? [], news.get(key) ?? [], this.pairs),
    );
    for (const group of groups) if (group.removed.length > 0 && group.added.length > 0) pair(group);
    this.removed = groups.flatMap(({ removed }) => removed);
    this.added = groups.flatMap(({ added }) => added);
    return this;
  }
}
