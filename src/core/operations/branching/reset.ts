import { shortId } from "../../../common/abbreviate.ts";
import type { OperationContext } from "../../context/operation-context.ts";
import { namesAPath } from "../../context/pathspec.ts";
import { refusal } from "../../errors.ts";
import { isUnknownRevision, resolveRevision } from "../../history/revision.ts";
import { requireIdle } from "../../merge/pending.ts";
import { diffTrees, editTree, type Tree } from "../../model/tree.ts";
import { readHead } from "../../repository/refs.ts";
import { readStage, type Stage, stagedEdits } from "../../repository/stage.ts";
import { timestamp } from "../../time.ts";
import { transact } from "../../transaction/transaction.ts";
import { discardAndSwitch } from "./discard.ts";

export interface ResetOptions {
  readonly ref?: string;
  readonly hard?: boolean;
  readonly soft?: boolean;
  readonly mixed?: boolean;
  readonly force?: boolean;
}

export function reset(ctx: OperationContext, { ref = "HEAD", hard = false, soft, mixed, force = false }: ResetOptions) {
  if ([hard, soft, mixed].filter(Boolean).length > 1) throw refusal("usage", "Give one of soft, mixed and hard.");
  const mode = hard ? "hard" : mixed ? "mixed" : "soft";
  return transact(ctx, `reset ${hard ? "--hard " : ""}${ref}`, async (tx) => {
    const { repo } = ctx;
    const { branch, commitId } = readHead(tx);
    const target = resolveTarget(ctx, ref);
    const stage = readStage(tx);
    if (hard) await discardAndSwitch(ctx, tx, repo.treeOf(target), force);
    else requireIdle(tx);
    if (mixed) tx.writeStage(new Map());
    if (mode === "soft" && stage.size > 0 && target !== commitId) {
      tx.writeStage(restaged(stage, repo.treeOf(commitId), repo.treeOf(target)));
      if (!soft) ctx.task.warn("A reset is soft by default, so the stage is kept. `muse reset --mixed` unstages.");
    }
    tx.advanceHead(target, `reset (${mode}): moving to ${shortId(target)}`);
    return { action: "reset" as const, branch, previous_commit: commitId, new_commit: target, hard };
  });
}

function resolveTarget(ctx: OperationContext, ref: string): string {
  try {
    return resolveRevision(ctx.repo, ref);
  } catch (error) {
    if (!isUnknownRevision(error) || !namesAPath(ctx, ref)) throw error;
    const hint = "`muse restore --staged PATH` unstages a file, and `muse restore PATH` throws away its edits.";
    throw refusal("unknown-revision", `"${ref}" is a path, not a commit.`, hint);
  }
}

/**
 * The stage after HEAD has moved. The stage lists differences from HEAD, so for a commit to record the same files as
 * before, it has to include the changes between the old HEAD and the new.
 */
function restaged(stage: Stage, oldHead: Tree, newHead: Tree): Stage {
  const changes = diffTrees(newHead, editTree(oldHead, stagedEdits(stage)));
  return new Map(
    changes.map(({ path, before, after }) => [
      path,
      {
        staged_at: timestamp(),
        ...stage.get(path),
        object_id: after?.id ?? "",
        mode: after === null ? "D" : before === null ? "A" : "M",
      },
    ]),
  );
}
