import { defined } from "../../../common/defined.ts";
import type { MergeFacts } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import { tokensOf } from "../model/positional.ts";
import { indentOf, type Node, numberIn } from "../syntax/node.ts";
import { distinctNumbers, isFrom } from "../syntax/numbers.ts";
import { ID, positionsOf, tokensIn } from "../syntax/tokens.ts";
import { element } from "../syntax/xml.ts";
import { CONTAINER, FILE } from "./archive.ts";
import { refuseDoubtful } from "./doubts.ts";
import { withDistinctEids, withLinksMended } from "./eids.ts";
import { BARS, coverOf, FRAMES, hasLinks, IS_LINKED, WAS_LONE } from "./link.ts";
import { withMixerText } from "./mixer.ts";
import { loneEnds, withBarDistances } from "./spanners.ts";
import { STAFF, scoresIn, staffDefinitions } from "./staves.ts";
import { textAt } from "./time.ts";

export function unlinkScores(merged: Node, facts: MergeFacts): Node {
  refuseDoubtful(facts);
  const [, ours, theirs] = facts.versions;
  const main = defined(scoresIn(ours)[0]);
  const unlinked = (score: Node): Node => {
    const byStaves = withStaves(withPartIds(score, main)).update(["Score"], unlinked);
    // Links count the elements before them, so nothing is taken out of a score that has any.
    return facts.hadClashes && !hasLinks(ours) ? withoutNewLoneEnds(byStaves) : byStaves;
  };
  const root = withLinksMended(merged).update(["museScore"], (file) =>
    withDistinctEids(file.update(["Score"], unlinked), theirs),
  );
  return withContainer(
    root.update(["#mixer"], (mixer) => withMixerText(mixer, defined(scoresIn(root)[0]))),
    [ours, theirs],
  );
}

function withPartIds(score: Node, ours: Node): Node {
  const parts = score.all("Part").filter((part) => part.fields.has("id"));
  const { numbers } = distinctNumbers(
    parts,
    (part) => part.field("id") ?? "",
    (part) => isFrom(part, ours),
  );
  return score.update(["Part"], (part) => part.withFields({ id: numbers.get(part) }));
}

function withStaves(score: Node): Node {
  const bars = score.find(BARS)?.children ?? [];
  const staves = tokensOf(staffDefinitions(score));
  const [opening = [], closing = []] = ["opening", "closing"].map(
    (place) => score.all(FRAMES).find((frames) => frames.field("#place") === place)?.children,
  );
  const positions = positionsOf(bars);
  const template = score.find("#template", "Staff");
  const content = staves.flatMap((staff, index) => {
    const measures = bars.map((bar) => bar.all("Measure").find((one) => one.field(STAFF) === staff) ?? restFor(bar));
    const nodes = measures.flatMap((measure, at) => [
      ...((index === 0 && bars[at]?.find(FRAMES)?.children) || []),
      withBarDistances(
        measure.update(["#multi"], () => []),
        (token) => {
          const distance = (positions.get(token) ?? at) - at;
          return tokensIn(token).length === 0 ? token : distance === 0 ? undefined : `${distance}`;
        },
      ),
      ...multiRestsIn(measure, bars, at),
    ]);
    return (
      template
        ?.withFields({ id: `${index + 1}` })
        .withChildren(index === 0 ? [...opening, ...nodes, ...closing] : nodes) ?? []
    );
  });
  const numbered = (node: Node, field: string, token: string | undefined) =>
    node.fields.has(field) && staves.includes(token)
      ? node.withFields({ [field]: `${staves.indexOf(token) + 1}` })
      : node;
  const eidOf = (token: string) =>
    textAt(
      bars[positions.get(token) ?? -1]?.all("Measure").find((one) => one.field(STAFF) === staves[0]),
      "eid",
    );
  return score
    .map((child) => (child.name === BARS ? content : child.name === FRAMES || child.name === "#template" ? [] : child))
    .update(["Part", "Staff"], (staff) => numbered(staff, "id", staff.field(ID)))
    .update(["SystemObjects", "Instance"], (one) => numbered(one, "staffId", one.field("staffId")))
    .update(["SystemLocks", "systemLock"], (lock) => {
      const ends = lock.map((end) => (tokensIn(end.text).length === 0 ? end : end.withText(eidOf(end.text) ?? "")));
      return ends.children.some(({ text }) => text === "") ? [] : ends;
    });
}

/** The measure for a bar that one side inserted, in a staff that the other added. */
function restFor(bar: Node): Node {
  const neighbour = bar.find("Measure");
  if (neighbour === undefined || bar.search(({ name }) => name === "TimeSig" || name === "KeySig").length > 0) {
    throw new Unmergeable("one side added a staff, and the other a bar with a key or time signature");
  }
  const duration = neighbour.field("len") ?? neighbour.field("#time");
  const markup = `<Measure>
  <voice>
    <Rest>
      <durationType>measure</durationType>
      <duration>${duration}</duration>
      </Rest>
    </voice>
  </Measure>`;
  return element(markup, indentOf(neighbour)).withFields({ len: neighbour.field("len") });
}

/** MuseScore makes a multi-bar rest again if the file has none, so one that may be stale is left out. */
function multiRestsIn(measure: Node, bars: readonly Node[], at: number): Node[] {
  const all = measure.all("#multi");
  const kept = all.filter((multi) => stillCovers(multi, bars, at));
  if (kept.length < all.length && bars[at]?.fields.has(IS_LINKED)) {
    throw new Unmergeable("the score has linked parts or staves, and both sides changed the bars of a multi-bar rest");
  }
  return kept;
}

function stillCovers(multi: Node, bars: readonly Node[], at: number): boolean {
  const covered = bars.slice(at, at + numberIn(textAt(multi, "Measure", "multiMeasureRest")));
  const isEverywhere = defined(bars[at])
    .all("Measure")
    .every((measure) => measure.find("#multi") !== undefined);
  const isSilent = covered.every((bar) => bar.named("Chord").length === 0);
  return isEverywhere && isSilent && coverOf(multi, tokensOf(bars), at) === multi.field("#covers");
}

/** The side that won a clash may lack the other end of a tie or slur. */
function withoutNewLoneEnds(score: Node): Node {
  const lone = new Set(loneEnds(score).filter((end) => !end.fields.has(WAS_LONE)));
  return lone.size === 0 ? score : score.rewrite((node, original) => (lone.has(original) ? [] : node));
}

/** The container lists the files, so it must come from a side that has just those. */
function withContainer(root: Node, sides: readonly Node[]): Node {
  const isListed = (name: string | undefined) => name !== CONTAINER && !/^Thumbnails\/|viewsettings/.test(name ?? "");
  const namesIn = ({ children }: Node) =>
    `${children
      .map((file) => file.field(FILE))
      .filter(isListed)
      .sort()}`;
  const containerOf = ({ children }: Node) => children.find((file) => file.field(FILE) === CONTAINER);
  const side = sides.find((one) => namesIn(one) === namesIn(root));
  const scoreNames = sides.map((one) => /[^"]*\.mscx"/.exec(containerOf(one)?.field("$data") ?? "")?.[0]);
  if (side === undefined || (side !== sides[0] && scoreNames[0] !== scoreNames[1])) {
    throw new Unmergeable("both sides changed which files the score's zip holds");
  }
  return root.map((file) => (file.field(FILE) === CONTAINER ? (containerOf(side) ?? file) : file));
}
