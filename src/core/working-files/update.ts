import { readStage } from "../repository/stage.ts";
import { type FileChange, wouldOverwrite } from "../transaction/file-planner.ts";
import type { Transaction } from "../transaction/transaction.ts";

/**
 * Plans changes to working files, taking the stage into account. A staged entry at a changed path is unsaved work, and
 * would also undo the change at the next commit. So it blocks the command, or is dropped if the change is forced.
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
