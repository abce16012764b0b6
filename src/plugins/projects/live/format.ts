import { gunzipSync, gzipSync } from "node:zlib";
import { brief } from "../diff/address.ts";
import { inflated } from "../files/inflate.ts";
import { readTextFile } from "../files/text-file.ts";
import type { Document, Format } from "../model/format.ts";
import type { Node } from "../syntax/node.ts";
import { parseXml, plainText } from "../syntax/xml.ts";
import { liveClock } from "./elements.ts";
import { liveFaults } from "./faults.ts";
import { linkLive } from "./link.ts";
import { liveRole } from "./roles.ts";
import { samplesInSet } from "./samples.ts";
import { unlinkLive } from "./unlink.ts";

const OLDEST_RELEASE = 9;
const GZIP_OVERHEAD = 18;

/** Live also opens a set that is plain XML. */
const isGzip = (bytes: Uint8Array) => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** A gzip stream ends with the size of its content. */
function unpackedSize(bytes: Uint8Array): number {
  if (!isGzip(bytes) || bytes.length < GZIP_OVERHEAD) return bytes.length;
  return Buffer.from(bytes.subarray(-4)).readUInt32LE();
}

const textOfSet = (bytes: Uint8Array) =>
  readTextFile(isGzip(bytes) ? inflated(gunzipSync, bytes, unpackedSize(bytes)) : bytes);

function readLive(bytes: Uint8Array): Document {
  const { text, encode } = textOfSet(bytes);
  const root = parseXml(text);
  if (root.name !== "Ableton" || root.find("LiveSet") === undefined) throw new Error("it is not a Live set");
  const schema = plainText(root.field("MinorVersion"));
  if (Number.parseInt(schema, 10) < OLDEST_RELEASE) {
    throw new Error(`it was saved before Live ${OLDEST_RELEASE}; save it again in a newer release`);
  }
  const write = (merged: Node) => (isGzip(bytes) ? gzipSync(encode(merged)) : encode(merged));
  return { root, schema: `Live ${brief(schema)}`, untestedIn: "Live", write };
}

export const liveFormat: Format = {
  name: "live",
  description: "Ableton Live sets, by track, clip, note and parameter",
  read: readLive,
  weigh: unpackedSize,
  roleOf: liveRole,
  clockOf: liveClock,
  link: (roots) => linkLive(liveFormat, roots),
  unlink: unlinkLive,
  faults: liveFaults,
  samples: (bytes) => samplesInSet(textOfSet(bytes).text),
};
