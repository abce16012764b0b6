import { cpSync, renameSync, rmSync, statSync, unlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import type { OperationContext } from "../../context/operation-context.ts";
import { formatJson, parseJson } from "../../disk/documents.ts";
import {
  filesBelow,
  listIfPresent,
  makeFolders,
  pruneEmptyFolders,
  readIfPresent,
  statIfPresent,
} from "../../disk/files.ts";
import { hashFile } from "../../disk/hash-file.ts";
import { isSafePath } from "../../disk/paths.ts";
import { messageOf, refusal, systemCode } from "../../errors.ts";
import { kindAt, kindOfMode } from "../../model/entry-kind.ts";
import type { Tree } from "../../model/tree.ts";
import { type Registration, trashNoteSchema, writeLink } from "../../repository/linked-worktrees.ts";
import { formatHead, type Head, readHead } from "../../repository/refs.ts";
import { Repository } from "../../repository/repository.ts";
import { statWorkingFile } from "../../repository/working-paths.ts";
import { populate, requireVacant } from "./populate.ts";

// A removed worktree is moved under `.muse` and not deleted, so that `undo` can bring back even its ignored files.

const KEPT_MS = 30 * 86_400_000;

const trashFolder = (repo: Repository) => join(repo.sharedDir, "removed-worktrees");
const ownerOf = (repo: Repository) => String(statSync(repo.sharedDir).ino);

function trashPathsOf(repo: Repository, id: string) {
  const folder = join(trashFolder(repo), id);
  return { folder, note: join(folder, "note.json"), files: join(folder, "files") };
}

/** Takes a linked worktree's folder away. The caller holds the lock. */
export async function moveToTrash({ repo, task }: OperationContext, path: string, id: string): Promise<void> {
  const head = readHead(new Repository(path));
  const tree = repo.treeOf(head.commitId);
  const { folder, note, files } = trashPathsOf(repo, id);
  const writeNote = (committed: readonly string[]) => {
    repo.disk.write(note, formatJson({ version: 1, owner: ownerOf(repo), path, ...head, committed }));
    return repo.flush();
  };
  // An interrupted move may have left a folder here. It could hold the only copy of something, so it is set aside to
  // expire.
  if (statIfPresent(folder) !== undefined) renameSync(folder, `${folder}-${Date.now()}`);
  await writeNote([]);
  await moveFolder(repo, path, files);
  try {
    // The files are compared after the move, when no editor can save into the folder any more.
    const committed = [...tree.files.keys()].filter((name) => isAsCommitted(files, tree, name));
    await writeNote(committed);
    for (const name of committed) {
      unlinkSync(`${files}/${name}`);
      pruneEmptyFolders(dirname(`${files}/${name}`), files);
    }
  } catch (error) {
    task.warn(`Not all of the worktree's space could be freed yet: ${messageOf(error)}`);
  }
}

function isAsCommitted(root: string, tree: Tree, path: string): boolean {
  const file = `${root}/${path}`;
  if (!isSafePath(path) || statWorkingFile(root, path) === undefined) return false;
  const { id, mode } = hashFile(file);
  return id === tree.files.get(path) && kindOfMode(mode) === kindAt(tree.kinds, path);
}

/** Puts a removed worktree back, on the HEAD that `resume` picks for it. The caller holds the lock. */
export async function restoreFromTrash(
  ctx: OperationContext,
  { path, id = "" }: Registration,
  resume: (was: Head) => Head,
) {
  const { repo } = ctx;
  const { folder, note: noteFile, files } = trashPathsOf(repo, id);
  const text = statIfPresent(files)?.isDirectory() ? readIfPresent(noteFile)?.toString() : undefined;
  const note = text === undefined ? null : parseJson(text, trashNoteSchema, noteFile);
  if (note?.owner !== ownerOf(repo) || note.path !== path || (note.commitId && !repo.commits.has(note.commitId))) {
    const fate =
      note === null ? "are no longer kept" : `cannot be put back. Those that no commit holds are in ${files}`;
    ctx.task.warn(`The files of ${path} ${fate}. \`muse worktree prune\` takes it off the list.`);
    return;
  }
  requireVacant(path);
  const dropped = note.committed.filter((name) => statWorkingFile(files, name) === undefined);
  populate(ctx, files, repo.treeOf(note.commitId), dropped);
  repo.disk.write(join(files, ".muse", "HEAD"), formatHead(resume(note)));
  writeLink(repo, files, id);
  await repo.flush();
  makeFolders(dirname(path), repo.disk.umask);
  await moveFolder(repo, files, path);
  rmSync(folder, { recursive: true });
}

/** Deletes the files of removed worktrees, and returns the number of worktrees. */
export function emptyTrash(repo: Repository, which: "all" | "expired", dryRun = false): number {
  if (!statIfPresent(trashFolder(repo))?.isDirectory()) return 0;
  const due = listIfPresent(trashFolder(repo))
    .map(({ name }) => trashPathsOf(repo, name))
    .filter(({ note }) => which === "all" || Date.now() - (statIfPresent(note)?.mtimeMs ?? 0) > KEPT_MS);
  if (!dryRun) for (const { folder } of due) rmSync(folder, { recursive: true, force: true });
  return due.length;
}

async function moveFolder({ disk }: Repository, from: string, to: string): Promise<void> {
  try {
    renameSync(from, to);
  } catch (error) {
    if (systemCode(error) === "EBUSY") throw refusal("path-blocked", `${from} is a mount point.`, "Unmount it first.");
    if (systemCode(error) !== "EXDEV") throw error;
    cpSync(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    for (const file of filesBelow(to)) disk.markForFlush(join(to, file));
    await disk.flush();
    rmSync(from, { recursive: true });
  }
}
