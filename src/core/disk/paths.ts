import { refusal } from "../errors.ts";

const SURROGATE = /[\ud800-\udfff]/;

/** Code point order, which ids depend on. JavaScript's own order differs from it only around surrogates. */
export function comparePaths(a: string, b: string): number {
  if (SURROGATE.test(a) || SURROGATE.test(b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

export function sortedPaths(paths: Iterable<string>): string[] {
  const list = [...paths];
  return list.some((path) => SURROGATE.test(path)) ? list.sort(comparePaths) : list.sort();
}

export function byPath(a: { readonly path: string }, b: { readonly path: string }): number {
  return comparePaths(a.path, b.path);
}

/** The root is "". */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function childOf(folder: string, name: string): string {
  return folder === "" ? name : `${folder}/${name}`;
}

/** The folders above a path, outermost first, without the root. */
export function foldersAbove(path: string): string[] {
  const folders = [];
  for (let at = path.indexOf("/"); at !== -1; at = path.indexOf("/", at + 1)) folders.push(path.slice(0, at));
  return folders;
}

export function isWithin(path: string, folder: string): boolean {
  return folder === "" || path === folder || (path.startsWith(folder) && path[folder.length] === "/");
}

// HFS+ skips these code points when it compares names, so ".m\u200cuse" opens ".muse" there.
const INVISIBLE = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

export function isReservedName(name: string): boolean {
  const first = name.charCodeAt(0);
  return (first === 0x2e || first > 0x2000) && /^\.(muse|git)$/iu.test(name.replace(INVISIBLE, ""));
}

/** Whether the path stays below the folder that it is joined to, and clear of `.muse` and `.git`. */
export function isSafePath(path: string): boolean {
  if (path.includes("\0") || /\p{Surrogate}/u.test(path)) return false;
  return path.split("/").every((name) => name !== "" && name !== "." && name !== ".." && !isReservedName(name));
}

export function checkPath(path: string): string {
  if (isSafePath(path)) return path;
  throw refusal(
    "unsafe-path",
    `The path ${JSON.stringify(path)} leads outside the working tree, or into .muse or .git.`,
    "Nothing was written. Do not trust the source of this data.",
  );
}

/** Returns the same text for all spellings that a case-insensitive volume treats as one name. */
export function foldName(path: string): string {
  return path.normalize("NFD").toLowerCase();
}

/** A name that may not be UTF-8, with an escape for each byte outside ASCII. */
export function spelledBytes(name: Buffer): string {
  return name.toString("latin1").replace(/[^ -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
}
