import { join } from "node:path";
import * as z from "zod";
import { parseJson } from "../disk/documents.ts";
import { makeFolders, readIfPresent, replaceFile } from "../disk/files.ts";
import type { Repository } from "../repository/repository.ts";

const settingsSchema = z.object({
  version: z.literal(1),
  /** How long a file must have been left alone. */
  quiet_ms: z.int().positive(),
  max_bytes: z.int().positive(),
});

export type AutosaveSettings = z.output<typeof settingsSchema>;

const DEFAULTS: AutosaveSettings = { version: 1, quiet_ms: 1000, max_bytes: 2 ** 30 };

export const autosaveFolder = (repo: Repository) => join(repo.ownDir, "local", "autosave");

const settingsFile = (repo: Repository) => join(autosaveFolder(repo), "settings.json");

export function readAutosaveSettings(repo: Repository): AutosaveSettings {
  const text = readIfPresent(settingsFile(repo))?.toString();
  return text === undefined ? DEFAULTS : parseJson(text, settingsSchema, settingsFile(repo));
}

export function changeAutosaveSettings(repo: Repository, given: Partial<AutosaveSettings>): void {
  const old = readAutosaveSettings(repo);
  const settings = { ...old, quiet_ms: given.quiet_ms ?? old.quiet_ms, max_bytes: given.max_bytes ?? old.max_bytes };
  makeFolders(autosaveFolder(repo), repo.disk.umask);
  replaceFile(settingsFile(repo), `${JSON.stringify(settings)}\n`, repo.disk.fileMode);
}
