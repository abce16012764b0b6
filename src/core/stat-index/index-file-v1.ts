import * as z from "zod";
import { hashOf, isId } from "../model/ids.ts";
import { FolderFiles } from "./folder-files.ts";

// Version 1 of the saved index is JSON lines: a header, a line for each folder that it names, then the hash of all
// that. It is still read, so that an upgrade does not hash every file again.

const headerSchema = z.looseObject({ version: z.literal(1), folders: z.array(z.string()) });

/** Stands for an id equal to HEAD's. */
const AS_HEAD = 1;
const FIELDS = 6;
const HASH_DIGITS = 64;

/** Null unless the bytes are a whole index of that version. */
export function readVersion1(bytes: Buffer) {
  const body = bytes.subarray(0, -HASH_DIGITS);
  if (hashOf(body) !== bytes.subarray(-HASH_DIGITS).toString()) return null;
  let at = 0;
  const nextLine = (): unknown => {
    const start = at;
    at = body.indexOf(10, at) + 1 || body.length;
    return JSON.parse(body.toString("utf8", start, at));
  };
  const header = headerSchema.safeParse(nextLine()).data;
  function* foldersOf(paths: readonly string[]) {
    for (const path of paths) {
      const row = nextLine();
      if (Array.isArray(row) && row.length > 0) yield [path, parseFolder(row)] as const;
    }
  }
  return header === undefined ? null : { header, folders: foldersOf(header.folders) };
}

function parseFolder(row: readonly unknown[]): FolderFiles {
  const files = new FolderFiles();
  const idOrNull = (value: unknown) => (typeof value === "string" && isId(value) ? value : null);
  for (let at = 0; at < row.length; at += FIELDS) {
    const entry = files.edit(String(row[at]));
    entry.statFingerprint = Number(row[at + 1]);
    entry.size = Number(row[at + 2]);
    entry.kind = row[at + 3] === 1 ? "executable" : "file";
    entry.head = idOrNull(row[at + 4]);
    entry.id = row[at + 5] === AS_HEAD ? entry.head : idOrNull(row[at + 5]);
    entry.racy = entry.id === null;
  }
  files.pack();
  return files;
}
