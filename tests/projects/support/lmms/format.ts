import { deflateSync, inflateSync } from "node:zlib";
import { check } from "./check.ts";
import * as edits from "./edits.ts";
import { noise } from "./noise.ts";
import { picture } from "./picture.ts";
import { sampleText } from "./sample.ts";

const isPlain = (bytes) => Buffer.from(bytes.subarray(0, 16)).toString().trimStart().startsWith("<");

function compress(text) {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(Buffer.byteLength(text));
  return Buffer.concat([length, deflateSync(text)]);
}

function unpack(bytes) {
  if (isPlain(bytes)) return Buffer.from(bytes).toString();
  const xml = inflateSync(bytes.subarray(4));
  if (Buffer.from(bytes).readUInt32BE(0) !== xml.length) throw new Error("the stated length is wrong");
  return xml.toString();
}

export const lmms = {
  name: "lmms",
  extensions: [".mmp", ".mmpz"],
  unpack,
  pack: (text, original) => (isPlain(original) ? Buffer.from(text) : compress(text)),
  sample: () => ({ path: "song.mmpz", bytes: compress(sampleText()) }),
  check,
  picture,
  noise,
  edits,
};
