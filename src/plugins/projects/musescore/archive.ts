// A score as a group with one node for each file in its zip. A bare `.mscx` is a zip with one.

import { unzipSync, zipSync } from "fflate";
import { defined } from "../../../common/defined.ts";
import { messageOf } from "../../../core/errors.ts";
import { isZip, unzip } from "../../kit/unzip.ts";
import { readTextFile } from "../files/text-file.ts";
import { MAX_UNPACKED_BYTES, tooLarge } from "../syntax/limits.ts";
import { NO_NODES, Node } from "../syntax/node.ts";
import { parseXml, plainText } from "../syntax/xml.ts";

/** The annotation that names a file, with `MAIN` for the score itself, whose name may change between saves. */
export const FILE = "#file";
export const MAIN = "";
export const CONTAINER = "META-INF/container.xml";

/** Their markup is part of their text. */
const TEXTS = new Set(["text", "longName", "shortName", "beginText", "continueText", "endText", "html-data"]);
/** A merge must give the same bytes each time. */
const FIXED_TIME = new Date(2000, 0, 1);

const isXmlFile = (name: string) => /\.(mscx|mss)$/i.test(name);

export interface Archive {
  readonly root: Node;
  write(root: Node): Uint8Array;
}

/** What the zip declares. Reading its directory also shows whether it is whole. */
export function sizeOfScore(bytes: Uint8Array): number {
  if (!isZip(bytes)) return bytes.length;
  let size = 0;
  try {
    unzipSync(bytes, {
      filter({ originalSize }) {
        size += originalSize;
        return false;
      },
    });
  } catch (error) {
    throw new Error(`its zip is damaged or cut short (${messageOf(error)})`);
  }
  return size;
}

export function readArchive(bytes: Uint8Array): Archive {
  if (!isZip(bytes)) {
    const { text, encode } = readTextFile(bytes);
    return { root: Node.group("#archive", [parseXml(text, TEXTS).withFields({ [FILE]: MAIN })]), write: encode };
  }
  if (sizeOfScore(bytes) > MAX_UNPACKED_BYTES) throw tooLarge();
  const files = unzip(bytes, MAX_UNPACKED_BYTES, (name) => !name.endsWith("/"));
  const main = mainFileOf(files);
  const { encode } = readTextFile(defined(files.get(main)));
  const nodes = [...files].map(([name, content]) => {
    const text = isXmlFile(name) ? readTextFile(content).text : Buffer.from(content).toString("latin1");
    const node = isXmlFile(name) ? parseXml(text, TEXTS) : Node.group("#data", NO_NODES, { $data: text });
    return node.withFields({ [FILE]: name === main ? MAIN : name });
  });
  const write = ({ children }: Node) => {
    const entries = children.map((file) => [
      file.field(FILE) || main,
      file.span === null ? Buffer.from(file.field("$data") ?? "", "latin1") : encode(file),
    ]);
    return zipSync(Object.fromEntries(entries), { mtime: FIXED_TIME });
  };
  return { root: Node.group("#archive", nodes), write };
}

/** The score that the container names, or else the only one at the top. */
function mainFileOf(files: ReadonlyMap<string, Uint8Array>): string {
  const container = files.get(CONTAINER);
  const listed = container ? parseXml(readTextFile(container).text).named("rootfile") : [];
  const names = [...listed.map((file) => plainText(file.field("full-path"))), ...files.keys()];
  const main = names.find((name) => /^[^/]*\.mscx$/i.test(name) && files.has(name));
  if (main === undefined) throw new Error("its zip holds no score");
  return main;
}
