import { exportSide } from "../../core/operations/merging/export-side.ts";
import { merge } from "../../core/operations/merging/merge.ts";
import { cherryPick, revert } from "../../core/operations/merging/pick.ts";
import { rebase } from "../../core/operations/merging/rebase.ts";
import * as rerere from "../../core/operations/merging/rerere.ts";
import { resolve } from "../../core/operations/merging/resolve.ts";
import * as stash from "../../core/operations/merging/stash.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["merging"]> = {
  merge: inWorkspace(merge),
  rebase: inWorkspace(rebase),
  "cherry-pick": inWorkspace(cherryPick),
  revert: inWorkspace(revert),
  resolve: inWorkspace(resolve),
  "resolve.export": (params, call) => exportSide(call.workspace(), params, (bytes) => call.output(bytes)),
  "stash.push": inWorkspace(stash.stashPush),
  "stash.list": inWorkspace(stash.stashList),
  "stash.show": inWorkspace(stash.stashShow),
  "stash.pop": inWorkspace((ws, params) => stash.stashApply(ws, "pop", params)),
  "stash.apply": inWorkspace((ws, params) => stash.stashApply(ws, "apply", params)),
  "stash.drop": inWorkspace(stash.stashDrop),
  "stash.clear": inWorkspace(stash.stashClear),
  "rerere.list": inWorkspace(rerere.rerereList),
  "rerere.status": inWorkspace(rerere.rerereStatus),
  "rerere.apply": inWorkspace(rerere.rerereApply),
  "rerere.record": inWorkspace(rerere.rerereRecord),
  "rerere.forget": inWorkspace(rerere.rerereForget),
  "rerere.clear": inWorkspace(rerere.rerereClear),
  "rerere.gc": inWorkspace(rerere.rerereGc),
};
