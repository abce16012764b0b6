import { groupBy } from "../../../common/group-by.ts";
import type { Side } from "../../../core/plugin-api/contract.ts";
import type { Placed } from "../compare/items.ts";
import { pedalOf } from "../compare/items.ts";
import { runsOf } from "../compare/pairing.ts";
import { dimensionOf, isParameterStep, settingOf } from "../dimensions.ts";
import { isChannelEvent, isMeta, META, type MidiEvent } from "../model/file.ts";
import { counted, eventName, valueWords } from "../words.ts";
import { changedBy, changedOnlyBy, type Lineage, type Trio } from "./lineage.ts";
import { type Settler, SIDES } from "./settler.ts";

/** Events of which a tick can hold any number, because none overrides another. */
const CUMULATIVE: readonly number[] = [META.text, META.copyright, META.cuePoint, META.sequencerSpecific];

/** A stretch of time over which one side changed one setting. */
interface Stroke {
  readonly side: Side;
  readonly from: number;
  readonly to: number;
  readonly trios: readonly Trio<Placed>[];
}

export function mergeEvents(lineage: Lineage, settler: Settler): void {
  const open = lineage.events.filter(({ merged }) => merged === undefined);
  for (const trio of open) trio.merged = changedBy(trio, "ours") ? trio.ours : trio.theirs;
  const changed = open.filter((trio) => SIDES.some((side) => changedOnlyBy(trio, side)));
  for (const lane of groupBy(changed, (trio) => laneOf(lineage, trio)).values()) {
    const strokes = SIDES.flatMap((side) => strokesOf(lane, side, lineage.scores.base.beat));
    let reached = -1;
    const overlapping = runsOf(
      strokes.sort((a, b) => a.from - b.from),
      (last, next) => {
        reached = Math.max(reached, last.to);
        return next.from <= reached;
      },
    );
    for (const run of overlapping) if (run.some(({ side }) => side !== run[0].side)) settle(lineage, settler, run);
  }
}

/** Events in one lane can contradict each other. Tempo and meter govern all tracks, whichever holds them. */
function laneOf({ scores }: Lineage, { item: { event }, slot, serial }: Trio<Placed>): string {
  if (event.type === "system" || CUMULATIVE.some((code) => isMeta(event, code))) return `alone ${serial}`;
  const governs = scores.base.file.format !== 2 && (isMeta(event, META.tempo) || isMeta(event, META.timeSignature));
  const setting = isChannelEvent(event) && isParameterStep(event) ? `parameter ${event.channel}` : settingOf(event);
  return governs ? setting : `${slot.serial} ${setting}`;
}

/** How far apart, in beats, the points of one curve can be. */
function reachOf(event: MidiEvent): number {
  if (!isChannelEvent(event)) return isMeta(event, META.tempo) ? 1 : 0;
  if (event.type === "program" || isParameterStep(event) || dimensionOf(event) === "notes") return 0;
  return pedalOf(event) === "down" ? Infinity : 4;
}

function strokesOf(lane: readonly Trio<Placed>[], side: Side, beat: number): Stroke[] {
  const points = lane
    .filter((trio) => changedOnlyBy(trio, side))
    .flatMap((trio) => [trio.base, trio[side]].flatMap((placed) => (placed ? { trio, event: placed.event } : [])))
    .sort((a, b) => a.event.tick - b.event.tick);
  return runsOf(points, ({ event }, next) => next.event.tick - event.tick <= reachOf(event) * beat).map((run) => ({
    side,
    from: run[0].event.tick,
    to: (run.at(-1) ?? run[0]).event.tick,
    trios: run.map(({ trio }) => trio),
  }));
}

function settle(lineage: Lineage, settler: Settler, strokes: readonly [Stroke, ...Stroke[]]): void {
  const trios = [...new Set(strokes.flatMap((stroke) => stroke.trios))];
  const [first] = trios;
  if (first === undefined) return;
  const { item, origin, serial } = first;
  const [{ from }] = strokes;
  const to = strokes.reduce((last, stroke) => Math.max(last, stroke.to), from);
  const ruler = lineage.rulerOf(origin);
  const words = (side: Side) => {
    const own = trios.filter((trio) => changedOnlyBy(trio, side));
    const now = own[0]?.[side];
    if (own.length > 1) return `${counted(own.length, "event")} changed`;
    if (!now) return "removed";
    return (
      valueWords(now.event) +
      (now.event.tick === from ? "" : ` at ${lineage.rulerOf(side).when(now.track, now.event.tick)}`)
    );
  };
  const when = from === to ? ruler.when(item.track, from) : ruler.span(item.track, from, to);
  const dispute = {
    key: `event ${serial} ${lineage.arrangement.originOf(from).tick}`,
    dimension: dimensionOf(item.event),
    address: `${lineage.labelOf(first)}, ${when}, ${eventName(item.event)}`,
    description: settler.contrast(words),
  };
  // Two markers can coexist. Two tempos or two curves cannot, so `union` leaves those to the user.
  const verdict = dispute.dimension === "markers" ? settler.pickOrUnite(dispute) : settler.pick(dispute);
  for (const trio of trios) {
    if (verdict === "union") lineage.split(trio, lineage.events);
    else trio.merged = trio[verdict];
  }
}
