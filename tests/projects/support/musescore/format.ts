import { unzipSync, zipSync } from "fflate";
import { parse } from "../xml.ts";
import { check } from "./check.ts";
import * as edits from "./edits.ts";
import { noise } from "./noise.ts";
import * as partEdits from "./part-edits.ts";
import { picture } from "./picture.ts";
import { sampleText } from "./sample.ts";

const isZip = (bytes) => bytes[0] === 0x50 && bytes[1] === 0x4b;

const scoreName = (entries) =>
  parse(Buffer.from(entries["META-INF/container.xml"]).toString(), false)
    .deep("rootfile")
    .map((file) => file.attr("full-path"))
    .find((path) => path.endsWith(".mscx"));

function unpack(bytes) {
  const entries = isZip(bytes) && unzipSync(bytes);
  return Buffer.from(entries ? entries[scoreName(entries)] : bytes).toString();
}

function pack(text, original) {
  if (!isZip(original)) return Buffer.from(text);
  const entries = unzipSync(original);
  // A fixed time makes the bytes repeatable.
  return Buffer.from(zipSync({ ...entries, [scoreName(entries)]: Buffer.from(text) }, { mtime: new Date(2024, 0, 1) }));
}

export const musescore = {
  name: "musescore",
  extensions: [".mscx", ".mscz"],
  unpack,
  pack,
  sample: () => ({ path: "song.mscx", bytes: Buffer.from(sampleText()) }),
  check,
  picture,
  noise,
  edits: { ...edits, ...partEdits },
};
