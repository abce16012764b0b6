import type { OperationContext } from "../../context/operation-context.ts";
import { operationNumbers, readOperation } from "../../transaction/operation-log.ts";
import { type Direction, reverseLatest } from "../../transaction/reverse.ts";
import { followRegistration, type Open } from "../linked-worktrees/remove.ts";

/** `muse undo` and `muse redo`. */
export async function undoOrRedo(
  ctx: OperationContext,
  open: Open,
  direction: Direction,
  options: { readonly force?: boolean },
) {
  const reversed = await reverseLatest(ctx, direction, options);
  await followRegistration(ctx, open, reversed, options.force === true);
  return reversed;
}

export function operationLog({ repo }: OperationContext, { limit = 50 }: { readonly limit?: number }) {
  const operations = operationNumbers(repo)
    .slice(0, limit)
    .flatMap((number) => readOperation(repo, number) ?? []);
  return operations.map(({ number, command, author, at, reverses, files, records }) => ({
    operation: number,
    command,
    author,
    at,
    reverses: reverses?.operation ?? null,
    files_changed: files.length,
    records: records.map(({ name }) => name),
  }));
}
