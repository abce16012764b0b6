import { readAutosaveSettings } from "../../autosave/settings.ts";
import { AutosaveStore } from "../../autosave/store.ts";
import type { OperationContext } from "../../context/operation-context.ts";

export function autosaveUsage({ repo, task }: OperationContext) {
  const store = new AutosaveStore(repo, task);
  const { quiet_ms, max_bytes } = readAutosaveSettings(repo);
  const all = store.checkpoints();
  return { checkpoints: all.length, latest_at: all.at(-1)?.at ?? null, bytes: store.bytesOf(all), max_bytes, quiet_ms };
}
