import { defined } from "../../../common/defined.ts";
import { sum } from "../../../common/sum.ts";
import type { Reference } from "../../../core/plugin-api/contract.ts";
import { readable } from "../../../core/text/text.ts";
import { readTextFile } from "../files/text-file.ts";
import type { Document, Format } from "../model/format.ts";
import { breaches } from "../model/format.ts";
import { fileName } from "../model/role.ts";
import { inFeedbackLoops } from "../model/routing.ts";
import { type Node, numberIn } from "../syntax/node.ts";
import { repeatsIn } from "../syntax/numbers.ts";
import { linkReaper } from "./link.ts";
import { emptyPools } from "./pools.ts";
import { reaperRole } from "./roles.ts";
import { parseLines, valueAt, valuesOf } from "./syntax.ts";
import { reaperClock, reaperTempo } from "./tempo.ts";
import { unlinkReaper } from "./unlink.ts";

function readReaper(bytes: Uint8Array): Document {
  const { text, encode } = readTextFile(bytes);
  if (!/^\s*<REAPER_PROJECT\b/.test(text)) throw new Error("it does not start as a REAPER project does");
  if (text.includes("\0")) throw new Error("it holds a NUL byte, as a damaged file does");
  const [root, more] = parseLines(text);
  if (more !== undefined) throw new Error("there is text after the end of the project");
  return { root: defined(root), schema: "REAPER", untestedIn: "REAPER", write: encode };
}

function reaperFaults(root: Node): string[] {
  const tracks = root.all("<TRACK");
  const items = tracks.flatMap((track) => track.all("<ITEM"));
  const isAstray = (send: Node) => tracks[Number(send.field("1"))] === undefined;
  const pooled = new Set(root.all("<POOLEDENV").map((pool) => valueAt(pool, "ID")));
  const depth = sum(tracks.map((track) => numberIn(track.find("ISBUS")?.field("2"))));
  const playing = (item: Node) => item.all("TAKE").filter((take) => valuesOf(take).includes("SEL"));
  return breaches({
    "a send comes from no track": tracks.flatMap((track) => track.all("AUXRECV").filter(isAstray)),
    "a track feeds itself": inFeedbackLoops(tracks, (track) =>
      track.all("AUXRECV").map((send) => tracks[Number(send.field("1"))]),
    ),
    "a folder is not closed": depth === 0 ? [] : [depth],
    "two tracks have one GUID": repeatsIn(tracks.map((track) => track.field("1"))),
    "two items have one GUID": repeatsIn(items.map((item) => valueAt(item, "IGUID"))),
    "a plugin is in two places": repeatsIn(root.named("FXID").map((line) => line.field("1"))),
    "an item plays two takes": items.filter((item) => playing(item).length > 1),
    "pooled items have lost their notes": emptyPools(root),
    "an automation item has lost its points": root.named("POOLEDENVINST").filter((one) => !pooled.has(one.field("1"))),
  });
}

function reaperSamples(bytes: Uint8Array): Reference[] {
  const { root } = readReaper(bytes);
  const media = readable(valueAt(root, "RECORD_PATH") ?? "");
  return root.named("<SOURCE").flatMap((source) => {
    const path = readable(valueAt(source, "FILE") ?? "");
    // REAPER looks for a file that has moved in the project's folder and in its media folder.
    return path === "" ? [] : { path, alternatives: [fileName(path), ...(media && [`${media}/${fileName(path)}`])] };
  });
}

export const reaperFormat: Format = {
  name: "reaper",
  description: "REAPER projects, by track, item, note and plugin",
  read: readReaper,
  weigh: (bytes) => 2 * bytes.length,
  roleOf: reaperRole,
  clockOf: reaperClock,
  tempoOf: reaperTempo,
  link: (roots) => linkReaper(reaperFormat, roots),
  unlink: unlinkReaper,
  faults: reaperFaults,
  samples: reaperSamples,
};
