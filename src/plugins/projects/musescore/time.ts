// Nothing in a voice says when it is. Each chord and rest follows the one before, and a `location` skips in time.
import { type Node, numberIn } from "../syntax/node.ts";

/** In whole notes. */
const DURATIONS = new Map(Object.entries({ long: 4, breve: 2, whole: 1, half: 1 / 2, quarter: 1 / 4, eighth: 1 / 8 }));
const GRACE = /^(acciaccatura|appoggiatura|grace\d+(after)?)$/;
/** Fine enough to tell any two places in a bar apart, and to hide rounding errors. */
const GRID = 1e6;

export const textAt = (node: Node | undefined, ...path: string[]) => node?.find(...path)?.text;

/** Such as "3/4". */
export function fractionIn(text: string | undefined): number {
  const [numerator, denominator] = text?.split("/") ?? [];
  return numberIn(numerator) / (numberIn(denominator) || 1);
}

export const onGrid = (time: number) => Math.round(time * GRID) + 0;

export const takesTime = ({ name }: Node) =>
  name === "Chord" || name === "Rest" || name === "MeasureRepeat" || name === "RepeatMeasure";

export const isGrace = ({ children }: Node) => children.some(({ name }) => GRACE.test(name));

function lengthOfEvent(event: Node): number {
  // A bar's rest and each chord of a tremolo last otherwise than they look.
  if (event.find("duration") !== undefined) return fractionIn(textAt(event, "duration"));
  const type = textAt(event, "durationType") ?? "";
  const plain = DURATIONS.get(type) ?? 1 / (Number.parseInt(type, 10) || Infinity);
  return plain * (2 - 2 ** -numberIn(textAt(event, "dots")));
}

export interface Placed {
  readonly node: Node;
  /** In whole notes from the start of the bar. */
  readonly at: number;
  readonly length: number;
}

export function placedIn(voice: Node): Placed[] {
  const ratios = [1];
  let time = 0;
  return voice.children.map((node) => {
    const [at, ratio = 1] = [time, ratios.at(-1)];
    const length = takesTime(node) && !isGrace(node) ? lengthOfEvent(node) * ratio : 0;
    time += node.name === "location" ? fractionIn(textAt(node, "fractions")) : length;
    if (node.name === "Tuplet")
      ratios.push((ratio * numberIn(textAt(node, "normalNotes"), 1)) / (numberIn(textAt(node, "actualNotes")) || 1));
    if (node.name === "endTuplet" && ratios.length > 1) ratios.pop();
    return { node, at, length };
  });
}

/** Equal for two voices in which the same places can be told by position alone. */
export function rhythmOf(voice: Node): string {
  const steps = placedIn(voice).filter(
    ({ node }) => takesTime(node) || /^(location|Tuplet|endTuplet)$/.test(node.name),
  );
  return steps
    .map(({ node, at, length }) => `${takesTime(node) ? "" : node.name} ${onGrid(at)} ${onGrid(length)}`)
    .join();
}

/** What governs a bar of one staff. */
export interface Signatures {
  readonly time: string;
  readonly key: string;
}

/** The signatures of each of a staff's measures. */
export function signaturesOf(measures: readonly Node[]): Signatures[] {
  let [time, key] = ["4/4", "0"];
  return measures.map((measure) => {
    const [meter, sign] = [measure.find("voice", "TimeSig"), measure.find("voice", "KeySig")];
    if (meter !== undefined) time = meterOf(meter);
    if (sign !== undefined) key = fifthsOf(sign);
    return { time, key };
  });
}

export const meterOf = (timeSig: Node) => `${textAt(timeSig, "sigN")}/${textAt(timeSig, "sigD")}`;
const fifthsOf = (keySig: Node) => textAt(keySig, "concertKey") ?? textAt(keySig, "accidental") ?? "0";
