import type { OperationContext } from "../../context/operation-context.ts";
import { pathFromRoot } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { hashFile, holds } from "../../disk/hash-file.ts";
import { isWithin, sortedPaths } from "../../disk/paths.ts";
import { listPaths, MuseError, refusal } from "../../errors.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import type { Tree } from "../../model/tree.ts";
import { entryOf } from "../../model/tree.ts";
import { statWorkingFile } from "../../repository/working-paths.ts";
import { wouldOverwrite } from "../../transaction/file-planner.ts";
import { transact } from "../../transaction/transaction.ts";
import { nextCommit } from "./next-commit.ts";

export interface RemoveOptions {
  readonly paths: readonly string[];
  readonly recursive?: boolean;
  /** Leaves the working files. */
  readonly cached?: boolean;
  readonly force?: boolean;
  readonly dry_run?: boolean;
}

/** Removes tracked files, and stages that. */
export async function removeFiles(ctx: OperationContext, options: RemoveOptions) {
  const { repo } = ctx;
  const { cached, force, dry_run = false } = options;
  const removed = await transact(ctx, `rm ${options.paths.join(" ")}`, async (tx) => {
    const next = await nextCommit(ctx, tx);
    const paths = trackedAmong(ctx, next.tree, options);
    const holdsWork = (path: string) => {
      const saved = next.saved.files.get(path);
      const onDisk = statWorkingFile(repo.root, path) && hashFile(`${repo.root}/${path}`, ctx.task);
      return onDisk !== undefined && (next.tree.files.get(path) !== saved || !holds(onDisk, saved));
    };
    const edited = cached || force ? [] : paths.filter(holdsWork);
    if (edited.length > 0) {
      const hints = ["--cached keeps the files. --force removes them, and `muse undo` brings them back."];
      throw new MuseError({
        ...wouldOverwrite(edited).facts,
        message: `These hold work that is not committed:${listPaths(edited)}`,
        hints,
      });
    }
    if (dry_run) return paths;
    if (!cached) tx.files.add(paths.map((path) => ({ path, before: entryOf(next.saved, path), after: null, force })));
    next.record(paths.map((path) => ({ path, after: null })));
    return paths;
  });
  const rules = cached ? IgnoreRules.read(repo, ctx.ignoreDefaults) : null;
  const returning = removed.filter((path) => rules?.matchPath(path) === null);
  if (returning.length > 0) {
    ctx.task.warn(
      `No rule ignores these, so a later commit of the working tree will add them again:${listPaths(returning)}`,
    );
  }
  return { removed, dry_run };
}

function trackedAmong(ctx: OperationContext, tree: Tree, { paths, recursive }: RemoveOptions): string[] {
  const known = [...tree.files.keys()];
  for (const typed of paths) {
    const path = pathFromRoot(ctx, typed);
    if (tree.files.has(path)) continue;
    if (!known.some(pathspec(ctx, [typed]))) {
      throw refusal("unknown-path", `${typed} is not tracked.`, "Nothing was removed. `muse clean` removes new files.");
    }
    if (!recursive && known.some((other) => isWithin(other, path))) {
      throw refusal("usage", `${typed} is a folder.`, "Give -r to remove all that is tracked in it.");
    }
  }
  return sortedPaths(known.filter(pathspec(ctx, paths)));
}
