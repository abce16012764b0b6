import { randomUUID } from "node:crypto";
import { defined } from "../../common/defined.ts";

// Convergent replicated data types, as immutable JSON. Every function returns its value in one canonical form, so
// values that mean the same are deeply equal. `join(value, value)` puts a value from a file into that form.

const compare = (a: string, b: string) => (a < b ? -1 : a > b ? 1 : 0);

/** Sorted by `keyOf`, with one item for each key. */
function distinct<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[] {
  const byKey = new Map(items.map((item) => [JSON.stringify(keyOf(item)), item]));
  return [...byKey].sort(([a], [b]) => compare(a, b)).map(([, item]) => item);
}

/** A count for each writer. Two copies must not count under one name. */
export type Counts = Readonly<Record<string, number>>;

const countOf = (counts: Counts, id: string) => (Object.hasOwn(counts, id) ? defined(counts[id]) : 0);

function joinCounts(a: Counts, b: Counts): Counts {
  const ids = distinct([...Object.keys(a), ...Object.keys(b)], (id) => id);
  const counts = ids.map((id) => [id, Math.max(countOf(a, id), countOf(b, id))] as const);
  return Object.fromEntries(counts.filter(([, count]) => count > 0));
}

function increment(counts: Counts, id: string, amount = 1): Counts {
  if (!Number.isSafeInteger(amount) || amount < 1) throw new RangeError(`A count cannot grow by ${amount}.`);
  return joinCounts(counts, { [id]: countOf(counts, id) + amount });
}

/** A counter that only grows. */
export const gCounter = {
  empty: {} satisfies Counts,
  increment,
  value: (counts: Counts) => Object.values(counts).reduce((sum, count) => sum + count, 0),
  join: joinCounts,
};

const covers = (a: Counts, b: Counts) => Object.entries(b).every(([id, count]) => countOf(a, id) >= count);

/** Tells whether one version had seen another. */
export const vectorClock = {
  empty: {} satisfies Counts,
  increment: (clock: Counts, id: string) => increment(clock, id),
  happensBefore: (a: Counts, b: Counts) => covers(b, a) && !covers(a, b),
  concurrent: (a: Counts, b: Counts) => !covers(a, b) && !covers(b, a),
  join: joinCounts,
};

export interface LwwRegister {
  readonly value: string;
  readonly timestamp: number;
  readonly author: string;
}

/** One value, of which the last write wins. To write, join with the new register. */
export const lwwRegister = {
  empty: { value: "", timestamp: 0, author: "" } satisfies LwwRegister,
  join(a: LwwRegister, b: LwwRegister): LwwRegister {
    const order = a.timestamp - b.timestamp || compare(a.author, b.author) || compare(a.value, b.value);
    const { value, timestamp, author } = order >= 0 ? a : b;
    return { value, timestamp, author };
  },
};

/** Entries that each carry a unique token, and the tokens of those that were removed. */
export interface Tagged<Entry> {
  readonly entries: readonly (Entry & { readonly token: string })[];
  readonly tombstones: readonly string[];
}

function joinTagged<Entry>(a: Tagged<Entry>, b: Tagged<Entry>, keyOf: (entry: Entry) => unknown): Tagged<Entry> {
  const buried = new Set([...a.tombstones, ...b.tombstones]);
  const live = [...a.entries, ...b.entries].filter(({ token }) => !buried.has(token));
  return { entries: distinct(live, (entry) => [keyOf(entry), entry.token]), tombstones: [...buried].sort(compare) };
}

function burial<Entry>({ entries }: Tagged<Entry>, matches: (entry: Entry) => boolean): Tagged<Entry> {
  return { entries: [], tombstones: entries.filter(matches).map(({ token }) => token) };
}

export type OrSet = Tagged<{ readonly element: string }>;

/** A set in which a removal covers only the additions that it had seen. */
export const orSet = {
  empty: { entries: [], tombstones: [] } satisfies OrSet,
  add: (set: OrSet, element: string, token: string = randomUUID()): OrSet =>
    orSet.join(set, { entries: [{ element, token }], tombstones: [] }),
  remove: (set: OrSet, element: string): OrSet =>
    orSet.join(
      set,
      burial(set, (entry) => entry.element === element),
    ),
  elements: (set: OrSet): string[] => [...new Set(set.entries.map(({ element }) => element))],
  join: (a: OrSet, b: OrSet): OrSet => joinTagged(a, b, ({ element }) => element),
};

export type AwMap = Tagged<{ readonly key: string; readonly value: string }>;

/**
 * A map in which a write wins over a concurrent removal. Of concurrent writes, the one with the greatest token is
 * visible.
 */
export const awMap = {
  empty: { entries: [], tombstones: [] } satisfies AwMap,
  set: (map: AwMap, key: string, value: string, token: string = randomUUID()): AwMap =>
    awMap.join(awMap.remove(map, key), { entries: [{ key, value, token }], tombstones: [] }),
  remove: (map: AwMap, key: string): AwMap =>
    awMap.join(
      map,
      burial(map, (entry) => entry.key === key),
    ),
  get: (map: AwMap, key: string): string | undefined =>
    map.entries
      .filter((entry) => entry.key === key)
      .sort((a, b) => compare(a.token, b.token))
      .at(-1)?.value,
  join: (a: AwMap, b: AwMap): AwMap => joinTagged(a, b, ({ key, value }) => [key, value]),
};

export interface RgaNode {
  readonly id: string;
  readonly value: string;
  readonly deleted: boolean;
  /** The node that it was put after; null for the front. */
  readonly parent_id: string | null;
}

export type Rga = readonly RgaNode[];

/** A list. Of the nodes put after one node the greatest id comes first, so give later insertions greater ids. */
export const rga = {
  empty: [] satisfies Rga,
  insert(list: Rga, after: string | null, id: string, value: string): Rga {
    if (list.some((node) => node.id === id)) throw new RangeError(`The list has a node ${id} already.`);
    if (after !== null && !list.some((node) => node.id === after)) {
      throw new RangeError(`The list has no node ${after}.`);
    }
    return rga.join(list, [{ id, value, deleted: false, parent_id: after }]);
  },
  delete: (list: Rga, id: string): Rga => list.map((node) => (node.id === id ? { ...node, deleted: true } : node)),
  values: (list: Rga): string[] => list.filter(({ deleted }) => !deleted).map(({ value }) => value),
  join(a: Rga, b: Rga): Rga {
    // Two sides that chose one id for different nodes keep both. Deleted nodes go last, so that they win.
    const all = [...a, ...b].sort((x, y) => Number(x.deleted) - Number(y.deleted));
    const nodes = distinct(all, ({ id, parent_id, value }) => [id, parent_id, value]);
    return depthFirst(nodes.sort((x, y) => compare(x.id, y.id)));
  },
};

/**
 * `nodes` are in ascending id order, so the stack yields siblings in descending order. Nodes that are not connected to
 * the front go last.
 */
function depthFirst(nodes: Rga): Rga {
  const children = new Map<string | null, RgaNode[]>();
  for (const node of nodes) {
    const siblings = children.get(node.parent_id) ?? [];
    siblings.push(node);
    children.set(node.parent_id, siblings);
  }
  const ordered = new Set<RgaNode>();
  const stack = children.get(null) ?? [];
  for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
    ordered.add(node);
    for (const child of children.get(node.id) ?? []) stack.push(child);
    children.delete(node.id);
  }
  return [...new Set([...ordered, ...nodes])];
}
