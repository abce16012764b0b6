import { gc } from "../../core/operations/maintenance/gc.ts";
import { verify } from "../../core/operations/maintenance/verify.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["maintenance"]> = {
  verify: inWorkspace(verify),
  gc: inWorkspace(gc),
};
