import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DEFAULT_DOMAIN } from "../../../common/domain-name.ts";
import type { Requester } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import {
  createLink,
  listIfPresent,
  makeFolders,
  realPathOf,
  removeIfPresent,
  replaceFile,
  statIfPresent,
} from "../../disk/files.ts";
import { childOf, isSafePath } from "../../disk/paths.ts";
import { refusal } from "../../errors.ts";
import type { DefaultsOfDomain } from "../../ignore/defaults.ts";
import { heedsGitignore } from "../../ignore/gitignore.ts";
import { identityFile, readIdentity } from "../../repository/identity.ts";
import { checkNewBranchName, listBranches, readHead } from "../../repository/refs.ts";
import { isRepositoryRoot, Repository } from "../../repository/repository.ts";
import { addStarters, isUntouchedStarter, RULE_FILES } from "../../repository/starters.ts";
import { DEFAULT_BRANCH_KEY, readUserSettings } from "../../repository/user-settings.ts";
import { isVersionable, liesInPlainFolders } from "../../repository/working-paths.ts";
import { checkDomainName, createLayout, createRepository, formatForNew } from "./create.ts";
import { keepWhatGitTracks } from "./keep-tracked.ts";

export interface InitOptions {
  readonly directory?: string;
  readonly domain?: string;
  readonly bare?: boolean;
  readonly template?: string;
  readonly default_branch?: string;
  readonly force?: boolean;
  /** By default, what the user's settings say. */
  readonly compact?: boolean;
}

export async function init(requester: Requester, options: InitOptions, defaultsOf: DefaultsOfDomain) {
  const { caller } = requester;
  const { umask } = caller;
  const branch = checkNewBranchName(
    options.default_branch ?? readUserSettings(caller.configDir).get(DEFAULT_BRANCH_KEY) ?? "main",
  );
  if (options.domain !== undefined) checkDomainName(options.domain);
  const template = options.template === undefined ? null : resolve(caller.cwd, options.template);
  if (template !== null && !fs.statSync(template, { throwIfNoEntry: false })?.isDirectory()) {
    throw refusal("not-found", `The template ${template} is not a folder.`, "Name a folder to copy.");
  }
  const folder = resolve(caller.cwd, options.directory ?? ".");
  makeFolders(folder, umask);
  const root = realPathOf(folder);
  const reinitialised = isRepositoryRoot(root);
  if (reinitialised && !options.force) {
    throw refusal(
      "already-initialised",
      `${root} is already a Muse repository.`,
      "`muse init --force` restores its missing files.",
    );
  }
  if (reinitialised) changeIdentity(new Repository(root, umask), options, defaultsOf);
  else {
    const format = formatForNew(caller, options.compact);
    const { domain = DEFAULT_DOMAIN } = options;
    createRepository(root, {
      domain,
      gitignore: defaultsOf(domain).gitignore,
      branch,
      bare: options.bare === true,
      format,
      umask,
    });
  }

  const repo = new Repository(root, umask);
  createLayout(repo.sharedDir, umask, repo.format);
  if (template !== null && !repo.bare) copyTemplate(template, root, umask);
  addStarters(repo, defaultsOf(repo.domain).suggested);
  if (isUnused(repo) && heedsGitignore(repo)) await keepWhatGitTracks(requester, repo, defaultsOf(repo.domain));
  return {
    root,
    repo_id: repo.id,
    domain: repo.domain,
    branch: readHead(repo).branch,
    bare: repo.bare,
    reinitialised,
    compact: repo.format === "compact",
  };
}

function changeIdentity(
  repo: Repository,
  { domain = repo.domain, compact }: InitOptions,
  defaultsOf: DefaultsOfDomain,
): void {
  if (compact !== undefined && compact !== (repo.format === "compact")) {
    const hint = `\`muse compact${compact ? "" : " --off"}\` converts it.`;
    throw refusal("usage", `${repo.root} has the ${repo.format} format, and \`init\` does not change that.`, hint);
  }
  if (domain === repo.domain) return;
  // Before the first commit, this corrects a wrong choice, and the result should be as if it had not been made.
  const startsOver = isUnused(repo);
  const gitignore = startsOver && defaultsOf(domain).gitignore;
  const fields = { ...readIdentity(repo.sharedDir).fields, domain, ...(gitignore && { gitignore }) };
  replaceFile(identityFile(repo.sharedDir), formatJson(fields), repo.disk.fileMode);
  for (const name of startsOver ? RULE_FILES : []) {
    if (isUntouchedStarter(repo.root, name)) removeIfPresent(join(repo.root, name));
  }
}

const isUnused = (repo: Repository) => !repo.bare && listBranches(repo).size === 0;

/** Copies files and links. It replaces nothing, and writes through no link, not even one that it has just made. */
function copyTemplate(template: string, root: string, umask: number, folder = ""): void {
  for (const entry of listIfPresent(`${template}/${folder}`)) {
    const path = childOf(folder, entry.name);
    const [source, target] = [`${template}/${path}`, `${root}/${path}`];
    if (!isSafePath(path) || !liesInPlainFolders(root, path)) continue;
    // The new repository may lie inside its own template.
    if (entry.isDirectory() && realPathOf(source) !== root) copyTemplate(template, root, umask, path);
    if (!isVersionable(path, entry) || statIfPresent(target) !== undefined) continue;
    makeFolders(dirname(target), umask);
    if (entry.isSymbolicLink()) createLink(target, fs.readlinkSync(source, "buffer"));
    else replaceFile(target, fs.readFileSync(source), fs.statSync(source).mode & 0o777 & ~umask);
  }
}
