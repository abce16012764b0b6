// A tie, slur or hairpin is two elements, each with the distance to the other.
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Node } from "../syntax/node.ts";
import { measuresOf } from "./staves.ts";
import { fractionIn, onGrid, placedIn, textAt } from "./time.ts";

export const isSpannerStart = (spanner: Node) => spanner.find("next") !== undefined;

const locationOf = (spanner: Node) => spanner.find("next", "location") ?? spanner.find("prev", "location");

/** Changes the distance in bars of each spanner in a measure. Undefined stands for the same bar. */
export function withBarDistances(measure: Node, change: (distance: string) => string | undefined): Node {
  return measure.rewrite((node, _, parent) => {
    if (node.name !== "location" || (parent.name !== "next" && parent.name !== "prev")) return node;
    return node.update(["measures"], (measures) => {
      const distance = change(measures.text);
      return distance === undefined ? [] : measures.withText(distance);
    });
  });
}

/** The ends of spanners that no other end answers. */
export function loneEnds(score: Node): Node[] {
  const ends = score
    .all("Staff")
    .flatMap((staff, staffAt) =>
      measuresOf(staff).flatMap((measure, bar) =>
        measure
          .all("voice")
          .flatMap((voice) => placedIn(voice).flatMap(({ node, at }) => endsIn(node, [staffAt, bar, at]))),
      ),
    );
  return [...groupBy(ends, ({ line }) => line).values()].flatMap((group) => {
    const [starts = [], stops = []] = [true, false].map((isStart) =>
      group.filter(({ node }) => isSpannerStart(node) === isStart),
    );
    return [...starts.slice(stops.length), ...stops.slice(starts.length)].map(({ node }) => node);
  });
}

/** `line` is equal for the two ends of one spanner. */
function endsIn(event: Node, place: readonly [number, number, number]): { node: Node; line: string }[] {
  const notes = event.all("Note");
  const holders = [event, ...notes];
  return holders.flatMap((holder) =>
    (holder.name === "Spanner" ? [holder] : holder.all("Spanner")).map((node) => {
      const location = locationOf(node);
      const here = [...place, Math.max(0, notes.indexOf(holder))];
      const steps = ["staves", "measures", "fractions", "notes"].map((name) => fractionIn(textAt(location, name)));
      const there = here.map((value, at) => value + defined(steps[at]));
      const spelled = (isSpannerStart(node) ? [here, there] : [there, here]).map((end) => end.map(onGrid));
      const pitch = node.field("type") === "Tie" ? textAt(holder, "pitch") : "";
      return { node, line: `${node.field("type")} ${pitch} ${spelled.join(" ")}` };
    }),
  );
}
