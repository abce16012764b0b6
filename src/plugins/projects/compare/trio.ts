import { defined } from "../../../common/defined.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import type { Mapping } from "../model/entity.ts";
import { areEqual, Entity } from "../model/entity.ts";
import { ORDERED } from "../model/role.ts";
import type { Node } from "../syntax/node.ts";
import { tokenFor, withId } from "../syntax/tokens.ts";
import { matchMembers } from "./match-members.ts";
import { Matching } from "./matching.ts";
import { spotOf } from "./shift.ts";

/** One thing in the base and on both sides. At least one of them has it. */
export interface Trio {
  /** Names it among all trios of the same three files. */
  readonly path: string;
  base: Entity | null;
  ours: Entity | null;
  theirs: Entity | null;
  /** Why a side's version may not be the base's thing. */
  readonly doubts: Partial<Record<Side, string>>;
}

export const versionsOf = ({ ours, theirs, base }: Trio) => [ours, theirs, base].filter((one) => one !== null);

export const leadOf = ({ ours, theirs, base }: Trio) => defined(ours ?? theirs ?? base);

export const changedBy = (trio: Trio, side: Side) => !areEqual(trio.base, trio[side]);

/** The trio of whole files. A diff has no `theirs`. */
export function trioOfRoots(mapping: Mapping, roots: readonly Node[]): Trio {
  const [base = null, ours = null, theirs = null] = roots.map((root) => new Entity(root, mapping));
  return { path: "", base, ours, theirs, doubts: {} };
}

export interface Members {
  readonly trios: readonly Trio[];
  readonly matchings: Readonly<Record<Side, Matching>>;
}

/** The members of a trio, each followed through the versions. */
export function membersOfTrio(parent: Trio): Members {
  const [base = [], ours = [], theirs = []] = [parent.base, parent.ours, parent.theirs].map((one) => one?.members);
  const matchings = { ours: matchMembers(base, ours), theirs: matchMembers(base, theirs) };
  const trios: Trio[] = [];
  const add = (versions: Omit<Trio, "path" | "doubts">, doubts = {}) =>
    trios.push({ path: `${parent.path}/${trios.length}`, ...versions, doubts });
  for (const old of base) {
    add(
      { base: old, ours: matchings.ours.pairs.get(old) ?? null, theirs: matchings.theirs.pairs.get(old) ?? null },
      { ours: matchings.ours.doubts.get(old), theirs: matchings.theirs.doubts.get(old) },
    );
  }
  const ourNew = ours.filter((one) => !matchings.ours.isPaired(one));
  const theirNew = theirs.filter((one) => !matchings.theirs.isPaired(one));
  // What both sides added is one thing only if it has one key, or the same content in the same place.
  const twins = new Matching();
  const placeOf = (one: Entity, siblings: readonly Entity[], matching: Matching) =>
    ORDERED.includes(one.kind)
      ? siblings.slice(0, siblings.indexOf(one)).filter((other) => other.kind === one.kind && matching.isPaired(other))
          .length
      : "";
  const hintOn = (siblings: readonly Entity[], matching: Matching) => (one: Entity) =>
    one.key ?? `${spotOf(one)} ${one.role.serial} ${placeOf(one, siblings, matching)}`;
  twins.byHint(ourNew, theirNew, hintOn(theirs, matchings.theirs), { oldHint: hintOn(ours, matchings.ours) });
  for (const one of ourNew) add({ base: null, ours: one, theirs: twins.pairs.get(one) ?? null });
  for (const one of theirNew) if (!twins.isPaired(one)) add({ base: null, ours: null, theirs: one });
  return { trios, matchings };
}

/**
 * Gives each wanted node a token, the same for the same thing in all versions. It looks only below the nodes that
 * `leadsOn` accepts. `label` keeps the tokens of two calls apart.
 */
export function identify(
  mapping: Mapping,
  roots: readonly Node[],
  label: string,
  rules: { wanted(entity: Entity): boolean; leadsOn(entity: Entity): boolean },
): Node[] {
  const tokens = new Map<Node, string>();
  const visited = new Set<Node>();
  const visit = (parent: Trio) => {
    for (const { node } of versionsOf(parent)) visited.add(node);
    for (const trio of membersOfTrio(parent).trios) {
      if (rules.wanted(leadOf(trio))) {
        for (const { node } of versionsOf(trio)) tokens.set(node, tokenFor(label + trio.path));
      }
      if (rules.leadsOn(leadOf(trio))) visit(trio);
    }
  };
  visit(trioOfRoots(mapping, roots));
  const marked = (node: Node): Node => {
    const below = visited.has(node) ? node.map(marked) : node;
    return tokens.has(node) ? withId(below, tokens.get(node)) : below;
  };
  return roots.map(marked);
}
