import { restore } from "../../core/operations/branching/restore.ts";
import { addResolving } from "../../core/operations/staging/add-resolving.ts";
import { moveFiles } from "../../core/operations/staging/move.ts";
import { removeFiles } from "../../core/operations/staging/remove.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["staging"]> = {
  add: inWorktree(addResolving),
  rm: inWorktree(removeFiles),
  mv: inWorktree(moveFiles),
  restore: inWorktree(restore),
};
