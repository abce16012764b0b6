import { sameItems } from "../../../core/text/diff3.ts";
import { type Item, isNamed } from "./items.ts";
import { mapThree, type Three } from "./three.ts";

type Items = readonly Item[];

/**
 * Combines two changes to one run of items. Null unless they only remove items and add some whose order is free.
 * `scopes` are the whole lists that the runs come from.
 */
export function weave(sides: Three<Items>, scopes: Three<Items>): Item[] | null {
  const { base, ours, theirs } = sides;
  const has = mapThree(sides, (items) => new Set(items.map(({ key }) => key)));
  if (has.base.size < base.length || has.ours.size < ours.length || has.theirs.size < theirs.length) return null;
  const isNew = ({ key }: Item) => !has.base.has(key);
  const removed = base.filter(({ key }) => !has.ours.has(key) || !has.theirs.has(key));
  if ([...ours, ...theirs].some((item) => isNew(item) && !item.symbol?.segment?.unordered)) return null;
  if (removed.some(({ symbol }) => symbol === null)) return null;
  // If both sides replaced an item, each in its own way, that is a real conflict.
  if (removed.some(({ key }) => !has.ours.has(key) && !has.theirs.has(key))) return null;
  const inOrder = (a: keyof Three<Items>, b: keyof Three<Items>) =>
    sameItems(
      [...has[a]].filter((key) => has[b].has(key)),
      [...has[b]].filter((key) => has[a].has(key)),
    );
  if (!inOrder("base", "ours") || !inOrder("base", "theirs") || !inOrder("ours", "theirs")) return null;

  const anchors = ours.filter(({ key }) => has.theirs.has(key));
  const common = [...scopes.base, ...anchors];
  const rest = { ours: [...ours], theirs: [...theirs] };
  const woven: Item[] = [];
  for (const anchor of [...anchors, null]) {
    const upToAnchor = (items: Item[]) =>
      anchor ? items.splice(0, items.findIndex(({ key }) => key === anchor.key) + 1).slice(0, -1) : items;
    const runs = { ours: upToAnchor(rest.ours), theirs: upToAnchor(rest.theirs) };
    const [ourNew, theirNew] = [runs.ours.filter(isNew), runs.theirs.filter(isNew)];
    if (mindsOrder(ourNew, theirNew, scopes.ours, common) || mindsOrder(theirNew, ourNew, scopes.theirs, common)) {
      return null;
    }
    // An item that one side removed still marks what goes above and below it, as when each side renames a neighbouring
    // item.
    const [ourPlaces, theirPlaces] = [byItemAbove(runs.ours, isNew), byItemAbove(runs.theirs, isNew)];
    for (const above of [null, ...has.base]) {
      woven.push(...interleave(ourPlaces.get(above) ?? [], theirPlaces.get(above) ?? []));
    }
    if (anchor) woven.push(anchor);
  }
  return woven;
}

/** The new items of a run, by the key of the old one above them. */
function byItemAbove(run: Items, isNew: (item: Item) => boolean): Map<string | null, Item[]> {
  let below: Item[] = [];
  const places = new Map<string | null, Item[]>([[null, below]]);
  for (const item of run) {
    if (isNew(item)) below.push(item);
    else {
      below = [];
      places.set(item.key, below);
    }
  }
  return places;
}

const isImport = (item: Item | undefined) => item?.symbol?.imported !== undefined;
const indentOf = ({ lines }: Item) => /^[ \t]*/.exec(lines[0] ?? "")?.[0];

/**
 * Whether one side's additions depend on where the other side's additions go. `common` holds the items that are not new
 * on just one side.
 */
function mindsOrder(added: Items, others: Items, ownScope: Items, common: Items): boolean {
  if (others.length === 0) return false;
  return added.some((item) => {
    const { symbol } = item;
    if (others.some((other) => indentOf(other) !== indentOf(item))) return true;
    // When one name is defined twice, each definition applies to the code after it.
    if (!isNamed(item) && !isImport(item)) return true;
    // A setting above an import may be there for that import, as `#define _GNU_SOURCE` is.
    const isSetting = symbol?.kind === "variable" || symbol?.kind === "macro";
    if (isSetting && others.some(isImport) && isImport(ownScope[ownScope.indexOf(item) + 1])) return true;
    // If both sides add to a series, neither author chose the resulting order, and nothing may come between its
    // members.
    return symbol?.inSeries && [...others, ...common].some((other) => other.symbol?.qualified === symbol.qualified);
  });
}

/** Orders what both sides put at one place: imports first and sorted into each other, then ours, then theirs. */
function interleave(ours: Items, theirs: Items): Item[] {
  const split = (items: Items) => {
    const at = items.findIndex((item) => !isImport(item));
    return at === -1 ? [[...items], []] : [items.slice(0, at), items.slice(at)];
  };
  const [ourImports = [], ourRest = []] = split(ours);
  const [theirImports = [], theirRest = []] = split(theirs);
  const sortKey = (item: Item | undefined) => `${item?.symbol?.imported?.module} ${item?.lines[0]}`.toLowerCase();
  const imports: Item[] = [];
  while (ourImports.length > 0 && theirImports.length > 0) {
    imports.push(...(sortKey(theirImports[0]) < sortKey(ourImports[0]) ? theirImports : ourImports).splice(0, 1));
  }
  return [...imports, ...ourImports, ...theirImports, ...ourRest, ...theirRest];
}
