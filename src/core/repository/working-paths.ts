import type { Stats } from "node:fs";
import { statIfPresent } from "../disk/files.ts";
import { foldersAbove, foldName } from "../disk/paths.ts";
import { RULE_FILES } from "./starters.ts";

/**
 * A rule file is read through a link, so that people can share one between projects. So only they may put a link there:
 * it is never committed, and one that history holds is checked out as its stand-in.
 */
export const mayBeLink = (path: string) => !RULE_FILES.includes(foldName(path).replace(/\p{Cf}/gu, ""));

/** Whether what is at `path`, from the root, is of a type that Muse versions. */
export function isVersionable(path: string, found: Pick<Stats, "isFile" | "isSymbolicLink">): boolean {
  return found.isFile() || (found.isSymbolicLink() && mayBeLink(path));
}

/** False if a link or a file stands where a folder above the path should be. */
export function liesInPlainFolders(root: string, path: string): boolean {
  return foldersAbove(path).every((folder) => statIfPresent(`${root}/${folder}`)?.isDirectory() ?? true);
}

/** The file or link at a path. Undefined for anything else, and for whatever lies behind a link. */
export function statWorkingFile(root: string, path: string): Stats | undefined {
  const stats = liesInPlainFolders(root, path) ? statIfPresent(`${root}/${path}`) : undefined;
  return stats !== undefined && isVersionable(path, stats) ? stats : undefined;
}
