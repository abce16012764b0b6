import { subjectOf } from "../../common/abbreviate.ts";
import type { OperationContext } from "../context/operation-context.ts";
import { listPaths, MuseError, refusal } from "../errors.ts";
import { isId } from "../model/ids.ts";
import { branchInHead, readHead } from "../repository/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { entryOfState } from "./file-planner.ts";
import { type Operation, operationNumbers, readOperation } from "./operation-log.ts";
import { unpackRecord } from "./plan.ts";
import { type Transaction, transact } from "./transaction.ts";

export type Direction = "undo" | "redo";

/** Takes back the latest operation, or for `redo` the latest undo. Either is itself an operation in the log. */
export function reverseLatest(ctx: OperationContext, direction: Direction, { force }: { readonly force?: boolean }) {
  return transact(ctx, direction, (tx) => {
    const target = latestReversible(ctx.repo, direction);
    if (target === null)
      throw refusal(
        `nothing-to-${direction}`,
        `There is nothing to ${direction}.`,
        "`muse op log` lists what was done.",
      );
    const command = target.reverses === undefined ? target.command : target.command.replace(/^(undo|redo): /, "");
    tx.command = `${direction}: ${command}`;
    tx.reverses = { as: direction, operation: target.number };
    restoreRecords(tx, target, force === true);
    tx.files.add(
      target.files.map(({ path, before, after }) => ({
        path,
        before: entryOfState(after),
        after: entryOfState(before),
        mode: before?.mode,
        force,
      })),
    );
    const { branch, commitId } = readHead(tx);
    return {
      action: direction,
      operation: target.number,
      command,
      branch,
      commit_id: commitId,
      paths: target.files.map(({ path }) => path),
    };
  });
}

/**
 * The operation that `undo` or `redo` should reverse. Walking back through the log, it skips each earlier reversal in
 * the same direction, along with everything back to the operation that it reversed.
 */
function latestReversible(repo: Repository, direction: Direction): Operation | null {
  let operation = readOperation(repo, operationNumbers(repo)[0] ?? 0);
  while (operation?.reverses?.as === direction) {
    operation = readOperation(repo, Math.min(operation.reverses.operation, operation.number) - 1);
  }
  // Anything can be undone, but only an undo can be redone.
  if (direction === "redo" && operation?.reverses?.as !== "undo") return null;
  return operation;
}

function restoreRecords(tx: Transaction, target: Operation, force: boolean): void {
  const headBefore = readHead(tx).commitId;
  const moved = [];
  for (const { name, before, after } of target.records) {
    const [current, wanted] = [tx.readRecord(name), unpackRecord(tx.repo, before)];
    if (current !== unpackRecord(tx.repo, after) && current !== wanted) moved.push(`.muse/${name}`);
    tx.writeRecord(name, wanted);
    const branch = branchInHead(name);
    const idIn = (text: string | null) => (text !== null && isId(text.trim()) ? text.trim() : null);
    if (branch !== null && current !== wanted) tx.log(branch, idIn(current), idIn(wanted), subjectOf(tx.command));
  }
  // The files to restore belong to the HEAD that the operation left. Another program may have moved HEAD since.
  if (target.head !== headBefore && target.files.length > 0) moved.push("HEAD");
  if (moved.length > 0 && !force) {
    throw new MuseError({
      code: "ref-moved",
      message: `Another program or worktree has changed these since "${target.command}":${listPaths([...new Set(moved)])}`,
      hints: ["Nothing was changed. --force goes ahead, and can itself be taken back."],
      data: { records: moved },
    });
  }
  const headAfter = readHead(tx).commitId;
  if (headAfter !== headBefore) tx.log(null, headBefore, headAfter, subjectOf(tx.command));
}
