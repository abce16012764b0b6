import { relative } from "node:path";
import { statIfPresent } from "./disk/files.ts";
import { foldersAbove, isWithin } from "./disk/paths.ts";
import { fnmatch } from "./fnmatch.ts";
import { readHead } from "./storage/refs.ts";
import { pathFromRoot, type Workspace } from "./workspace.ts";

/** Tests paths against what the user typed: files, folders or globs, from their folder. Nothing typed selects all. */
export function pathspec(
  ws: Pick<Workspace, "repo" | "caller">,
  typed: readonly string[] = [],
): (path: string) => boolean {
  const specs = typed.map((text) => pathFromRoot(ws, text));
  const globs = specs.filter((_, at) => /[*?[]/.test(typed[at] ?? "")).map((spec) => globOf(ws, spec));
  return (path) =>
    specs.length === 0 || specs.some((spec) => isWithin(path, spec)) || globs.some((glob) => fnmatch(glob, path));
}

/** The caller's own folders are names and not patterns, though they be called `Song [final]`. */
function globOf(ws: Pick<Workspace, "repo" | "caller">, spec: string): string {
  const here = `${relative(ws.repo.root, ws.caller.cwd)}/`;
  const shared = foldersAbove(here).findLast((folder) => isWithin(spec, folder)) ?? "";
  return shared.replace(/[*?[]/g, "[$&]") + spec.slice(shared.length);
}

/** Whether an operand that is no revision names something on disk or in HEAD, and so counts as a path, as in git. */
export function namesAPath(ws: Pick<Workspace, "repo" | "caller">, typed: string): boolean {
  if (statIfPresent(`${ws.repo.root}/${pathFromRoot(ws, typed)}`) !== undefined) return true;
  return [...ws.repo.treeOf(readHead(ws.repo).commitId).files.keys()].some(pathspec(ws, [typed]));
}
