import { defined } from "../../../common/defined.ts";
import { hashOf } from "../../../core/model/ids.ts";
import type { Node } from "../syntax/node.ts";
import { ID, tokenFor } from "../syntax/tokens.ts";
import type { BarTraits } from "./align-bars.ts";
import { alignBars } from "./align-bars.ts";
import { onGrid, placedIn, takesTime, textAt } from "./time.ts";

export interface Bar {
  /** By the token of the staff. */
  readonly measures: Map<string, Node>;
  readonly frames: Node[];
}

export const eidOfBar = ({ measures }: Pick<Bar, "measures">) =>
  [...measures.values()].map((measure) => textAt(measure, "eid")).find(Boolean);

function traitsOfBar({ measures }: Bar, staves: ReadonlySet<string | undefined>): BarTraits {
  const traits = [...measures].flatMap(([staff, measure]) =>
    (staves.has(staff) ? measure.all("voice") : []).flatMap(placedIn).flatMap(({ node, at, length }) => {
      const place = `${staff} ${onGrid(at)} ${onGrid(length)}`;
      return takesTime(node) ? [place, ...node.all("Note").map((note) => `${place} ${textAt(note, "pitch")}`)] : [];
    }),
  );
  return { traits: new Set(traits), id: eidOfBar({ measures }) };
}

/** The annotations of each bar of each version: its token, and what the merge must know about a new or doubtful one. */
export type Labels = readonly (readonly Record<string, string>[])[];

export function labelsOfBars(versions: readonly (readonly Bar[])[]): Labels {
  const [base = [], ...sides] = versions;
  const stavesOf = (bars: readonly Bar[]) => new Set(bars[0]?.measures.keys());
  const everywhere = new Set([...stavesOf(base)].filter((staff) => sides.every((side) => stavesOf(side).has(staff))));
  const ofSide = (side: readonly Bar[]) => {
    const shared = new Set([...stavesOf(base)].filter((staff) => stavesOf(side).has(staff)));
    const traitsOf = (bars: readonly Bar[]) => bars.map((bar) => traitsOfBar(bar, shared));
    const { origins, doubtful } = alignBars(traitsOf(base), traitsOf(side));
    let [gap, music] = [-1, ""];
    return origins.map((origin, at): Record<string, string> => {
      if (origin !== undefined) {
        [gap, music] = [origin, ""];
        return { [ID]: tokenFor(`bar ${origin}`), ...(doubtful.has(origin) && { "#doubt": "" }) };
      }
      // The same bars, inserted at the same place on both sides, get the same tokens.
      music = hashOf(`${music} ${[...traitsOfBar(defined(side[at]), everywhere).traits]}`);
      return { [ID]: tokenFor(`bar ${gap} ${music}`), "#gap": `${gap}` };
    });
  };
  return [base.map((_, at) => ({ [ID]: tokenFor(`bar ${at}`) })), ...sides.map(ofSide)];
}
