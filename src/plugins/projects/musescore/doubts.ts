import { defined } from "../../../common/defined.ts";
import type { MergeFacts } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import { tokensOf } from "../model/positional.ts";
import type { Node } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import { BARS, hasLinks, STAFF } from "./link.ts";
import { scoresIn, staffDefinitions } from "./staves.ts";

// Pairs of edits that merge without a clash, and still make a wrong score.

const barsOfScore = (score: Node) => score.find(BARS)?.children ?? [];

/** Throws if the linked versions must not be merged by content. */
export function refuseDoubtful({ versions, hadClashes }: MergeFacts): void {
  const [base = [], ours = [], theirs = []] = versions.map(scoresIn);
  if (versions.some(hasLinks)) {
    // A score and its parts are merged apart, which gives the same result in each only in the plainest case.
    const formOf = (scores: readonly Node[]) =>
      `${scores.map((score) => tokensOf([...staffDefinitions(score), ...barsOfScore(score)]))}`;
    const reason =
      new Set([base, ours, theirs].map(formOf)).size > 1
        ? "bars, staves or parts were added or removed"
        : hadClashes && "the edits clash";
    if (reason) throw new Unmergeable(`the score has linked parts or staves, and ${reason}`);
    return;
  }
  const [was, mine, other] = [defined(base[0]), defined(ours[0]), defined(theirs[0])];
  if (missesSignature(was, mine, other) || missesSignature(was, other, mine)) {
    throw new Unmergeable(
      "one side changed a key or time signature, and the other added bars or staves that it governs",
    );
  }
}

/** Whether `adder` added music in the signatures that `changer` has since changed. */
function missesSignature(base: Node, changer: Node, adder: Node): boolean {
  const signatures = (score: Node) =>
    new Map(
      barsOfScore(score).flatMap((bar) =>
        bar
          .all("Measure")
          .map(
            (measure) =>
              [`${bar.field(ID)}${measure.field(STAFF)}`, [measure.field("#time"), measure.field("#key")]] as const,
          ),
      ),
    );
  const [before, after] = [signatures(base), signatures(changer)];
  const known = new Set(
    tokensOf([...barsOfScore(base), ...barsOfScore(changer), ...staffDefinitions(base), ...staffDefinitions(changer)]),
  );
  const hasNewStaff = tokensOf(staffDefinitions(adder)).some((token) => !known.has(token));
  let [isNewTime, isNewKey] = [false, false];
  return barsOfScore(adder).some((bar) => {
    if (!known.has(bar.field(ID))) return isNewTime || (isNewKey && bar.named("Note").length > 0);
    const places = bar.all("Measure").map((measure) => `${bar.field(ID)}${measure.field(STAFF)}`);
    const differs = (part: number) =>
      places.some(
        (place) => before.has(place) && after.has(place) && before.get(place)?.[part] !== after.get(place)?.[part],
      );
    [isNewTime, isNewKey] = [differs(0), differs(1)];
    return hasNewStaff && (isNewTime || isNewKey);
  });
}
