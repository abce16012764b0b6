import { chmodSync, mkdirSync } from "node:fs";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { pruneEmptyFolders, statIfPresent } from "../../disk/files.ts";
import { foldersAbove, isWithin, parentOf, sortedPaths } from "../../disk/paths.ts";
import { listPaths, MuseError } from "../../errors.ts";
import { IgnoreRules, isSecret } from "../../ignore/rules.ts";
import { readInProgress } from "../../merge/pending.ts";
import { readHead } from "../../repository/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import { readStage } from "../../repository/stage.ts";
import { ATTRIBUTES_FILE, IGNORE_FILE } from "../../repository/starters.ts";
import { transact } from "../../transaction/transaction.ts";
import { walkWorktree } from "../../working-files/walk.ts";

export interface CleanOptions {
  readonly dry_run?: boolean;
  readonly force?: boolean;
  readonly directories?: boolean;
  readonly include_ignored?: boolean;
  readonly paths?: readonly string[];
}

/** Removes untracked files, having stored them for `undo`. */
export async function clean(ctx: OperationContext, options: CleanOptions) {
  const { repo } = ctx;
  const rules = IgnoreRules.read(repo, ctx.ignoreDefaults);
  const { dry_run = false, force, directories } = options;
  repo.requireWorktree();
  const report = ({ files, folders }: ReturnType<typeof findUntracked>) => ({
    dry_run,
    removed: files,
    removed_directories: directories ? folders : [],
  });
  if (dry_run || !force) {
    const result = report(findUntracked(ctx, rules, options));
    const paths = [...result.removed, ...result.removed_directories.map((folder) => `${folder}/`)];
    if (dry_run || paths.length === 0) return result;
    throw new MuseError({
      code: "needs-force",
      message: `These are not tracked:${listPaths(paths)}`,
      hints: ["Nothing was removed. --force removes them, and `muse undo` brings the files back."],
      data: { paths },
    });
  }

  const modes = new Map<string, number | undefined>();
  const untracked = await transact(ctx, "clean", (tx) => {
    const found = findUntracked(ctx, rules, options);
    tx.files.add(found.files.map((path) => ({ path, before: null, after: null, force: true })));
    for (const folder of new Set(found.files.flatMap(foldersAbove))) {
      modes.set(folder, statIfPresent(`${repo.root}/${folder}`)?.mode);
    }
    return found;
  });
  if (!directories && !options.paths?.length) warnOfNewFolders(ctx, untracked);
  if (!directories) restoreFolders(repo.root, modes);
  for (const folder of directories ? untracked.folders.toReversed() : []) {
    pruneEmptyFolders(`${repo.root}/${folder}`, `${repo.root}/${parentOf(folder)}`);
  }
  return report(untracked);
}

/** Warns about files removed from untracked folders, which git does not enter without -d. */
function warnOfNewFolders({ task }: OperationContext, { files, folders }: ReturnType<typeof findUntracked>): void {
  const emptied = new Set(files.map(parentOf));
  const named = folders.filter((folder) => emptied.has(folder)).map((folder) => `${folder}/`);
  if (named.length > 0) task.warn(`Unlike git, Muse also cleans inside untracked folders:${listPaths(named)}`);
}

/** Recreates the folders that the transaction removed by emptying them. Only `--directories` may remove folders. */
function restoreFolders(root: string, modes: ReadonlyMap<string, number | undefined>): void {
  for (const [folder, mode] of modes) {
    if (mode === undefined || statIfPresent(`${root}/${folder}`) !== undefined) continue;
    mkdirSync(`${root}/${folder}`);
    chmodSync(`${root}/${folder}`, mode & 0o7777);
  }
}

/** The untracked files, and the untracked folders that hold nothing else. */
function findUntracked(ctx: OperationContext, rules: IgnoreRules, { include_ignored = false, paths }: CleanOptions) {
  const { repo, caller, task } = ctx;
  const selected = pathspec(ctx, paths, ".");
  const tracked = trackedPaths(repo);
  const needed = new Set([...tracked].flatMap(foldersAbove));
  const files = [];
  const folders = [];
  for (const { path, kind, ignoredBy } of walkWorktree(repo.root, rules, task, include_ignored)) {
    const unwanted = selected(path) && (ignoredBy === null || (include_ignored && !isSecret(path)));
    if (unwanted && kind === "file" && !tracked.has(path)) files.push(path);
    else if (unwanted && kind === "folder" && !needed.has(path) && !isWithin(caller.cwd, `${repo.root}/${path}`)) {
      folders.push(path);
    } else needed.add(parentOf(path));
  }
  return { files: sortedPaths(files), folders: sortedPaths(folders) };
}

/** The paths in HEAD, the stage or a stopped merge, plus the rule files, which not every domain commits. */
function trackedPaths(repo: Repository): Set<string> {
  const pending = readInProgress(repo, repo.root)?.pending;
  return new Set([
    IGNORE_FILE,
    ATTRIBUTES_FILE,
    ...repo.treeOf(readHead(repo).commitId).files.keys(),
    ...readStage(repo).keys(),
    ...repo.treeOf(pending?.ours_commit ?? null).files.keys(),
    ...(pending?.result.map(({ path }) => path) ?? []),
    ...(pending?.conflicts.flatMap(({ path, aside }) => [path, aside ?? path]) ?? []),
  ]);
}
