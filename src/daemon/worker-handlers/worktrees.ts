import type { Workspace } from "../../core/context/operation-context.ts";
import { IgnoreRules } from "../../core/ignore/rules.ts";
import { addWorktree } from "../../core/operations/linked-worktrees/add.ts";
import { listWorktrees, pruneWorktrees, repairWorktrees } from "../../core/operations/linked-worktrees/registry.ts";
import { removeWorktree } from "../../core/operations/linked-worktrees/remove.ts";
import { clean } from "../../core/operations/repository/clean.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

const ignoreRules = ({ repo }: Workspace) => IgnoreRules.read(repo.root, repo.domain, ignoreDefaultsOf(repo.domain));

export const handlers: Handlers<Areas["worktrees"]> = {
  "worktree.add": inWorkspace((ws, params) => addWorktree(ws, ignoreRules(ws), params)),
  "worktree.list": inWorkspace(listWorktrees),
  "worktree.remove": (params, call) => removeWorktree(call.workspace(), call.workspace, params),
  "worktree.prune": inWorkspace(pruneWorktrees),
  "worktree.repair": inWorkspace(repairWorktrees),
  clean: inWorkspace((ws, params) => clean(ws, ignoreRules(ws), params)),
};
