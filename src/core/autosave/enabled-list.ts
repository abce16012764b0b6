import { join } from "node:path";
import { readSettingsText } from "../disk/documents.ts";
import { makeFolders, replaceFile } from "../disk/files.ts";
import { refusal } from "../errors.ts";

// Whether autosave is on is a setting of the user and not of the repository, so that a copied repository does not start
// it.

export const enabledListFile = (configDir: string) => join(configDir, "autosave");

/** The roots of the worktrees that this user has turned autosave on for. */
export function readEnabledList(configDir: string): string[] {
  return (readSettingsText(enabledListFile(configDir)) ?? "").split("\n").filter((line) => line.startsWith("/"));
}

export function setEnabled(configDir: string, root: string, on: boolean): void {
  if (/[\r\n]/.test(root))
    throw refusal("unsafe-path", "Autosave cannot remember a path with a line break.", "Rename it.");
  const roots = [...readEnabledList(configDir).filter((other) => other !== root), ...(on ? [root] : [])];
  makeFolders(configDir, 0o077);
  replaceFile(enabledListFile(configDir), roots.map((line) => `${line}\n`).join(""), 0o600);
}
