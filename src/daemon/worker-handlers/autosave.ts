import { diffCheckpoints, listCheckpoints } from "../../core/operations/autosave/browse.ts";
import { recordCheckpoint } from "../../core/operations/autosave/record.ts";
import { restoreCheckpoint } from "../../core/operations/autosave/restore.ts";
import { autosaveUsage } from "../../core/operations/autosave/usage.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["autosave"]> = {
  "autosave.now": inWorktree(recordCheckpoint),
  "autosave.list": inWorktree(listCheckpoints),
  "autosave.diff": inWorktree(diffCheckpoints),
  "autosave.restore": inWorktree(restoreCheckpoint),
  "autosave.usage": inWorktree(autosaveUsage),
};
