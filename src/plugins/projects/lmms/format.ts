import { deflateSync, inflateSync } from "node:zlib";
import type { Reference } from "../../../core/plugin-api/contract.ts";
import { brief } from "../diff/address.ts";
import { inflated } from "../files/inflate.ts";
import { readTextFile } from "../files/text-file.ts";
import { Clock } from "../model/clock.ts";
import type { Document, Format } from "../model/format.ts";
import { parseXml, plainText } from "../syntax/xml.ts";
import { lmmsSignature, TICKS_PER_QUARTER } from "./elements.ts";
import { lmmsFaults } from "./faults.ts";
import { linkLmms } from "./link.ts";
import { lmmsRole } from "./roles.ts";
import { unlinkLmms } from "./unlink.ts";

const SIZE_BYTES = 4;
/** The folders of the samples that come with LMMS. Before 1.3, a path does not say that it is one of them. */
const FACTORY =
  /^(factory\w+:|default\w+:|(samples\/)?(basses|bassloops|beats|drums|drumsynth|effects|instruments|latin|misc|shapes|stringsnpads|waveforms)\/)/;

/**
 * A compressed project is its size, and then a zlib stream. XML cannot start with a byte as low as that size's first.
 */
const isCompressed = (bytes: Uint8Array) =>
  bytes.length > SIZE_BYTES && (bytes[0] ?? 0) < 9 && bytes[SIZE_BYTES] === 0x78;

const declaredSize = (bytes: Uint8Array) =>
  isCompressed(bytes) ? Buffer.from(bytes.subarray(0, SIZE_BYTES)).readUInt32BE() : bytes.length;

function compressed(xml: Buffer): Buffer {
  const size = Buffer.alloc(SIZE_BYTES);
  size.writeUInt32BE(xml.length);
  return Buffer.concat([size, deflateSync(xml)]);
}

function readLmms(bytes: Uint8Array): Document {
  const isPacked = isCompressed(bytes);
  const { text, encode } = readTextFile(
    isPacked ? inflated(inflateSync, bytes.subarray(SIZE_BYTES), declaredSize(bytes)) : bytes,
  );
  const root = parseXml(text);
  if (!/^(lmms|multimedia)-project$/.test(root.name) || root.find("song") === undefined)
    throw new Error("it is not an LMMS song");
  const release = /^\d+\.\d+/.exec(root.field("creatorversion") ?? "")?.[0] ?? "";
  // From 1.3 on, the version counts the upgrades that LMMS has applied to the file.
  const schema = `LMMS ${release} (file version ${brief(plainText(root.field("version")))})`;
  return { root, schema, write: (merged) => (isPacked ? compressed(encode(merged)) : encode(merged)) };
}

function lmmsSamples(bytes: Uint8Array): Reference[] {
  const nodes = readLmms(bytes).root.search((node) => node.fields.has("src"));
  const paths = nodes.map((node) => plainText(node.field("src"))).filter((path) => path !== "" && !FACTORY.test(path));
  // Any other prefix stands for a folder of the user's, outside the project.
  return paths.map((path) => ({ path: path.replace(/^local:/, "") }));
}

export const lmmsFormat: Format = {
  name: "lmms",
  description: "LMMS projects, by track, clip, note and parameter",
  read: readLmms,
  weigh: (bytes) => 8 * declaredSize(bytes),
  roleOf: lmmsRole,
  clockOf: (root) => new Clock([{ beat: 0, ...lmmsSignature(root) }], (ticks) => ticks / TICKS_PER_QUARTER),
  link: (roots) => linkLmms(lmmsFormat, roots),
  unlink: unlinkLmms,
  faults: lmmsFaults,
  samples: lmmsSamples,
};
