import { defined } from "./defined.ts";

/** How many items at the start of a list pass a test, by binary search. All that pass must come before all that fail. */
export function countWhile<Item>(items: ArrayLike<Item>, passes: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(defined(items[middle]))) low = middle + 1;
    else high = middle;
  }
  return low;
}
