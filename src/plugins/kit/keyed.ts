import type { Clash, Delta, Edited, MergeOptions } from "../../core/plugin-api/contract.ts";

// Diff, apply and merge for the commonest kind of state: named things in an order.

/** Values are JSON, and two are equal if their JSON text is equal. */
export type Keyed<Value> = ReadonlyMap<string, Value>;

/** A new key goes at the end, unless an `order` follows. */
export type KeyedEdit<Value> =
  | { readonly op: "set"; readonly key: string; readonly value: Value }
  | { readonly op: "delete"; readonly key: string }
  | { readonly op: "order"; readonly keys: readonly string[] };

export interface KeyedRules<Value> {
  readonly dimension: string;
  /** Goes before each key in the address of a clash, for a map inside another. */
  readonly prefix?: string;
  /** Merges within a value that both sides changed. Null makes the whole value a clash. */
  combine?(base: Value, ours: Value, theirs: Value, key: string): { value: Value; clashes?: readonly Clash[] } | null;
}

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

function editsBetween<Value>(before: Keyed<Value>, after: Keyed<Value>): KeyedEdit<Value>[] {
  const edits: KeyedEdit<Value>[] = [];
  for (const key of before.keys()) if (!after.has(key)) edits.push({ op: "delete", key });
  for (const [key, value] of after) if (!same(before.get(key), value)) edits.push({ op: "set", key, value });
  return withOrder(before, edits, [...after.keys()]);
}

function withOrder<Value>(state: Keyed<Value>, edits: KeyedEdit<Value>[], keys: string[]): KeyedEdit<Value>[] {
  return same([...applyKeyed(state, edits).keys()], keys) ? edits : [...edits, { op: "order", keys }];
}

/** `noun` names one thing, such as "record". Removing one is major, adding one minor, and any other change a patch. */
export function diffKeyed<Value>(before: Keyed<Value>, after: Keyed<Value>, noun: string): Delta<KeyedEdit<Value>> {
  const edits = editsBetween(before, after);
  const set = edits.flatMap((edit) => (edit.op === "set" ? [edit.key] : []));
  const added = set.filter((key) => !before.has(key));
  const removed = [...before.keys()].filter((key) => !after.has(key));
  const kinds = Object.entries({ added, removed, changed: set.filter((key) => before.has(key)) });
  const moved = sameOrder(before, after) ? [] : [`${noun}s reordered`];
  const counts = kinds.flatMap(([verb, { length }]) =>
    length === 0 ? [] : `${length} ${noun}${length === 1 ? "" : "s"} ${verb}`,
  );
  return {
    edits,
    summary: [...counts, ...moved].join(", ") || `no ${noun} changed`,
    lines: [...kinds.flatMap(([verb, keys]) => keys.map((key) => `${noun} ${key} ${verb}`)), ...moved],
    bump: removed.length > 0 ? "major" : added.length > 0 ? "minor" : edits.length > 0 ? "patch" : "none",
    breaking: removed,
  };
}

export function applyKeyed<Value>(state: Keyed<Value>, edits: readonly KeyedEdit<Value>[]): Keyed<Value> {
  let result = new Map(state);
  for (const edit of edits) {
    if (edit.op === "set") result.set(edit.key, edit.value);
    else if (edit.op === "delete") result.delete(edit.key);
    else {
      const ranks = new Map(edit.keys.map((key, rank) => [key, rank]));
      const rankOf = (key: string) => ranks.get(key) ?? ranks.size;
      result = new Map([...result].sort(([a], [b]) => rankOf(a) - rankOf(b)));
    }
  }
  return result;
}

/** Rewrites their edits to follow ours. It honours the user's picks and `.museattributes`. */
export function transformKeyed<Value>(
  base: Keyed<Value>,
  ours: Edited<Keyed<Value>, KeyedEdit<Value>>,
  theirs: Edited<Keyed<Value>, KeyedEdit<Value>>,
  options: MergeOptions,
  { dimension, prefix = "", combine }: KeyedRules<Value>,
): { edits: KeyedEdit<Value>[]; clashes: Clash[] } {
  const edits: KeyedEdit<Value>[] = [];
  const clashes: Clash[] = [];
  const strategy = options.strategyFor(dimension);
  /** Decides which version wins. `both` is the value that a union keeps, if there is one. */
  const settle = (name: string, description: string, both?: "ours" | "theirs") => {
    const address = prefix + name;
    const id = `${dimension}:${address}`;
    const pick = options.choices.get(id) ?? (strategy === "union" ? both : strategy);
    if (pick === "ours" || pick === "theirs" || pick === "base") return pick;
    clashes.push({ id, dimension, address, description });
    return "ours";
  };
  const bothChanged = (key: string): Value | undefined => {
    const versions = { base: base.get(key), ours: ours.state.get(key), theirs: theirs.state.get(key) };
    const { base: was, ours: our, theirs: their } = versions;
    if (our === undefined || their === undefined) {
      const kept = our === undefined ? "theirs" : "ours";
      return versions[settle(key, "deleted on one side and changed on the other", kept)];
    }
    if (was === undefined) return versions[settle(key, "added on both sides with different content")];
    const combined = strategy === "manual" ? null : combine?.(was, our, their, key);
    if (!combined) return versions[settle(key, "changed on both sides")];
    clashes.push(...(combined.clashes ?? []));
    return combined.value;
  };

  const touched = new Set(ours.edits.flatMap((edit) => (edit.op === "order" ? [] : [edit.key])));
  for (const edit of theirs.edits) {
    if (edit.op === "order") continue;
    const { key } = edit;
    if (!touched.has(key)) edits.push(edit);
    else if (!same(ours.state.get(key), theirs.state.get(key))) {
      const value = bothChanged(key);
      if (same(value, ours.state.get(key))) continue;
      edits.push(value === undefined ? { op: "delete", key } : { op: "set", key, value });
    }
  }

  const orders = { base, ours: ours.state, theirs: theirs.state };
  let leader: keyof typeof orders = "ours";
  if (!sameOrder(base, theirs.state) && !sameOrder(ours.state, theirs.state)) {
    leader = sameOrder(base, ours.state) ? "theirs" : settle("(order)", "reordered on both sides");
  }
  const merged = applyKeyed(ours.state, edits);
  const keys = [ours.state, theirs.state].reduce(weaveIn, [...orders[leader].keys()]);
  return {
    edits: withOrder(
      ours.state,
      edits,
      keys.filter((key) => merged.has(key)),
    ),
    clashes,
  };
}

/** The same merge, from states to a state. */
export function mergeKeyed<Value>(
  base: Keyed<Value> | null,
  ours: Keyed<Value>,
  theirs: Keyed<Value>,
  options: MergeOptions,
  rules: KeyedRules<Value>,
): { state: Keyed<Value>; clashes: Clash[] } {
  const was = base ?? new Map<string, Value>();
  const edited = (state: Keyed<Value>) => ({ state, edits: editsBetween(was, state) });
  const { edits, clashes } = transformKeyed(was, edited(ours), edited(theirs), options, rules);
  return { state: applyKeyed(ours, edits), clashes };
}

/** Whether the keys that both have come in one order. */
function sameOrder(a: Keyed<unknown>, b: Keyed<unknown>): boolean {
  const shared = (of: Keyed<unknown>, other: Keyed<unknown>) => [...of.keys()].filter((key) => other.has(key));
  return same(shared(a, b), shared(b, a));
}

/** Puts each key that `order` lacks just before the known key that follows it in `other`. */
function weaveIn(order: string[], other: Keyed<unknown>): string[] {
  const known = new Set(order);
  const before = new Map<string, string[]>();
  let waiting: string[] = [];
  for (const key of other.keys()) {
    if (!known.has(key)) waiting.push(key);
    else if (waiting.length > 0) {
      before.set(key, waiting);
      waiting = [];
    }
  }
  return [...order.flatMap((key) => [...(before.get(key) ?? []), key]), ...waiting];
}
