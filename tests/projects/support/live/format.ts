import { gunzipSync, gzipSync } from "node:zlib";
import { check } from "./check.ts";
import * as edits from "./edits.ts";
import { noise } from "./noise.ts";
import { picture } from "./picture.ts";
import { sampleText } from "./sample.ts";
import * as trackEdits from "./track-edits.ts";

const isGzip = (bytes) => bytes[0] === 0x1f && bytes[1] === 0x8b;

export const live = {
  name: "live",
  extensions: [".als"],
  unpack: (bytes) => (isGzip(bytes) ? gunzipSync(bytes) : Buffer.from(bytes)).toString(),
  pack: (text, original) => (isGzip(original) ? gzipSync(text, { level: 1 }) : Buffer.from(text)),
  sample: () => ({ path: "song.als", bytes: gzipSync(sampleText()) }),
  check,
  picture,
  noise,
  edits: { ...edits, ...trackEdits },
};
