import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DEFAULT_DOMAIN, DOMAIN_NAME, EXAMPLE_DOMAINS } from "../../../common/domain-name.ts";
import type { Caller } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { filesBelow, makeFolders, realPathOf, replaceFile, statIfPresent } from "../../disk/files.ts";
import { isSafePath } from "../../disk/paths.ts";
import { damaged, refusal } from "../../errors.ts";
import { type IgnoreDefaults, IgnoreRules } from "../../ignore/rules.ts";
import { identityFile, readIdentity, withFormat } from "../../repository/identity.ts";
import { checkNewBranchName, formatHead, readHead } from "../../repository/refs.ts";
import { isRepositoryRoot, Repository } from "../../repository/repository.ts";
import { addStarters, RULE_FILES } from "../../repository/starters.ts";
import { startsCompact } from "../../repository/user-settings.ts";
import { createStore, holdsHistory } from "../../store/open.ts";
import type { StoreFormat } from "../../store/store.ts";
import { timestamp } from "../../time.ts";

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

/** `suggestedIgnores` gives the patterns that a new `.museignore` lists for a domain. */
export function init(caller: Caller, options: InitOptions, suggestedIgnores: (domain: string) => readonly string[]) {
  const { umask } = caller;
  const branch = checkNewBranchName(options.default_branch ?? "main");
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
  if (reinitialised) changeIdentity(new Repository(root, umask), options);
  else {
    const format = formatForNew(caller, options.compact);
    createRepository(root, {
      domain: options.domain ?? DEFAULT_DOMAIN,
      branch,
      bare: options.bare === true,
      format,
      umask,
    });
  }

  const repo = new Repository(root, umask);
  createLayout(repo.sharedDir, umask, repo.format);
  const addFile = (path: string, content: Buffer, mode: number) => {
    if (repo.bare || statIfPresent(join(root, path)) !== undefined) return;
    makeFolders(dirname(join(root, path)), umask);
    replaceFile(join(root, path), content, mode & 0o777 & ~umask);
  };
  for (const path of template === null ? [] : filesBelow(template).filter(isSafePath)) {
    addFile(path, fs.readFileSync(`${template}/${path}`), fs.statSync(`${template}/${path}`).mode);
  }
  addStarters(repo, suggestedIgnores(repo.domain));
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

/**
 * Gives a clone the starters that the original has and does not commit. Without them, the first pattern that someone
 * appended would make a new ignore file, and so switch off the starter's patterns.
 */
export function addUntrackedStarters(repo: Repository, { skipped, suggested }: IgnoreDefaults): void {
  const rules = new IgnoreRules(skipped, []);
  addStarters(
    repo,
    suggested,
    RULE_FILES.filter((name) => rules.matchPath(name) !== null),
  );
}

export function checkDomainName(name: string): void {
  if (DOMAIN_NAME.test(name)) return;
  throw refusal("bad-domain", `"${name}" cannot name a domain.`, `Use a lowercase name such as ${EXAMPLE_DOMAINS}.`);
}

export function formatForNew({ configDir }: Caller, compact: boolean | undefined): StoreFormat {
  return (compact ?? startsCompact(configDir)) ? "compact" : "default";
}

function createLayout(museDir: string, umask: number, format: StoreFormat): void {
  makeFolders(join(museDir, "refs/heads"), umask);
  createStore(museDir, umask, format);
}

export interface NewRepository {
  readonly domain: string;
  readonly branch: string;
  readonly bare: boolean;
  readonly format: StoreFormat;
  readonly umask: number;
  readonly id?: string;
}

/** Writes an empty `.muse`. `repo.json` comes last, since it is what makes the folder a repository. */
export function createRepository(
  root: string,
  { domain, branch, bare, format, umask, id = randomUUID() }: NewRepository,
): void {
  const museDir = join(root, ".muse");
  if (holdsHistory(museDir)) {
    throw damaged(join(museDir, "repo.json"), "it is missing, though the folder holds commits");
  }
  createLayout(museDir, umask, format);
  const write = (name: string, text: string) => replaceFile(join(museDir, name), text, 0o666 & ~umask);
  write("HEAD", formatHead({ branch, commitId: null }));
  if (statIfPresent(join(museDir, "config.toml")) === undefined) {
    write("config.toml", `${bare ? "[core]\nbare = true\n\n" : ""}[user]\nname = ""\nemail = ""\ntype = "human"\n`);
  }
  const fields = { schema_version: "0.1.5", created_at: timestamp(), domain, ...(bare && { bare }) };
  write("repo.json", formatJson(withFormat(fields, id, format)));
}

function changeIdentity(repo: Repository, { domain = repo.domain, compact }: InitOptions): void {
  if (compact !== undefined && compact !== (repo.format === "compact")) {
    const hint = `\`muse compact${compact ? "" : " --off"}\` converts it.`;
    throw refusal("usage", `${repo.root} has the ${repo.format} format, and \`init\` does not change that.`, hint);
  }
  const { fields } = readIdentity(repo.sharedDir);
  if (domain !== repo.domain)
    replaceFile(identityFile(repo.sharedDir), formatJson({ ...fields, domain }), repo.disk.fileMode);
}
