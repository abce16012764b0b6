// MuseScore 4 keeps its mixer in a JSON file, with an entry for each part by the part's id.

import * as z from "zod";
import { asLineBytes } from "../../../core/text/text.ts";
import type { Role } from "../model/role.ts";
import { NO_NODES, Node } from "../syntax/node.ts";
import { ID, tokensIn } from "../syntax/tokens.ts";
import { FILE } from "./archive.ts";

export const MIXER_FILE = "audiosettings.json";

const settingsSchema = z.looseObject({
  tracks: z.array(z.looseObject({ partId: z.string(), instrumentId: z.string() })),
});

function parsedSettings(file: Node) {
  try {
    return settingsSchema.parse(JSON.parse(Buffer.from(file.field("$data") ?? "", "latin1").toString()));
  } catch {
    return undefined;
  }
}

/** Gives the file a child for each setting and each part. One that cannot be read stays one value. */
export function withMixerEntries(file: Node, score: Node): Node {
  const settings = parsedSettings(file);
  if (settings === undefined) return file;
  const parts = new Map(score.all("Part").map((part) => [part.field("id"), part.field(ID)]));
  const { tracks, ...others } = settings;
  const entries = [
    ...Object.entries(others).map(([name, value]) => ({ "#name": name, $json: JSON.stringify(value) })),
    ...tracks.map(({ partId, ...rest }) => ({
      "#part": parts.get(partId) ?? partId,
      "#name": rest.instrumentId,
      $json: JSON.stringify(rest),
    })),
  ];
  return Node.group(
    "#mixer",
    entries.map((fields) => Node.group("#mix", NO_NODES, fields)),
    { [FILE]: MIXER_FILE },
  );
}

export function mixRole(entry: Node): Role {
  const part = entry.field("#part");
  const key = `${part} ${entry.field("#name")}`;
  // MuseScore makes a part's entry when it first plays it, so one without a part is no loss.
  return {
    kind: "setting",
    noun: "mixer",
    name: "mixer",
    key,
    owner: tokensIn(part)[0],
    value: entry.field("$json"),
    isFiller: true,
  };
}

export function withMixerText(mixer: Node, score: Node): Node {
  const ids = new Map(score.all("Part").map((part) => [part.field(ID), part.field("id")]));
  const settings: Record<string, unknown> = {};
  const tracks: unknown[] = [];
  for (const entry of mixer.children) {
    const [part, value] = [entry.field("#part"), z.unknown().parse(JSON.parse(entry.field("$json") ?? "null"))];
    const partId = tokensIn(part).length > 0 ? ids.get(part) : part;
    if (part === undefined) settings[entry.field("#name") ?? ""] = value;
    else if (partId !== undefined) tracks.push({ ...z.looseObject({}).parse(value), partId });
  }
  const $data = asLineBytes(`${JSON.stringify({ ...settings, tracks }, null, 4)}\n`);
  return Node.group("#data", NO_NODES, { [FILE]: MIXER_FILE, $data });
}
