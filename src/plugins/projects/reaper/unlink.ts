import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { inFolders } from "../model/folders.ts";
import type { MergeFacts } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import { tokensOf } from "../model/positional.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { distinctNumbers, isFrom } from "../syntax/numbers.ts";
import { ID, positionsOf, tokensIn } from "../syntax/tokens.ts";
import { withPoolsInItems } from "./pools.ts";
import { parseLines, valueAt, valuesOf } from "./syntax.ts";

export function unlinkReaper(merged: Node, { versions }: MergeFacts): Node {
  const [, ours] = versions;
  refuseRivalGroups(versions);
  const nested = inFolders(merged.all("<TRACK"), (track) => track.field("$folder"));
  const positions = positionsOf(nested.map(({ track }) => track));
  const items = groupBy(merged.find("#items")?.all("<ITEM") ?? [], (item) => item.field("$track"));
  const tracks = nested.map(({ track, depth }, at) => {
    const numbered = withDepthStep(track, (nested[at + 1]?.depth ?? 0) - depth).update(["#send"], (send) => {
      const [token] = tokensIn(valueAt(send, "AUXRECV"));
      if (token === undefined) return send;
      if (!positions.has(token)) return [];
      return send.update(["AUXRECV"], (line) => line.withFields({ 1: `${positions.get(token)}` }));
    });
    return numbered.withChildren([...numbered.children, ...(items.get(track.field(ID)) ?? [])]);
  });
  const inOrder = tracks.values();
  const root = merged.update(["<TRACK"], () => defined(inOrder.next().value)).update(["#items"], () => []);
  return withMarkerNumbers(withPoolsInItems(root, merged.find("#items")?.all("#pool") ?? []), ours);
}

/** A track has a bit for each group that it is in, and both sides take the first free one for a new group. */
function refuseRivalGroups(versions: readonly Node[]): void {
  const [base, ours, theirs] = versions.map((root) => {
    const memberships = root.all("<TRACK").flatMap((track) =>
      track.children
        .filter(({ name }) => name.startsWith("GROUP_FLAGS"))
        .flatMap((line) => {
          const mask = valuesOf(line).reduce((bits, value) => bits | numberIn(value), 0);
          return [...Array(32).keys()].flatMap((bit) =>
            (mask >>> bit) & 1 ? { group: `${line.name} ${bit}`, track } : [],
          );
        }),
    );
    return groupBy(memberships, ({ group }) => group);
  });
  for (const [group, members] of ours ?? []) {
    const rivals = theirs?.get(group);
    const [mine, other] = [members, rivals ?? []].map((list) => `${tokensOf(list.map(({ track }) => track)).sort()}`);
    if (rivals !== undefined && !base?.has(group) && mine !== other) {
      throw new Unmergeable("both sides made a track group with the same number");
    }
  }
}

/** `ISBUS` says whether a track opens or closes folders, and by how many levels the next track is deeper. */
function withDepthStep(track: Node, step: number): Node {
  const line = track.find("ISBUS");
  if (numberIn(line?.field("2")) === step) return track;
  const fields = { 1: step > 0 ? "1" : step < 0 ? "2" : "0", 2: `${step}` };
  if (line !== undefined) return track.update(["ISBUS"], (one) => one.withFields(fields));
  return track.withChildren([...parseLines(`\n    ISBUS ${fields[1]} ${fields[2]}`), ...track.children]);
}

/** Markers and regions are counted apart. */
function withMarkerNumbers(root: Node, ours: Node): Node {
  const kinds = groupBy(root.all("#marker"), ({ children }) => children.length);
  const numberOf = (marker: Node) => valueAt(marker, "MARKER") ?? "";
  const isOurs = (marker: Node) => isFrom(defined(marker.children[0]), ours);
  const numbers = new Map([...kinds.values()].flatMap((all) => [...distinctNumbers(all, numberOf, isOurs).numbers]));
  return root.update(["#marker"], (marker) => marker.map((line) => line.withFields({ 1: numbers.get(marker) })));
}
