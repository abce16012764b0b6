import { LAYERS } from "./layers.mjs";
import { readSources } from "./sources.mjs";

/**
 * Finds files that import each other, directly or through others. In `core` and `daemon` it also finds sibling folders
 * that do so, at any depth. Type imports and dynamic imports count like any other.
 */
export function findCircles(source) {
  const fileEdges = readSources(source).flatMap(({ path, imports }) => imports.map(({ target }) => [path, target]));
  const folderEdges = fileEdges.filter(([from]) => from.split("/")[0] in LAYERS).map(betweenSiblings);
  const circles = [...circlesIn(fileEdges), ...circlesIn(folderEdges)];
  return [...new Set(circles.map((circle) => `circle: ${circle.join(" -> ")}`))];
}

/** Cuts both paths just below the folder that they share, so that `a/b/x.ts` to `a/c/y.ts` becomes `a/b` to `a/c`. */
function betweenSiblings(edge) {
  const [from, to] = edge.map((path) => path.split("/"));
  const depth = from.findIndex((name, at) => name !== to[at]) + 1;
  return [from, to].map((names) => names.slice(0, depth).join("/"));
}

/** A depth-first search, in which an edge back to a node on the current path closes a circle. */
function circlesIn(edges) {
  const targets = new Map();
  for (const [from, to] of edges) targets.set(from, (targets.get(from) ?? new Set()).add(to));
  const circles = [];
  const visited = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) circles.push([...path.slice(path.indexOf(node)), node]);
    if (visited.has(node)) return;
    visited.add(node);
    for (const next of targets.get(node) ?? []) visit(next, [...path, node]);
  };
  for (const node of targets.keys()) visit(node, []);
  return circles;
}
