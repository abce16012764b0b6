import { AutosaveStore } from "../../autosave/store.ts";
import { chooseCheckpoint, treeAt, workingTree } from "../../autosave/versions.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { foldersAbove } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { diffTrees } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import { transact } from "../../transaction/transaction.ts";
import { record } from "./record.ts";

interface RestoreOptions {
  readonly checkpoint?: string;
  readonly paths?: readonly string[];
}

/**
 * Restores working files from a checkpoint. HEAD and the stage do not change. Untracked files are kept, unless they
 * block a restored path.
 */
export function restoreCheckpoint(ctx: OperationContext, { checkpoint: typed, paths = [] }: RestoreOptions) {
  const { repo } = ctx;
  const selected = pathspec(ctx, paths);
  const store = new AutosaveStore(repo, ctx.task);
  return store.locked(() =>
    transact(ctx, "autosave restore", async (tx) => {
      const all = store.checkpoints();
      const working = await workingTree(ctx, selected);
      const checkpoint = chooseCheckpoint(all, typed, paths, selected, working.tree);
      const target = treeAt(repo, all, checkpoint);
      const known = [...target.files.keys(), ...working.base.files.keys()];
      const unmatched = paths.find((text) => !known.some(pathspec(ctx, [text])));
      if (unmatched !== undefined) {
        const hint = "`muse autosave list PATH` shows the checkpoints that saved a file.";
        throw refusal("unknown-path", `${unmatched} is not in checkpoint ${checkpoint.number}.`, hint);
      }
      const differences = diffTrees(working.tree, target).filter(({ path }) => selected(path));
      const inTheWay = displacedBy(differences.flatMap(({ path, after }) => (after === null ? [] : path)));
      const isNewWork = ({ path, after }: (typeof differences)[number]) =>
        after === null && !working.base.files.has(path) && !inTheWay(path);
      const changes = differences.filter((change) => !isNewWork(change));

      if (changes.length > 0 && checkpoint.branch !== readHead(tx).branch) {
        const place = checkpoint.branch === null ? "a detached HEAD" : `the branch "${checkpoint.branch}"`;
        ctx.task.warn(
          `Checkpoint ${checkpoint.number} was made on ${place}, so these are the files as they were there.`,
        );
      }
      // Record a checkpoint first. `undo` could also bring back what is overwritten, but a checkpoint can be found long
      // afterwards.
      if (changes.length > 0) await record(ctx, store, false);
      for (const { after } of changes) if (after !== null) store.copyToRepository(after.id);
      tx.command = `autosave restore ${[checkpoint.number, ...paths].join(" ")}`;
      tx.files.add(changes.map((change) => ({ ...change, before: null, force: true })));
      return {
        checkpoint: checkpoint.number,
        at: checkpoint.at,
        paths: changes.map(({ path }) => path),
        left: differences.filter(isNewWork).map(({ path }) => path),
      };
    }),
  );
}

/**
 * Returns a test for files that block the restored paths: a file where a folder is needed, or one inside a folder where
 * a file is needed.
 */
function displacedBy(restored: readonly string[]): (path: string) => boolean {
  const [files, folders] = [new Set(restored), new Set(restored.flatMap(foldersAbove))];
  return (path) => folders.has(path) || foldersAbove(path).some((folder) => files.has(folder));
}
