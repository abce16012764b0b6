import { appendFileSync } from "node:fs";
import type { Requester } from "../../context/operation-context.ts";
import { statIfPresent } from "../../disk/files.ts";
import { foldersAbove, isSafePath, nameOf } from "../../disk/paths.ts";
import { factsOf, listPaths } from "../../errors.ts";
import { GitRepository } from "../../git/repository.ts";
import type { IgnoreDefaults } from "../../ignore/defaults.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import { isGitCheckout, type Repository } from "../../repository/repository.ts";
import { IGNORE_FILE, isUntouchedStarter } from "../../repository/starters.ts";
import { statWorkingFile } from "../../repository/working-paths.ts";

/**
 * For a new repository in a git checkout: adds a line to the ignore file for each path that git tracks and our rules
 * would leave out, such as a test's certificate.
 */
export async function keepWhatGitTracks(
  requester: Requester,
  repo: Repository,
  defaults: IgnoreDefaults,
): Promise<void> {
  const file = `${repo.root}/${IGNORE_FILE}`;
  if (!isGitCheckout(repo.root) || !statIfPresent(file)?.isFile() || !isUntouchedStarter(repo.root, IGNORE_FILE))
    return;
  const tracked = await trackedByGit(requester, repo.root);
  const lines: string[] = [];
  // A folder that is brought back may hold files that other rules leave out, so this goes on until none is left.
  for (let left = tracked; left.length > 0; ) {
    const rules = IgnoreRules.read(repo, defaults);
    left = left.filter((path) => rules.matchPath(path) !== null);
    const more = [...new Set(left.map((path) => lineIncluding(rules, path)))].filter((line) => !lines.includes(line));
    if (more.length === 0) break;
    appendFileSync(file, `${lines.length === 0 ? "\n# Tracked by git\n" : ""}${more.join("\n")}\n`);
    lines.push(...more);
  }
  if (lines.length > 0)
    requester.task.warn(`${IGNORE_FILE} brings these in, because git tracks them:${listPaths(lines)}`);
}

async function trackedByGit(requester: Requester, root: string): Promise<string[]> {
  try {
    const listing = await (await GitRepository.open(requester, root)).run(["ls-files", "-z"], "", root);
    const paths = listing.toString().split("\0");
    return paths.filter(
      (path) => isSafePath(path) && !/[\n\r]/.test(path) && statWorkingFile(root, path) !== undefined,
    );
  } catch (error) {
    const { code, message } = factsOf(error);
    if (code === "cancelled" || code === "internal") throw error;
    requester.task.warn(`Files that git tracks may be left out, because git could not list them. ${message}`);
    return [];
  }
}

/** Brings back a whole folder that only our own rules leave out, so that new files in it count too. */
function lineIncluding(rules: IgnoreRules, path: string): string {
  const folder = foldersAbove(path).find((one) => rules.matchPath(one, true) !== null);
  const isOurs =
    folder !== undefined && rules.gitignore?.match(folder, nameOf(folder), true)?.pattern.negated !== false;
  return `!/${(isOurs ? `${folder}/` : path).replace(/[\\*?[\]"' \t\u00a0]/g, "\\$&")}`;
}
