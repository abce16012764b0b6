// Items leave their tracks for one list, since an item can move to another track. Sends and folders name tracks by
// token instead of by position.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import { identify } from "../compare/trio.ts";
import type { Mapping } from "../model/entity.ts";
import { tokensOf } from "../model/positional.ts";
import { Node, numberIn } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import { withPoolsApart } from "./pools.ts";
import { grouped, spelling, valueAt } from "./syntax.ts";

export function linkReaper(mapping: Mapping, roots: readonly Node[]): Node[] {
  const identified = identify(mapping, withOwnNumbers(roots), "track", {
    wanted: ({ kind }) => kind === "track",
    leadsOn: () => false,
  });
  return withPoolsApart(identified.map((root) => withMarkerGroups(withLinkedTracks(root))));
}

function withLinkedTracks(root: Node): Node {
  const tokens = tokensOf(root.all("<TRACK"));
  const folders: (string | undefined)[] = [];
  const items: Node[] = [];
  const linked = root.update(["<TRACK"], (track) => {
    const $folder = folders.at(-1) ?? "";
    const step = numberIn(track.find("ISBUS")?.field("2"));
    if (step > 0) folders.push(track.field(ID));
    else folders.length = Math.max(0, folders.length + Math.trunc(step));
    const rest = track.update(["<ITEM"], (item) => {
      items.push(item.withFields({ $track: track.field(ID) }));
      return [];
    });
    const sends = rest.update(["AUXRECV"], (line) =>
      line.withFields({ 1: tokens[Number(line.field("1"))] ?? line.field("1") }),
    );
    const isSendEnvelope = ({ name }: Node) => name.startsWith("<AUX");
    return grouped(sends, "#send", ({ name }) => name === "AUXRECV", isSendEnvelope).withFields({ $folder });
  });
  return linked.withChildren([...linked.children, Node.group("#items", items)]);
}

const isRegion = (line: Node) => (numberIn(line.field("4")) & 1) === 1;

/** A region is two lines with one number. */
function withMarkerGroups(root: Node): Node {
  const regions = groupBy(root.all("MARKER").filter(isRegion), (line) => line.field("1"));
  return root.update(["MARKER"], (line) => {
    const [start, end] = (isRegion(line) && regions.get(line.field("1"))) || [];
    if (line === end) return [];
    return Node.group("#marker", line === start && end ? [line, end.withFields({ "#key": "end" })] : [line]);
  });
}

/** Where the numbers that tie lines together are: a keyword, and the block that it is in. */
const SHARED_NUMBERS = [
  { defines: ["<ITEM", "GROUP"], uses: undefined },
  { defines: ["<POOLEDENV", "ID"], uses: "POOLEDENVINST" },
] as const;

/** Both sides hand out the same next number to a new group of items or a new automation item. Theirs gets another. */
function withOwnNumbers(roots: readonly Node[]): readonly Node[] {
  return SHARED_NUMBERS.reduce((versions, { defines: [block, keyword], uses }) => {
    const [base, ours, theirs] = versions.map((root) => groupBy(root.named(block), (one) => valueAt(one, keyword)));
    if (base === undefined || ours === undefined || theirs === undefined) return versions;
    const holders = (blocks: readonly Node[] = []) => `${blocks.map((one) => valueAt(one, "IGUID") ?? spelling(one))}`;
    let next = Math.max(0, ...[...base.keys(), ...ours.keys(), ...theirs.keys()].map((number) => numberIn(number))) + 1;
    const fresh = new Map(
      [...theirs]
        .filter(
          ([number, blocks]) =>
            numberIn(number) > 0 &&
            !base.has(number) &&
            ours.has(number) &&
            holders(blocks) !== holders(ours.get(number)),
        )
        .map(([number]) => [number, String(next++)]),
    );
    const renumbered = defined(versions[2]).rewrite((line, _, parent) => {
      const isNumber = line.name === uses || (line.name === keyword && parent.name === block);
      return isNumber && fresh.has(line.field("1")) ? line.withFields({ 1: fresh.get(line.field("1")) }) : line;
    });
    return versions.with(2, renumbered);
  }, roots);
}
