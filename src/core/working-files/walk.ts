import type { Dirent } from "node:fs";
import { listIfPresent } from "../disk/files.ts";
import { childOf, isReservedName } from "../disk/paths.ts";
import { systemCode } from "../errors.ts";
import type { IgnoreMatch, IgnoreRules } from "../ignore/rules.ts";
import { isVersionable } from "../repository/working-paths.ts";
import type { Task } from "../task.ts";

export interface WalkEntry {
  readonly path: string;
  /** A link is a `file`. A `repository` is a folder that holds a `.muse` or a `.git`, and is not entered. */
  readonly kind: "file" | "folder" | "repository" | "other";
  /** Null unless it is ignored. */
  readonly ignoredBy: IgnoreMatch | null;
}

/** All that is in a working tree, tracked or not, with each folder after its contents. Links are not followed. */
export function walkWorktree(root: string, rules: IgnoreRules, task: Task, enterIgnored: boolean): WalkEntry[] {
  const found: WalkEntry[] = [];
  const visit = (folder: string, inherited: IgnoreMatch | null): WalkEntry["kind"] => {
    task.throwIfCancelled();
    const entries = listIfReadable(`${root}/${folder}`);
    if (entries === null) return "other";
    if (folder !== "" && entries.some(({ name }) => isReservedName(name))) return "repository";
    for (const entry of entries.filter(({ name }) => !isReservedName(name))) {
      const path = childOf(folder, entry.name);
      const ignoredBy = rules.matchName(folder, inherited, entry.name, entry.isDirectory());
      // A name that is not UTF-8 cannot be opened by the decoded name that the listing gives.
      const usable = !entry.name.includes("\ufffd");
      const entered = usable && entry.isDirectory() && (enterIgnored || !rules.prunes(path, ignoredBy));
      found.push({
        path,
        ignoredBy,
        kind: entered ? visit(path, ignoredBy) : usable && isVersionable(path, entry) ? "file" : "other",
      });
    }
    return "folder";
  };
  visit("", null);
  return found;
}

function listIfReadable(folder: string): Dirent[] | null {
  try {
    return listIfPresent(folder);
  } catch (error) {
    if (systemCode(error) === "EACCES") return null;
    throw error;
  }
}
