import { check } from "./check.ts";
import * as edits from "./edits.ts";
import { noise } from "./noise.ts";
import { picture } from "./picture.ts";
import { sampleText } from "./sample.ts";

export const reaper = {
  name: "reaper",
  extensions: [".rpp"],
  unpack: (bytes) => Buffer.from(bytes).toString(),
  pack: (text) => Buffer.from(text),
  sample: () => ({ path: "song.rpp", bytes: Buffer.from(sampleText()) }),
  check,
  picture,
  noise,
  edits,
};
