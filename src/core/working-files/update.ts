import { readStage } from "../repository/stage.ts";
import { type FileChange, wouldOverwrite } from "../transaction/file-planner.ts";
import type { Transaction } from "../transaction/transaction.ts";

/**
 * Plans changes to working files. Staged content is unsaved work too, and a staged entry left behind would undo the
 * change at the next commit, so one at a changed path blocks the command, or is dropped when that is forced.
 */
export function updateFiles(tx: Transaction, changes: readonly FileChange[], force = false): void {
  const stage = new Map(readStage(tx));
  const staged = changes.filter(({ path }) => stage.has(path));
  const blocked = staged.filter(
    (change) => !force && !change.force && stage.get(change.path)?.object_id !== (change.after?.id ?? ""),
  );
  if (blocked.length > 0) throw wouldOverwrite(blocked.map(({ path }) => path));
  tx.files.add(force ? changes.map((change) => ({ ...change, force })) : changes);
  for (const { path } of staged) stage.delete(path);
  if (staged.length > 0) tx.writeStage(stage);
}
