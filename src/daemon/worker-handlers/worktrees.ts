import { addWorktree } from "../../core/operations/linked-worktrees/add.ts";
import { listWorktrees, pruneWorktrees, repairWorktrees } from "../../core/operations/linked-worktrees/registry.ts";
import { removeWorktree } from "../../core/operations/linked-worktrees/remove.ts";
import { clean } from "../../core/operations/repository/clean.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["worktrees"]> = {
  "worktree.add": inWorktree(addWorktree),
  "worktree.list": inWorktree(listWorktrees),
  "worktree.remove": (params, call) => removeWorktree(call.openContext(), call.openContext, params),
  "worktree.prune": inWorktree(pruneWorktrees),
  "worktree.repair": inWorktree(repairWorktrees),
  clean: inWorktree(clean),
};
