import { exportSide, listConflicts } from "../../core/operations/merging/export-side.ts";
import { merge } from "../../core/operations/merging/merge.ts";
import { cherryPick, revert } from "../../core/operations/merging/pick.ts";
import { rebase } from "../../core/operations/merging/rebase.ts";
import * as rerere from "../../core/operations/merging/rerere.ts";
import { resolve, resolveFromFile } from "../../core/operations/merging/resolve.ts";
import * as stash from "../../core/operations/merging/stash.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["merging"]> = {
  merge: inWorktree(merge),
  rebase: inWorktree(rebase),
  "cherry-pick": inWorktree(cherryPick),
  revert: inWorktree(revert),
  resolve: inWorktree(resolve),
  "resolve.export": (params, call) => exportSide(call.openContext(), params, (bytes) => call.output(bytes)),
  "resolve.import": inWorktree(resolveFromFile),
  "resolve.list": inWorktree(listConflicts),
  "stash.push": inWorktree(stash.stashPush),
  "stash.list": inWorktree(stash.stashList),
  "stash.show": inWorktree(stash.stashShow),
  "stash.pop": inWorktree((ctx, params) => stash.stashApply(ctx, "pop", params)),
  "stash.apply": inWorktree((ctx, params) => stash.stashApply(ctx, "apply", params)),
  "stash.drop": inWorktree(stash.stashDrop),
  "stash.clear": inWorktree(stash.stashClear),
  "rerere.list": inWorktree(rerere.rerereList),
  "rerere.status": inWorktree(rerere.rerereStatus),
  "rerere.apply": inWorktree(rerere.rerereApply),
  "rerere.record": inWorktree(rerere.rerereRecord),
  "rerere.forget": inWorktree(rerere.rerereForget),
  "rerere.clear": inWorktree(rerere.rerereClear),
  "rerere.gc": inWorktree(rerere.rerereGc),
};
