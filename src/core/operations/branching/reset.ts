import { resolveRevision } from "../../history/revision.ts";
import { requireIdle } from "../../merge/pending.ts";
import { shortId } from "../../storage/ids.ts";
import { readHead } from "../../storage/refs.ts";
import { transact } from "../../transaction/transaction.ts";
import type { Workspace } from "../../workspace.ts";
import { discardAndSwitch } from "../../worktree/discard.ts";

export function reset(
  ws: Workspace,
  { ref = "HEAD", hard = false, force = false }: { ref?: string; hard?: boolean; force?: boolean },
) {
  return transact(ws, `reset ${hard ? "--hard " : ""}${ref}`, async (tx) => {
    const { branch, commitId } = readHead(tx);
    const target = resolveRevision(ws.repo, ref);
    if (hard) await discardAndSwitch(ws, tx, ws.repo.treeOf(target), force);
    else requireIdle(tx);
    tx.advanceHead(target, `reset (${hard ? "hard" : "soft"}): moving to ${shortId(target)}`);
    return { action: "reset" as const, branch, previous_commit: commitId, new_commit: target, hard };
  });
}
