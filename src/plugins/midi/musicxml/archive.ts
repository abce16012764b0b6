import { Unzip, UnzipInflate } from "fflate";
import { messageOf } from "../../../core/errors.ts";
import { MAX_PARSED_BYTES } from "../../../core/plugin-api/domains.ts";
import { UnreadableMusicXml } from "./domain.ts";
import { parseXml } from "./xml.ts";

const MAX_ENTRIES = 1000;
/** Deflate expands about a thousand times at most, so the limit is noticed within a few megabytes. */
const CHUNK_BYTES = 4096;

export const isArchive = (bytes: Uint8Array) => bytes[0] === 0x50 && bytes[1] === 0x4b;

/** The XML files of a zip. Sizes are counted as they inflate, since those that it declares may be false. */
function xmlEntries(bytes: Uint8Array): Map<string, Uint8Array[]> {
  const entries = new Map<string, Uint8Array[]>();
  let [count, size] = [0, 0];
  const unzip = new Unzip((entry) => {
    if (++count > MAX_ENTRIES) throw new UnreadableMusicXml(`it holds more than the limit of ${MAX_ENTRIES} files`);
    if (!/\.(music)?xml$/i.test(entry.name)) return;
    const chunks: Uint8Array[] = [];
    entry.ondata = (error, chunk, final) => {
      if (error) throw error;
      size += chunk.length;
      if (size > MAX_PARSED_BYTES) throw new UnreadableMusicXml("it unpacks to more than the limit of 32 MiB");
      chunks.push(chunk);
      if (final) entries.set(entry.name, chunks);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      unzip.push(bytes.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= bytes.length);
    }
  } catch (error) {
    throw error instanceof UnreadableMusicXml
      ? error
      : new UnreadableMusicXml(`its zip is damaged (${messageOf(error)})`);
  }
  return entries;
}

/** The score in an `.mxl` file: the one that its container names, or else the first. Nothing touches the disk. */
export function scoreInArchive(bytes: Uint8Array): Uint8Array {
  const entries = xmlEntries(bytes);
  const container = entries.get("META-INF/container.xml");
  const named =
    container && parseXml(Buffer.concat(container)).child("rootfiles")?.child("rootfile")?.attribute("full-path");
  const score = entries.get(named ?? "") ?? [...entries].find(([name]) => !/^(META-INF|__MACOSX)\//.test(name))?.[1];
  if (score === undefined) throw new UnreadableMusicXml("its zip holds no score");
  return Buffer.concat(score);
}
