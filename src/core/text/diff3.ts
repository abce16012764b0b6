import { diffSequences } from "./sequence-diff.ts";

export type Stretch<Item> =
  | { readonly agreed: readonly Item[] }
  | { readonly base: readonly Item[]; readonly ours: readonly Item[]; readonly theirs: readonly Item[] };

export function sameItems<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((item, at) => item === b[at]);
}

/** Merges two edits of a sequence. As in git, changes that overlap or touch clash unless they are the same. */
export function diff3<Item>(base: readonly Item[], ours: readonly Item[], theirs: readonly Item[]): Stretch<Item>[] {
  const sideOf = (items: readonly Item[]) => ({ items, regions: diffSequences(base, items), next: 0, shift: 0 });
  const sides = [sideOf(ours), sideOf(theirs)] as const;
  const stretches: Stretch<Item>[] = [];
  let done = 0;
  for (;;) {
    const start = Math.min(...sides.map(({ regions, next }) => regions[next]?.aStart ?? Number.POSITIVE_INFINITY));
    if (start > done) stretches.push({ agreed: base.slice(done, start) });
    if (start === Number.POSITIVE_INFINITY) return stretches;

    const [ourStart, theirStart] = sides.map(({ shift }) => start + shift);
    done = start;
    for (let grew = true; grew; ) {
      grew = false;
      for (const side of sides) {
        const region = side.regions[side.next];
        if (region === undefined || region.aStart > done) continue;
        done = Math.max(done, region.aEnd);
        side.shift = region.bEnd - region.aEnd;
        side.next++;
        grew = true;
      }
    }
    const stretch = {
      base: base.slice(start, done),
      ours: ours.slice(ourStart, done + sides[0].shift),
      theirs: theirs.slice(theirStart, done + sides[1].shift),
    };
    if (sameItems(stretch.base, stretch.ours)) stretches.push({ agreed: stretch.theirs });
    else if (sameItems(stretch.base, stretch.theirs) || sameItems(stretch.ours, stretch.theirs)) {
      stretches.push({ agreed: stretch.ours });
    } else stretches.push(stretch);
  }
}
