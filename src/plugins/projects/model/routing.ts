import type { Node } from "../syntax/node.ts";

/** The nodes whose sound comes back to them through their sends. */
export function inFeedbackLoops(
  nodes: readonly Node[],
  linkedTo: (node: Node) => readonly (Node | undefined)[],
): Node[] {
  return nodes.filter((start) => {
    const reached = new Set(linkedTo(start));
    for (const node of reached) for (const next of node === undefined ? [] : linkedTo(node)) reached.add(next);
    return reached.has(start);
  });
}
