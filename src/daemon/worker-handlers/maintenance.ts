import { compact } from "../../core/operations/maintenance/compact.ts";
import { gc } from "../../core/operations/maintenance/gc.ts";
import { verify } from "../../core/operations/maintenance/verify.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["maintenance"]> = {
  verify: inWorktree(verify),
  compact: inWorktree(compact),
  gc: inWorktree(gc),
};
