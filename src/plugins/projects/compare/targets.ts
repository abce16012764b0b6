// Automation refers to a parameter by a number from a counter. Programs hand those out again, and both sides of a
// merge hand out the same ones, so a parameter's token is made from where it is.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { MergeFacts } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import type { Node } from "../syntax/node.ts";
import { distinctNumbers, isFrom } from "../syntax/numbers.ts";
import { ID, tokenFor, tokensIn, withId } from "../syntax/tokens.ts";

export interface TargetRules {
  /** The field that holds a target's number. */
  readonly idField: string;
  /** The field that holds a reference's number. */
  readonly referenceField: string;
  isTarget(node: Node): boolean;
  isReference(node: Node, parent: Node): boolean;
  /** What tells a node from its siblings of the same name, if anything does. */
  keyOf(node: Node, parent: Node): string | undefined;
}

/** The annotation on a reference that holds the name of the nodes above its target, the nearest last. */
export const TARGET_PATH = "#path";

/** Gives tokens to the targets that any version refers to, and puts them in the references. */
export function linkTargets(roots: readonly Node[], rules: TargetRules): Node[] {
  const wanted = new Map<string, readonly string[]>();
  const linked = roots.map((root) => {
    const numbers = new Set<string | undefined>();
    walk(root, [], (node, above) => {
      if (rules.isReference(node, above.at(-1) ?? node)) numbers.add(node.field(rules.referenceField));
    });
    if (numbers.size === 0) return root;
    const found = new Map<string | undefined, Record<string, string>>();
    walk(root, [], (node, above) => {
      if (!rules.isTarget(node) || !numbers.delete(node.field(rules.idField))) return;
      const path = [...above, node];
      const steps = path.slice(1).map((one, at) => stepTo(one, defined(path[at]), rules));
      const token = tokenOfSteps(steps);
      wanted.set(token, steps);
      const names = path.map(({ name }) => name).join(" ");
      found.set(node.field(rules.idField), { [rules.referenceField]: token, [TARGET_PATH]: names });
    });
    return root.rewrite((node, _, parent) =>
      rules.isReference(node, parent) ? node.withFields(found.get(node.field(rules.referenceField)) ?? {}) : node,
    );
  });
  return linked.map((root) => mark(root, [], wanted, rules));
}

function walk(node: Node, above: Node[], visit: (node: Node, above: readonly Node[]) => void): void {
  visit(node, above);
  if (node.children.length === 0) return;
  above.push(node);
  for (const child of node.children) walk(child, above, visit);
  above.pop();
}

function stepTo(node: Node, parent: Node, rules: TargetRules): string {
  return node.field(ID) ?? `${node.name}:${rules.keyOf(node, parent) ?? parent.all(node.name).indexOf(node)}`;
}

/** A step that is a token names its node wherever that is, so the steps before it are left out. */
function tokenOfSteps(steps: readonly string[]): string {
  const last = steps.findLastIndex((step) => step.startsWith("\0"));
  return tokenFor(steps.slice(Math.max(0, last)).join("/"));
}

/** Follows the steps of all wanted targets at once. */
function mark(
  node: Node,
  steps: readonly string[],
  wanted: ReadonlyMap<string, readonly string[]>,
  rules: TargetRules,
): Node {
  if (wanted.size === 0) return node;
  if (rules.isTarget(node)) return wanted.has(tokenOfSteps(steps)) ? withId(node, tokenOfSteps(steps)) : node;
  const byStep = groupBy([...wanted], ([, path]) => path[steps.length]);
  return node.map((child) => {
    const step = stepTo(child, node, rules);
    return mark(child, [...steps, step], new Map(byStep.get(step)), rules);
  });
}

/**
 * Numbers the targets of a merged tree, and puts the numbers back in the references. Of two targets with one number,
 * ours keeps it. A reference whose target lost a clash is left out.
 */
export function unlinkTargets(
  root: Node,
  { versions: [, ours], hadClashes }: MergeFacts,
  rules: TargetRules,
  firstFree: number,
): { root: Node; next: number } {
  const targets = root.search(rules.isTarget);
  const numberOf = (node: Node) => node.field(rules.idField) ?? "";
  const distinct = distinctNumbers(targets, numberOf, (node) => isFrom(node, ours), firstFree);
  const numbers = new Map(targets.map((node) => [node.field(ID), distinct.numbers.get(node)]));
  const renumbered = root.rewrite((node, original) =>
    distinct.numbers.has(original) ? node.withFields({ [rules.idField]: distinct.numbers.get(original) }) : node,
  );
  const linked = renumbered.rewrite((node, _, parent) => {
    const [token] = rules.isReference(node, parent) ? tokensIn(node.field(rules.referenceField)) : [];
    if (token === undefined) return node;
    if (numbers.has(token)) return node.withFields({ [rules.referenceField]: numbers.get(token) });
    if (!hadClashes) throw new Unmergeable("automation would lose its parameter");
    return [];
  });
  return { root: linked, next: distinct.next };
}
