// Where things are in a score. The `Staff` elements of its parts define the staves, and its own hold their measures.
import type { Node } from "../syntax/node.ts";
import { FILE, MAIN } from "./archive.ts";
import { textAt } from "./time.ts";

/** The annotation on a measure that holds the token of its staff. */
export const STAFF = "#staff";

/** A multi-bar rest is a further measure, stored after the first of the bars that it covers. */
export const isMultiRest = (node: Node) => node.name === "Measure" && node.find("multiMeasureRest") !== undefined;

export const isBar = (node: Node) => node.name === "Measure" && !isMultiRest(node);

export const measuresOf = (staff: Node) => staff.children.filter(isBar);

export const staffDefinitions = (score: Node) => score.all("Part").flatMap((part) => part.all("Staff"));

/** The main score first, and then its linked parts: those inside it, or in files of their own. */
export function scoresIn(archive: Node): Node[] {
  const files = archive.children.toSorted((a, b) => Number(b.field(FILE) === MAIN) - Number(a.field(FILE) === MAIN));
  return files.flatMap((file) => file.all("Score")).flatMap((score) => [score, ...score.all("Score")]);
}

/** Whether a measure is one plain rest. */
export function isEmptyMeasure(measure: Node): boolean {
  const isPlain = ({ name }: Node) => ["Measure", "voice", "Rest", "durationType", "duration", "eid"].includes(name);
  const [rest, other] = measure.named("Rest");
  return (
    other === undefined &&
    textAt(rest, "durationType") === "measure" &&
    measure.search((node) => !isPlain(node)).length === 0
  );
}
