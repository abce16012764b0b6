// Pairs of edits that merge without a clash, and still make a wrong score.
import { defined } from "../../../common/defined.ts";
import type { MergeFacts } from "../model/format.ts";
import { Unmergeable } from "../model/format.ts";
import { tokensOf } from "../model/positional.ts";
import type { Node } from "../syntax/node.ts";
import { ID } from "../syntax/tokens.ts";
import { BARS, hasLinks } from "./link.ts";
import { STAFF, scoresIn, staffDefinitions } from "./staves.ts";

const barsOfScore = (score: Node) => score.find(BARS)?.children ?? [];

/** Throws if the linked versions must not be merged by content. */
export function refuseDoubtful({ versions }: MergeFacts): void {
  const [base = [], ours = [], theirs = []] = versions.map(scoresIn);
  if (versions.some(hasLinks)) {
    // Links name staves by their position.
    const stavesOf = (scores: readonly Node[]) => scores.map((score) => tokensOf(staffDefinitions(score))).join(";");
    const areEven = (scores: readonly Node[]) => new Set(scores.map((score) => barsOfScore(score).length)).size === 1;
    if (new Set([base, ours, theirs].map(stavesOf)).size > 1) {
      throw new Unmergeable("the score has linked parts or staves, and staves or parts were added or removed");
    }
    if (![base, ours, theirs].every(areEven)) throw new Unmergeable("a linked part has other bars than its score");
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
