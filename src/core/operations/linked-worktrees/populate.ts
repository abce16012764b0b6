import { dirname } from "node:path";
import { defined } from "../../../common/defined.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { listIfPresent, makeFolders, statIfPresent } from "../../disk/files.ts";
import { checkPath, foldersAbove, isReservedName } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { kindAt, modeForKind } from "../../model/entry-kind.ts";
import type { Tree } from "../../model/tree.ts";
import { liesInPlainFolders, mayBeLink } from "../../repository/working-paths.ts";
import { extractFile } from "../../store/file-content.ts";

export function requireVacant(path: string): void {
  if (path.split("/").some(isReservedName)) {
    throw refusal("unsafe-path", `${path} lies inside a .muse or .git folder.`, "Choose another place.");
  }
  const stats = statIfPresent(path);
  const blocked = foldersAbove(path).some((folder) => statIfPresent(folder)?.isFile());
  if (!blocked && (stats === undefined || (stats.isDirectory() && listIfPresent(path).length === 0))) return;
  throw refusal("path-blocked", `Something is already at ${path}.`, "A worktree needs a new or empty folder.");
}

/**
 * Writes these files of a tree into a folder that is not a worktree yet. It overwrites nothing, and never writes
 * through a symlink.
 */
export function populate(
  { repo, task }: Pick<OperationContext, "repo" | "task">,
  root: string,
  tree: Tree,
  paths: readonly string[],
): void {
  const { disk, objects } = repo;
  for (const path of paths) checkPath(path);
  for (const [done, path] of paths.entries()) {
    task.progress("Writing files", done, paths.length);
    const file = `${root}/${path}`;
    if (!liesInPlainFolders(root, path) || statIfPresent(file) !== undefined) {
      throw refusal("name-collision", `Cannot write ${path}: another file of that version is in its way.`);
    }
    makeFolders(dirname(file), disk.umask);
    const mode = modeForKind(0o666, kindAt(tree.kinds, path)) & ~disk.umask;
    const destination = { file, mode, allowsLink: mayBeLink(path) };
    if (extractFile(objects, defined(tree.files.get(path)), destination, task)) disk.noteLink(file);
    disk.markForFlush(file);
  }
}
