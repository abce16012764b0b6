import { shortId } from "../../common/abbreviate.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { refusal } from "../errors.ts";
import { editTree, entryOf, sameEntry, type Tree } from "../model/tree.ts";
import { readHead } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { parseDate } from "../time.ts";
import { captureWorktree } from "../working-files/capture.ts";
import { applyToOverlay, type Checkpoint, type Overlay, overlayAfter } from "./checkpoint.ts";

const SEE_LIST = "`muse autosave list` shows the checkpoints.";

/** Finds a checkpoint by its number, or the last one at or before a time. */
export function findCheckpoint(all: readonly Checkpoint[], typed: string): Checkpoint {
  const time = /^\d+$/.test(typed) ? null : parseDate(typed).last;
  const found = all.findLast(({ number, at }) => (time === null ? number === Number(typed) : Date.parse(at) <= time));
  if (found !== undefined) return found;
  const cause = time === null ? `There is no checkpoint ${typed}.` : "No checkpoint is as old as that.";
  const [oldest] = all;
  throw refusal("unknown-checkpoint", oldest ? `${cause} The oldest is number ${oldest.number}.` : cause, SEE_LIST);
}

/**
 * The checkpoint that was named. By default, the newest one that saved a selected file and differs from `current` in
 * it.
 */
export function chooseCheckpoint(
  all: readonly Checkpoint[],
  typed: string | undefined,
  paths: readonly string[],
  selected: (path: string) => boolean,
  current: Tree,
): Checkpoint {
  if (typed !== undefined) return findCheckpoint(all, typed);
  const overlay: Overlay = new Map();
  const differing = all.filter(({ files }) =>
    applyToOverlay(overlay, files).some(
      ({ path, after }) => selected(path) && after !== null && !sameEntry(after, entryOf(current, path)),
    ),
  );
  const found = differing.at(-1);
  if (found !== undefined) return found;
  const files = paths.length === 0 ? "the files" : paths.join(" or ");
  throw refusal(
    "unknown-checkpoint",
    `No checkpoint holds another version of ${files}.`,
    all.length === 0 ? "There are none yet. `muse autosave status` says whether it is on." : SEE_LIST,
    "`muse checkout -- FILE` brings back the committed version.",
  );
}

/** The whole working tree as it was at a checkpoint. */
export function treeAt(repo: Repository, all: readonly Checkpoint[], { number, head }: Checkpoint): Tree {
  if (head !== null && !repo.commits.has(head)) {
    throw refusal(
      "unknown-revision",
      `Checkpoint ${number} was made on the commit ${shortId(head)}, which is gone.`,
      "Fetch that commit from another copy of the repository.",
    );
  }
  const entries = overlayAfter(all.filter((checkpoint) => checkpoint.number <= number)).values();
  return editTree(
    repo.treeOf(head),
    [...entries].map(({ path, saved }) => ({ path, after: saved })),
  );
}

/** The current working tree. Only the selected files are read, so only they are sure to be right. */
export async function workingTree(ctx: OperationContext, selected: (path: string) => boolean) {
  const { base, changes } = await captureWorktree(ctx, readHead(ctx.repo).commitId, { store: false, only: selected });
  return { base, changes, tree: editTree(base, changes) };
}
