import type { OperationContext } from "../../core/context/operation-context.ts";
import { IgnoreRules } from "../../core/ignore/rules.ts";
import { addWorktree } from "../../core/operations/linked-worktrees/add.ts";
import { listWorktrees, pruneWorktrees, repairWorktrees } from "../../core/operations/linked-worktrees/registry.ts";
import { removeWorktree } from "../../core/operations/linked-worktrees/remove.ts";
import { clean } from "../../core/operations/repository/clean.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

const ignoreRules = ({ repo }: OperationContext) => IgnoreRules.read(repo, ignoreDefaultsOf(repo.domain));

export const handlers: Handlers<Areas["worktrees"]> = {
  "worktree.add": inWorktree((ctx, params) => addWorktree(ctx, ignoreRules(ctx), params)),
  "worktree.list": inWorktree(listWorktrees),
  "worktree.remove": (params, call) => removeWorktree(call.openContext(), call.openContext, params),
  "worktree.prune": inWorktree(pruneWorktrees),
  "worktree.repair": inWorktree(repairWorktrees),
  clean: inWorktree((ctx, params) => clean(ctx, ignoreRules(ctx), params)),
};
