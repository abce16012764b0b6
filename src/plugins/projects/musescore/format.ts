import { defined } from "../../../common/defined.ts";
import { Clock } from "../model/clock.ts";
import type { Document, Format } from "../model/format.ts";
import { breaches } from "../model/format.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { FILE, MAIN, readArchive, sizeOfScore } from "./archive.ts";
import { linkScores } from "./link.ts";
import { scoreRole } from "./roles.ts";
import { loneEnds } from "./spanners.ts";
import { measuresOf, scoresIn, staffDefinitions } from "./staves.ts";
import { fractionIn, onGrid, placedIn, signaturesOf, textAt } from "./time.ts";
import { unlinkScores } from "./unlink.ts";

const OLDEST_VERSION = 3;

function readScore(bytes: Uint8Array): Document {
  const { root, write } = readArchive(bytes);
  const main = defined(root.children.find((file) => file.field(FILE) === MAIN));
  if (main.name !== "museScore" || main.find("Score") === undefined) throw new Error("it is not a MuseScore score");
  const version = numberIn(main.field("version"));
  if (version < OLDEST_VERSION)
    throw new Error(`it was saved before MuseScore ${OLDEST_VERSION}; save it again in a newer release`);
  if (scoresIn(root).some((score) => staffDefinitions(score).length !== score.all("Staff").length)) {
    throw new Error("it has other staves than its parts define");
  }
  const untestedIn = version >= OLDEST_VERSION + 1 ? `MuseScore ${Math.floor(version)}` : undefined;
  return { root, write, schema: `MuseScore ${version.toFixed(2)}`, untestedIn };
}

function scoreFaults(root: Node): string[] {
  const scores = scoresIn(root);
  const staves = scores.flatMap((score) => score.all("Staff"));
  const eids = new Set(root.named("eid").map(({ text }) => text));
  const isEid = ({ text }: Node) => !/^\d*$/.test(text);
  return breaches({
    "the staves differ in length": scores.filter(
      (score) => new Set(score.all("Staff").map((staff) => measuresOf(staff).length)).size > 1,
    ),
    "a voice does not fit its bar": staves.flatMap(misfits),
    "a tie, slur or hairpin has lost an end": scores.flatMap(loneEnds),
    "a tie skips a bar": root
      .named("Spanner")
      .filter((end) => end.field("type") === "Tie" && numberIn(textAt(end, "next", "location", "measures")) > 1),
    "a part has lost its link to the score": root
      .named("linkedTo")
      .filter((link) => isEid(link) && !eids.has(link.text)),
  });
}

/** The voices that overrun their bar, and the first voices that do not fill it. */
function misfits(staff: Node): Node[] {
  const measures = measuresOf(staff);
  const signatures = signaturesOf(measures);
  return measures.flatMap((measure, at) => {
    const length = onGrid(fractionIn(measure.field("len") ?? signatures[at]?.time));
    return measure.all("voice").filter((voice, index) => {
      const end = onGrid(
        placedIn(voice).reduce((most, event) => Math.max(most, event.length && event.at + event.length), 0),
      );
      return end > length || (index === 0 && end < length);
    });
  });
}

export const museScoreFormat: Format = {
  name: "musescore",
  description: "MuseScore scores, by staff, bar and note",
  read: readScore,
  weigh: (bytes) => 3 * sizeOfScore(bytes),
  roleOf: scoreRole,
  // Every place in a score is in a bar that has a number.
  clockOf: () => new Clock([]),
  link: (roots) => linkScores(museScoreFormat, roots),
  unlink: unlinkScores,
  faults: scoreFaults,
};
