import { isDeepStrictEqual } from "node:util";
import type { Clash, DomainPlugin, Merged, MergeOptions, Replicated } from "./contract.ts";

/** Merges as Muse does: by `transform` where the plugin has it and by `merge` otherwise, and then joins the CRDTs. */
export async function mergeStates<State, Edit>(
  plugin: DomainPlugin<State, Edit>,
  base: State | null,
  ours: State,
  theirs: State,
  options: MergeOptions,
): Promise<Merged<State>> {
  let merged: Merged<State>;
  if (base === null || plugin.transform === undefined) merged = await plugin.merge(base, ours, theirs, options);
  else {
    const sides = [await editedFrom(plugin, base, ours), await editedFrom(plugin, base, theirs)] as const;
    const result = await plugin.transform(base, ...sides, options);
    const state = result.state ?? (result.edits && (await plugin.apply(ours, result.edits)));
    merged = { state, clashes: result.clashes };
  }
  if (merged.state === null) return merged;
  let state: State = merged.state;
  const clashes = [...merged.clashes];
  for (const part of plugin.crdt ?? []) {
    const { value, clash } = joinPart(part, base, ours, theirs, options);
    state = part.write(state, value);
    if (clash !== undefined) clashes.push(clash);
  }
  return { ...merged, state, clashes };
}

/** The edits are read only on demand, since a plugin may put off working them out. */
export async function editedFrom<State, Edit>(plugin: DomainPlugin<State, Edit>, base: State, state: State) {
  const delta = await plugin.diff(base, state);
  return {
    state,
    get edits() {
      return delta.edits;
    },
  };
}

/**
 * Merges one CRDT part. A join ignores the base, so it is right only if both sides grew from the base. After a revert
 * or a manual deletion, a join would bring back what was removed, so that is reported as a clash.
 */
function joinPart<State>(
  part: Replicated<State>,
  base: State | null,
  ours: State,
  theirs: State,
  options: MergeOptions,
): { value: unknown; clash?: Clash } {
  const sides = { ours: part.read(ours), theirs: part.read(theirs) };
  const was = base === null ? null : { value: part.read(base) };
  if (isDeepStrictEqual(sides.ours, sides.theirs)) return { value: sides.ours };
  if (was && isDeepStrictEqual(was.value, sides.theirs)) return { value: sides.ours };
  if (was && isDeepStrictEqual(was.value, sides.ours)) return { value: sides.theirs };

  const id = `crdt:${part.name}`;
  const strategy = options.choices.get(id) ?? options.strategyFor(part.dimension);
  if (strategy === "ours" || strategy === "theirs") return { value: sides[strategy] };
  if (strategy === "base" && was) return was;
  const grew = (value: unknown) => was === null || isDeepStrictEqual(part.join(was.value, value), value);
  if (strategy === "union" || (strategy !== "manual" && grew(sides.ours) && grew(sides.theirs))) {
    return { value: part.join(sides.ours, sides.theirs) };
  }
  const description =
    strategy === "manual" ? "changed on both sides" : "changed on both sides, and one lacks part of the base";
  return { value: sides.ours, clash: { id, dimension: part.dimension, address: part.name, description } };
}
