// The file lists a staff's measures, one staff after another. A bar is inserted or cut in all staves at once, so the
// model lists bars instead, each with a measure for each staff.
import { defined } from "../../../common/defined.ts";
import { identify } from "../compare/trio.ts";
import type { Mapping } from "../model/entity.ts";
import { tokensOf } from "../model/positional.ts";
import { Node, numberIn } from "../syntax/node.ts";
import { ID, tokenFor, withId } from "../syntax/tokens.ts";
import { FILE } from "./archive.ts";
import { withLinkPlaces } from "./eids.ts";
import type { Bar, Labels } from "./identify-bars.ts";
import { eidOfBar, labelsOfBars } from "./identify-bars.ts";
import { MIXER_FILE, withMixerEntries } from "./mixer.ts";
import { loneEnds, withBarDistances } from "./spanners.ts";
import { isBar, isMultiRest, measuresOf, STAFF, scoresIn, staffDefinitions } from "./staves.ts";
import { signaturesOf, textAt } from "./time.ts";

export const BARS = "#bars";
/** The frames before a bar. Those before the first bar and after the last belong to the score. */
export const FRAMES = "#frames";
/** The annotation on a spanner's end that had no other end before the merge. */
export const WAS_LONE = "#lone";
/** The annotation on the bars of a score with linked parts or staves. */
export const IS_LINKED = "#linked";

export function linkScores(mapping: Mapping, roots: readonly Node[]): Node[] {
  const isLinked = roots.some(hasLinks);
  const withParts = identify(mapping, roots.map(withPartMusic), "part", {
    wanted: ({ node }) => node.name === "Part",
    leadsOn: ({ node }) => node.name === "museScore" || node.name === "Score",
  });
  const scores = withParts.map(scoresIn);
  const linked = new Map<Node, Node>();
  // Parts are followed by their order, since a merge needs all versions to have the same ones.
  let mainLabels: Labels | undefined;
  for (let at = 0; scores.every((list) => list[at] !== undefined); at++) {
    const versions = scores.map((list) => defined(list[at]));
    const marked = versions.map((score) => withStaffTokens(versions.length > 2 ? withLoneEndsMarked(score) : score));
    const contents = marked.map(barsIn);
    // A linked part has the bars of its score.
    const labels = mainLabels ?? labelsOfBars(contents.map(({ bars }) => bars));
    mainLabels = labels;
    for (const [index, score] of marked.entries()) {
      linked.set(defined(versions[index]), byBars(score, defined(contents[index]), defined(labels[index]), isLinked));
    }
  }
  const relinked = (score: Node): Node => (linked.get(score) ?? score).update(["Score"], relinked);
  return withParts.map((root, at) =>
    withLinkPlaces(
      root.map((file) =>
        file.field(FILE) === MIXER_FILE
          ? withMixerEntries(file, defined(scores[at]?.[0]))
          : file.update(["Score"], relinked),
      ),
    ),
  );
}

export function hasLinks(root: Node): boolean {
  const scores = scoresIn(root);
  return scores.length > 1 || scores.flatMap(staffDefinitions).some((staff) => staff.find("linkedTo") !== undefined);
}

/** Two parts for one instrument differ only in their music. */
function withPartMusic(root: Node): Node {
  return root.update(["museScore", "Score"], (score) => {
    const staves = score.all("Staff").values();
    return score.update(["Part"], (part) => {
      const pitches = part.all("Staff").flatMap(() => staves.next().value?.named("pitch") ?? []);
      return part.withFields({ "#music": pitches.map(({ text }) => text).join(" ") });
    });
  });
}

interface Contents {
  readonly bars: readonly Bar[];
  /** The frames after the last bar. */
  readonly closing: readonly Node[];
}

function barsIn(score: Node): Contents {
  const tokens = tokensOf(staffDefinitions(score));
  const bars: Bar[] = [];
  let closing: Node[] = [];
  for (const [index, staff] of score.all("Staff").entries()) {
    const signatures = signaturesOf(measuresOf(staff));
    const token = defined(tokens[index]);
    const part = score.all("Part").find((one) => tokensOf(one.all("Staff")).includes(token));
    const transposition = textAt(part, "Instrument", "transposeChromatic") ?? "0";
    let [count, frames]: [number, Node[]] = [0, []];
    for (const node of staff.children) {
      const previous = bars[count - 1]?.measures;
      if (isMultiRest(node)) previous?.set(token, withMultiRest(defined(previous.get(token)), node));
      else if (!isBar(node)) frames.push(node);
      else {
        const { time, key } = defined(signatures[count]);
        const bar: Bar = bars[count] ?? { measures: new Map(), frames: [] };
        bar.measures.set(token, node.withFields({ [STAFF]: token, "#time": time, "#key": `${key} ${transposition}` }));
        bar.frames.push(...frames);
        bars[count++] = bar;
        frames = [];
      }
    }
    closing = closing.concat(frames);
  }
  return { bars, closing };
}

/** It is worked out from the bars that it covers, so it rides along with the first of them as view state. */
const withMultiRest = (measure: Node, rest: Node) =>
  measure.withChildren([...measure.children, Node.group("#multi", [rest])]);

function byBars(score: Node, { bars, closing }: Contents, labels: Labels[number], isLinked: boolean): Node {
  const tokens = labels.map((label) => label[ID]);
  const nodes = bars.map(({ measures, frames }, at) => {
    const linked = [...measures.values()].map((measure) =>
      measure.map((child) =>
        child.name === "#multi"
          ? child.withFields({ "#covers": coverOf(child, tokens, at) })
          : withBarDistances(child, (distance) => tokens[at + Number(distance)] ?? distance),
      ),
    );
    const annotations = { ...labels[at], "#number": `${at + 1}`, ...(isLinked && { [IS_LINKED]: "" }) };
    return Node.group("#bar", [Node.group(FRAMES, at === 0 ? [] : frames), ...linked], annotations);
  });
  const byEid = new Map(bars.map((bar, at) => [eidOfBar(bar), tokens[at]]));
  const [first] = score.all("Staff");
  const music = [
    Node.group(FRAMES, bars[0]?.frames ?? [], { "#place": "opening" }),
    Node.group(BARS, nodes),
    Node.group(FRAMES, closing, { "#place": "closing" }),
    Node.group("#template", first === undefined ? [] : [first.withChildren([])]),
  ];
  return score
    .update(["Staff"], (staff) => (staff === first ? music : []))
    .update(["SystemLocks", "systemLock"], (lock) => lock.map((end) => end.withText(byEid.get(end.text) ?? end.text)));
}

/** Names the bars that a multi-bar rest covers, if the first is at `at`. */
export function coverOf(multi: Node, tokens: readonly (string | undefined)[], at: number): string {
  const count = numberIn(textAt(multi, "Measure", "multiMeasureRest"));
  return tokens
    .slice(at, at + count)
    .join()
    .replaceAll("\0", "");
}

function withStaffTokens(score: Node): Node {
  const marked = score.update(["Part"], (part) => {
    const staves = part.all("Staff");
    const token = part.field(ID) ?? `${score.children.indexOf(part)}`;
    return part.update(["Staff"], (staff) => withId(staff, tokenFor(`${token} staff ${staves.indexOf(staff)}`)));
  });
  const tokens = tokensOf(staffDefinitions(marked));
  return marked.update(["SystemObjects", "Instance"], (one) =>
    one.withFields({ staffId: tokens[Number(one.field("staffId")) - 1] ?? one.field("staffId") }),
  );
}

function withLoneEndsMarked(score: Node): Node {
  const lone = new Set(loneEnds(score));
  return lone.size === 0
    ? score
    : score.rewrite((node, original) => (lone.has(original) ? node.withFields({ [WAS_LONE]: "" }) : node));
}
