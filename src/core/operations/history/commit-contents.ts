import { isDeepStrictEqual } from "node:util";
import type { OperationContext } from "../../context/operation-context.ts";
import { pathspec } from "../../context/pathspec.ts";
import { modeOf } from "../../disk/hash-file.ts";
import { byPath, checkPath } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import { kindOfMode } from "../../model/entry-kind.ts";
import { entryOf, sameEntry } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import type { Records } from "../../repository/repository.ts";
import type { Stage } from "../../repository/stage.ts";
import { readStage, stagedEdits } from "../../repository/stage.ts";
import { statWorkingFile } from "../../repository/working-paths.ts";
import type { Capture } from "../../working-files/capture.ts";
import { captureWorktree, dirtyState, treeWithKinds } from "../../working-files/capture.ts";
import { planAdd } from "../staging/add.ts";

export interface CommitSelection {
  /** Adds the edits to tracked files to the stage. */
  readonly all?: boolean;
  /** Takes these working files alone, and leaves the rest of the stage. */
  readonly paths?: readonly string[];
}

export interface Contents extends Capture {
  /** Whether it is the whole working tree. */
  readonly isWhole: boolean;
  /** What stays staged afterwards. */
  readonly stage: Stage;
}

/** What a commit records. Without `store`, files are only hashed. */
export async function contentsOf(
  ctx: OperationContext,
  records: Records,
  { all, paths = [] }: CommitSelection,
  store: boolean,
): Promise<Contents> {
  const { commitId } = readHead(records);
  const stage = readStage(records);
  if (all && paths.length > 0) throw refusal("usage", "--all takes no paths.", "Give one or the other.");
  if (!all && paths.length === 0) {
    const captured = await (stage.size > 0
      ? captureStage(ctx, commitId, stage)
      : captureWorktree(ctx, commitId, { store, rescan: "small" }));
    return { ...captured, isWhole: stage.size === 0, stage: new Map() };
  }
  // git refuses a path that matches nothing tracked. Here that is how a new file is named.
  const tracked = paths.length === 0 ? [] : [...ctx.repo.treeOf(commitId).files.keys(), ...stage.keys()];
  const fresh = paths.filter((typed) => !tracked.some(pathspec(ctx, [typed])));
  const takesNew = fresh.length === 0 ? undefined : pathspec(ctx, fresh);
  const next = [...(await planAdd(ctx, records, { paths, update: true, takesNew }, store)).stage];
  const selected = pathspec(ctx, paths);
  // Naming a file can also stage the removal of what it replaces.
  const chosen = new Map(next.filter(([path, entry]) => selected(path) || !isDeepStrictEqual(stage.get(path), entry)));
  return {
    ...(await captureStage(ctx, commitId, chosen)),
    isWhole: false,
    stage: new Map(next.filter(([path]) => !chosen.has(path))),
  };
}

/** The stage holds no modes, so a staged file takes the one that it has on disk. */
async function captureStage(ctx: OperationContext, commitId: string | null, stage: Stage): Promise<Capture> {
  const hasModes = (await dirtyState(ctx, commitId)).kinds !== null;
  const base = await treeWithKinds(ctx, commitId);
  const changes = stagedEdits(stage).map(({ path, after }) => {
    const before = entryOf(base, checkPath(path));
    const stats = hasModes && after !== null ? statWorkingFile(ctx.repo.root, path) : undefined;
    const kind = stats === undefined ? (before?.kind ?? "file") : kindOfMode(modeOf(stats));
    return { path, before, after: after && { id: after.id, kind } };
  });
  return { base, changes: changes.filter(({ before, after }) => !sameEntry(before, after)).sort(byPath) };
}
