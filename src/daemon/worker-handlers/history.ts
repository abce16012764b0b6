import { commit, commitDraft } from "../../core/operations/history/commit.ts";
import { diff } from "../../core/operations/history/diff.ts";
import { log } from "../../core/operations/history/log.ts";
import { reflog, reflogRefs } from "../../core/operations/history/reflog.ts";
import { show } from "../../core/operations/history/show.ts";
import { operationLog, undoOrRedo } from "../../core/operations/history/undo.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["history"]> = {
  commit: inWorktree(commit),
  "commit.draft": inWorktree(commitDraft),
  log: inWorktree(log),
  diff: inWorktree(diff),
  show: inWorktree(show),
  reflog: inWorktree(reflog),
  "reflog.refs": inWorktree(reflogRefs),
  undo: (params, call) => undoOrRedo(call.openContext(), call.openContext, "undo", params),
  redo: (params, call) => undoOrRedo(call.openContext(), call.openContext, "redo", params),
  "op.log": inWorktree(operationLog),
};
