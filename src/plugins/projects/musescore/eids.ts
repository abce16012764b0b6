// From 4.2 on, every element has an `eid`. A save may change them all, so they are view state, and a merged score can
// have some from each side.
import { type Node, numberIn } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import { FILE } from "./archive.ts";
import { STAFF } from "./staves.ts";

/** The annotation on a link that says where its target is. */
const TARGET = "#target";

/** Where each `eid` is, in terms that hold in every version. It takes a linked tree. */
function placesOfEids(node: Node, place = "", found = new Map<string, string>()): Map<string, string> {
  const counts = new Map<string, number>();
  for (const child of node.children) {
    if (child.name === "eid") found.set(child.text, place);
    if (child.children.length === 0) continue;
    const count = counts.get(child.name) ?? 0;
    counts.set(child.name, count + 1);
    const step = child.isEdited ? (child.field(ID) ?? child.field(STAFF) ?? child.field(FILE)) : undefined;
    placesOfEids(child, `${place}/${step?.replaceAll("\0", "") ?? `${child.name} ${count}`}`, found);
  }
  return found;
}

export function withLinkPlaces(root: Node): Node {
  if (root.named("linkedTo").length === 0) return root;
  const places = placesOfEids(root);
  return root.rewrite((node) =>
    node.name === "linkedTo" ? node.withFields({ [TARGET]: places.get(node.text) }) : node,
  );
}

/** Points each link whose `eid` is gone at the element that is now in its target's place. */
export function withLinksMended(root: Node): Node {
  if (root.named("linkedTo").length === 0) return root;
  const places = placesOfEids(root);
  const eids = new Map([...places].map(([eid, place]) => [place, eid]));
  return root.rewrite((node) => {
    const isLost = node.name === "linkedTo" && !places.has(node.text);
    return isLost ? node.withText(eids.get(node.field(TARGET) ?? "") ?? node.text) : node;
  });
}

/** MuseScore gives an element without an `eid` a new one. Up to 4.4 they come from a counter, so the sides collide. */
export function withDistinctEids(file: Node, theirs: Node): Node {
  const seen = new Set<string>();
  const counter = numberIn(theirs.named("LastEID")[0]?.text);
  return file.rewrite((node) => {
    if (node.name === "LastEID") return numberIn(node.text) < counter ? node.withText(`${counter}`) : node;
    return node.name === "eid" && seen.size === seen.add(node.text).size ? [] : node;
  });
}
