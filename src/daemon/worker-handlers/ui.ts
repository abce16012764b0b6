import { rollConflict, rollDiff } from "../../plugins/midi/views/roll-files.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["ui"]> = {
  "roll.diff": inWorktree(rollDiff),
  "roll.conflict": inWorktree(rollConflict),
};
