import { statSync } from "node:fs";
import { join } from "node:path";
import { readSettingsText } from "../disk/documents.ts";
import { makeFolders, replaceFile } from "../disk/files.ts";
import { refusal } from "../errors.ts";

const listFile = (configDir: string) => join(configDir, "trusted");
const trustedRoots = (configDir: string) => (readSettingsText(listFile(configDir)) ?? "").split("\n").filter(Boolean);

/**
 * Refuses a repository that belongs to another user, unless it is trusted. That user controls its content, and files
 * that we wrote there could lock them out.
 */
export function checkTrusted(root: string, configDir: string): void {
  if (statSync(join(root, ".muse")).uid === process.geteuid?.() || trustedRoots(configDir).includes(root)) return;
  throw refusal(
    "untrusted-repository",
    `The repository at ${root} belongs to another user.`,
    "If you trust its owner, run `muse trust` there.",
  );
}

export function setTrust(root: string, configDir: string, trusted: boolean): void {
  if (/[\r\n]/.test(root)) throw refusal("unsafe-path", "A path with a line break cannot be trusted.", "Rename it.");
  const roots = trustedRoots(configDir).filter((other) => other !== root);
  if (trusted) roots.push(root);
  makeFolders(configDir, 0o077);
  replaceFile(listFile(configDir), roots.map((line) => `${line}\n`).join(""), 0o600);
}
