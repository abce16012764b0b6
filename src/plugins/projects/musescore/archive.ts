// A score as a group with one node for each file in its zip. A bare `.mscx` is a zip with one.

import { unzipSync, zipSync } from "fflate";
import { defined } from "../../../common/defined.ts";
import { messageOf } from "../../../core/errors.ts";
import { isArchive } from "../../midi/musicxml/archive.ts";
import { readTextFile } from "../files/text-file.ts";
import { MAX_UNPACKED_BYTES, tooLarge } from "../syntax/limits.ts";
import { NO_NODES, Node } from "../syntax/node.ts";
import { parseXml, plainText } from "../syntax/xml.ts";

/** The annotation that names a file, with `MAIN` for the score itself, whose name may change between saves. */
export const FILE = "#file";
export const MAIN = "";
export const CONTAINER = "META-INF/container.xml";

const MAX_FILES = 1000;
/** Their markup is part of their text. */
const TEXTS = new Set(["text", "longName", "shortName", "beginText", "continueText", "endText", "html-data"]);
/** A merge must give the same bytes each time. */
const FIXED_TIME = new Date(2000, 0, 1);

const isXmlFile = (name: string) => /\.(mscx|mss)$/i.test(name);

export interface Archive {
  readonly root: Node;
  write(root: Node): Uint8Array;
}

/** The library makes each file no larger than the zip declares, so those sizes can be trusted as a limit. */
function unzipped(bytes: Uint8Array, wanted: boolean) {
  let [count, size] = [0, 0];
  try {
    const files = unzipSync(bytes, {
      filter({ originalSize }) {
        size += originalSize;
        return ++count <= MAX_FILES && size <= MAX_UNPACKED_BYTES && wanted;
      },
    });
    return { files: new Map(Object.entries(files).filter(([name]) => !name.endsWith("/"))), count, size };
  } catch (error) {
    throw new Error(`its zip is damaged or cut short (${messageOf(error)})`);
  }
}

export const sizeOfScore = (bytes: Uint8Array) => (isArchive(bytes) ? unzipped(bytes, false).size : bytes.length);

export function readArchive(bytes: Uint8Array): Archive {
  if (!isArchive(bytes)) {
    const { text, encode } = readTextFile(bytes);
    return { root: Node.group("#archive", [parseXml(text, TEXTS).withFields({ [FILE]: MAIN })]), write: encode };
  }
  const { files, count, size } = unzipped(bytes, true);
  if (count > MAX_FILES) throw new Error(`it holds more than the limit of ${MAX_FILES} files`);
  if (size > MAX_UNPACKED_BYTES) throw tooLarge();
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
