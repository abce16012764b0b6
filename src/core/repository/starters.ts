// A starter is the `.museignore` or `.museattributes` that `init` writes. Until someone edits it, it does not count as
// the user's work.
import { readSettingsText } from "../disk/documents.ts";
import { replaceFile, statIfPresent } from "../disk/files.ts";
import { hashOf } from "../model/ids.ts";
import type { Repository } from "./repository.ts";

export const IGNORE_FILE = ".museignore";
export const ATTRIBUTES_FILE = ".museattributes";
export const RULE_FILES = [IGNORE_FILE, ATTRIBUTES_FILE];

const EVERY_DOMAIN = [".DS_Store", "Thumbs.db", "*.tmp", "*.swp", "*.swo"];
const IGNORE_HEADING = '# Files that Muse leaves out. Patterns are as in git, and "!pattern" brings a file back.';

/**
 * The SHA-256 of each released starter that the functions below cannot rebuild from a domain's name alone. When a
 * starter changes, add its new hash and keep the old one. Otherwise every repository would show the old file as added.
 */
const RELEASED = new Set([
  // .museignore of Muse 0.2.0, for each of the three domains that suggest patterns.
  "023768e860ad88bd4592d87af7422bdf70447edd0c8ae2ff4673837c7fd95a76",
  "6895bdc6b2690af87a8fd38143fbf82b6b6f43cf5c8617b48020e85248ff7dfa",
  "040e9c72c7fd5ad76caf1fa265f2c5c2d2606bcfffb85235493f61c042acd7d3",
  // .museignore and .museattributes of Python Muse 0.1.5, for each of its two domains.
  "36ffae36f7e14ef95c8ffca9cc67dab90b0e61cc44452a9b292dfe84bac653d7",
  "6ef8b50b55b45efc45add45cf6c274b73a7b047a5b707b1d298946c041612069",
  "fe427c94809d248b0fe9dfc6b9b1cb17e50db6c143bbc75310badf2470977e91",
  "6a9cf0e8886148b5fe2282791b90d6befae2ed6e5e62b312b1cd9a0254cc5452",
]);

/** The patterns of a domain's starter, given those that the domain suggests. */
export const starterPatterns = (suggested: readonly string[]) => [...EVERY_DOMAIN, ...suggested];

/** Whether an ignore file is a starter, or was one before it was edited. */
export const beganAsStarter = (text: string) => text.startsWith(IGNORE_HEADING) || RELEASED.has(hashOf(text));

/** Whether `path`, from the root, is a rule file that still has a starter's text, in any encoding and line ends. */
export function isUntouchedStarter(root: string, path: string): boolean {
  if (!RULE_FILES.includes(path)) return false;
  let text: string | null;
  try {
    text = readSettingsText(`${root}/${path}`);
  } catch {
    // An unreadable file is not a starter. The commands that need its rules will report what is wrong with it.
    return false;
  }
  if (text === null) return false;
  const domain = /^(?:\[domain\.|domain = ")([\w-]+)/m.exec(text)?.[1] ?? "";
  return RELEASED.has(hashOf(text)) || text === ignoreStarter(domain, []) || text === attributesStarter(domain);
}

/** Writes the starter of each named file that the worktree lacks. */
export function addStarters(repo: Repository, suggested: readonly string[], names = RULE_FILES): void {
  for (const name of repo.bare ? [] : names) {
    const text = name === IGNORE_FILE ? ignoreStarter(repo.domain, suggested) : attributesStarter(repo.domain);
    const file = `${repo.root}/${name}`;
    if (statIfPresent(file) === undefined) replaceFile(file, text, repo.disk.fileMode);
  }
}

function ignoreStarter(domain: string, suggested: readonly string[]): string {
  const list = (patterns: readonly string[]) => `patterns = [\n${patterns.map((text) => `  "${text}",\n`).join("")}]\n`;
  return `${IGNORE_HEADING}

[global]
${list(EVERY_DOMAIN)}
[domain.${domain}]
${list(suggested)}`;
}

function attributesStarter(domain: string): string {
  return `# How merges treat particular files. The first rule that matches decides.
# A strategy is auto, ours, theirs, union, base or manual.

[meta]
domain = "${domain}"

# [[rules]]
# path = "drafts/*"
# dimension = "*"
# strategy = "ours"
`;
}
