import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { foldersAbove, sortedPaths } from "../../disk/paths.ts";
import { readStage } from "../../repository/stage.ts";
import { transact } from "../../transaction/transaction.ts";

/** Drops entries from the stage, or all of them, and leaves the working tree alone. */
export function unstage(ctx: OperationContext, { paths = [] }: { readonly paths?: readonly string[] }) {
  ctx.repo.requireWorktree();
  return transact(ctx, "code reset", (tx) => {
    const stage = readStage(tx);
    const named = [...stage.keys()].filter(pathspec(ctx, paths));
    // If a file's removal is unstaged, a staged folder of the same name cannot stay. The same holds the other way
    // round.
    const back = new Set(named.filter((path) => stage.get(path)?.mode === "D"));
    const folders = new Set([...back].flatMap(foldersAbove));
    const crowded = [...stage].filter(
      ([path, { mode }]) =>
        mode === "A" && (folders.has(path) || foldersAbove(path).some((folder) => back.has(folder))),
    );
    const dropped = new Set([...named, ...crowded.map(([path]) => path)]);
    tx.writeStage(new Map([...stage].filter(([path]) => !dropped.has(path))));
    return { unstaged: sortedPaths(dropped) };
  });
}
