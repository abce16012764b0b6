// The settings that hold for a user in every folder.
import { join } from "node:path";
import { badSettings } from "../disk/documents.ts";
import { makeFolders, replaceFile } from "../disk/files.ts";
import { fileWith, type Setting, valuesIn } from "./config.ts";

export const COMPACT_KEY = "init.compact";
export const DEFAULT_BRANCH_KEY = "init.defaultbranch";

export const userSettingsFile = (configDir: string) => join(configDir, "config.toml");

/** Keys are in lower case, however they were written. */
export function readUserSettings(configDir: string): Map<string, string> {
  return new Map(Array.from(valuesIn(userSettingsFile(configDir)), ([key, value]) => [key.toLowerCase(), value]));
}

export function changeUserSetting(configDir: string, setting: Setting): void {
  const file = userSettingsFile(configDir);
  const spellings = [...valuesIn(file).keys()].filter((key) => key.toLowerCase() === setting.key.join("."));
  const text = fileWith(file, [...spellings.map((key) => ({ key: [key], value: null })), setting]);
  makeFolders(configDir, 0o077);
  replaceFile(file, text, 0o600);
}

/** Reads a truth value as git does. Null if the text is none. */
export function parseTruth(text: string): boolean | null {
  return /^(true|yes|on|1)$/i.test(text) ? true : /^(false|no|off|0)$/i.test(text) ? false : null;
}

/** Whether a new repository is compact unless its command says otherwise. */
export function startsCompact(configDir: string): boolean {
  const value = parseTruth(readUserSettings(configDir).get(COMPACT_KEY) ?? "false");
  if (value === null) throw badSettings(userSettingsFile(configDir), `${COMPACT_KEY} must be true or false`);
  return value;
}
