import { messageOf } from "../../../core/errors.ts";
import { MAX_PARSED_BYTES } from "../../../core/plugin-api/domains.ts";
import { unzip } from "../../kit/unzip.ts";
import { UnreadableMusicXml } from "./domain.ts";
import { parseXml } from "./xml.ts";

function xmlEntries(bytes: Uint8Array): Map<string, Buffer> {
  try {
    return unzip(bytes, MAX_PARSED_BYTES, (name) => /\.(music)?xml$/i.test(name));
  } catch (error) {
    throw new UnreadableMusicXml(messageOf(error));
  }
}

/** The score in an `.mxl` file: the one that its container names, or else the first. Nothing touches the disk. */
export function scoreInArchive(bytes: Uint8Array): Uint8Array {
  const entries = xmlEntries(bytes);
  const container = entries.get("META-INF/container.xml");
  const named = container && parseXml(container).child("rootfiles")?.child("rootfile")?.attribute("full-path");
  const score = entries.get(named ?? "") ?? [...entries].find(([name]) => !/^(META-INF|__MACOSX)\//.test(name))?.[1];
  if (score === undefined) throw new UnreadableMusicXml("its zip holds no score");
  return score;
}
