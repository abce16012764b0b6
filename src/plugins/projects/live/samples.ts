import type { Reference } from "../../../core/plugin-api/contract.ts";
import type { Role } from "../model/role.ts";
import { fileName, reads } from "../model/role.ts";
import type { Node } from "../syntax/node.ts";
import { parseXml, plainText } from "../syntax/xml.ts";
import { scalar } from "./elements.ts";

/** Values of `RelativePathType` for a pack and for Live's own files, which come with Live and not with a project. */
const INSTALLED = new Set(["5", "7"]);
/** The values for a path that starts at the set's folder or its project's. */
const NEARBY = new Set(["1", "3"]);

/** Live 9 and 10 list a path's folders. An empty name stands for the folder above. */
const foldersIn = (list: Node | undefined) => list?.children.map((one) => plainText(one.field("Dir")) || "..") ?? [];

export function nameOfSample(file: Node): string {
  return fileName(plainText(scalar(file, "Name") ?? (scalar(file, "RelativePath") || scalar(file, "Path"))));
}

/** A file's path changes whenever the project moves, so it is known by its name, size and checksum. */
export function fileRole(file: Node): Role {
  const hint = file.find("SearchHint");
  const size = scalar(file, "OriginalFileSize") ?? scalar(hint, "FileSize");
  const checksum = scalar(file, "OriginalCrc") ?? scalar(hint, "Crc");
  const name = nameOfSample(file);
  return { ...reads({ property: "sample", value: name }), value: `${name} ${size} ${checksum}` };
}

function referenceIn(file: Node): Reference[] {
  const type = scalar(file, "RelativePathType") ?? "";
  const name = nameOfSample(file);
  if (INSTALLED.has(type) || name === "") return [];
  const relative = plainText(scalar(file, "RelativePath")) || [...foldersIn(file.find("RelativePath")), name].join("/");
  const absolute =
    plainText(scalar(file, "Path")) || ["", ...foldersIn(file.find("SearchHint", "PathHint")), name].join("/");
  return [NEARBY.has(type) ? { path: relative, alternatives: [absolute] } : { path: absolute }];
}

/** A commit asks for these, so only the references are parsed, and not the whole set. */
export function samplesInSet(text: string): Reference[] {
  const files = new Set<string>();
  for (const { 0: opening, index } of text.matchAll(/<SampleRef\b[^<>]*>\s*(?=<FileRef\b)/g)) {
    const end = text.indexOf("</FileRef>", index);
    if (end === -1) break;
    files.add(text.slice(index + opening.length, end));
  }
  return [...files].flatMap((file) => referenceIn(parseXml(`${file}</FileRef>`)));
}
