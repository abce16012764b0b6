import { commit } from "../../core/operations/history/commit.ts";
import { diff } from "../../core/operations/history/diff.ts";
import { log } from "../../core/operations/history/log.ts";
import { reflog, reflogRefs } from "../../core/operations/history/reflog.ts";
import { show } from "../../core/operations/history/show.ts";
import { operationLog, undoOrRedo } from "../../core/operations/history/undo.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["history"]> = {
  commit: inWorkspace(commit),
  log: inWorkspace(log),
  diff: inWorkspace(diff),
  show: inWorkspace(show),
  reflog: inWorkspace(reflog),
  "reflog.refs": inWorkspace(reflogRefs),
  undo: (params, call) => undoOrRedo(call.workspace(), call.workspace, "undo", params),
  redo: (params, call) => undoOrRedo(call.workspace(), call.workspace, "redo", params),
  "op.log": inWorkspace(operationLog),
};
