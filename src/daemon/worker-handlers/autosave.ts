import { diffCheckpoints, listCheckpoints } from "../../core/operations/autosave/browse.ts";
import { recordCheckpoint } from "../../core/operations/autosave/record.ts";
import { restoreCheckpoint } from "../../core/operations/autosave/restore.ts";
import { autosaveUsage } from "../../core/operations/autosave/usage.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["autosave"]> = {
  "autosave.now": inWorkspace(recordCheckpoint),
  "autosave.list": inWorkspace(listCheckpoints),
  "autosave.diff": inWorkspace(diffCheckpoints),
  "autosave.restore": inWorkspace(restoreCheckpoint),
  "autosave.usage": inWorkspace(autosaveUsage),
};
