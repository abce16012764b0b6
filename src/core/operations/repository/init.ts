import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import * as z from "zod";
import { DEFAULT_DOMAIN, DOMAIN_NAME, EXAMPLE_DOMAINS } from "../../../common/domain-name.ts";
import { isPlainObject } from "../../../common/plain-object.ts";
import type { Caller } from "../../context/operation-context.ts";
import { formatJson, parseJson } from "../../disk/documents.ts";
import { filesBelow, makeFolders, readIfPresent, realPathOf, replaceFile, statIfPresent } from "../../disk/files.ts";
import { isSafePath } from "../../disk/paths.ts";
import { damaged, refusal } from "../../errors.ts";
import { type IgnoreDefaults, IgnoreRules } from "../../ignore/rules.ts";
import { checkNewBranchName, formatHead, readHead } from "../../repository/refs.ts";
import { isRepositoryRoot, Repository } from "../../repository/repository.ts";
import { addStarters, RULE_FILES } from "../../repository/starters.ts";
import { createStore, holdsCommits } from "../../store/open.ts";
import { timestamp } from "../../time.ts";

export interface InitOptions {
  readonly directory?: string;
  readonly domain?: string;
  readonly bare?: boolean;
  readonly template?: string;
  readonly default_branch?: string;
  readonly force?: boolean;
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
  if (reinitialised) changeDomain(new Repository(root, umask), options.domain);
  else createRepository(root, { domain: options.domain ?? DEFAULT_DOMAIN, branch, bare: options.bare === true, umask });

  const repo = new Repository(root, umask);
  createLayout(repo.sharedDir, umask);
  const addFile = (path: string, content: Buffer, mode: number) => {
    if (repo.bare || statIfPresent(join(root, path)) !== undefined) return;
    makeFolders(dirname(join(root, path)), umask);
    replaceFile(join(root, path), content, mode & 0o777 & ~umask);
  };
  for (const path of template === null ? [] : filesBelow(template).filter(isSafePath)) {
    addFile(path, fs.readFileSync(`${template}/${path}`), fs.statSync(`${template}/${path}`).mode);
  }
  addStarters(repo, suggestedIgnores(repo.domain));
  return { root, repo_id: repo.id, domain: repo.domain, branch: readHead(repo).branch, bare: repo.bare, reinitialised };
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

function createLayout(museDir: string, umask: number): void {
  makeFolders(join(museDir, "refs/heads"), umask);
  createStore(museDir, umask);
}

export interface NewRepository {
  readonly domain: string;
  readonly branch: string;
  readonly bare: boolean;
  readonly umask: number;
  readonly id?: string;
}

/** Writes an empty `.muse`. `repo.json` comes last, since it is what makes the folder a repository. */
export function createRepository(
  root: string,
  { domain, branch, bare, umask, id = randomUUID() }: NewRepository,
): void {
  const museDir = join(root, ".muse");
  if (holdsCommits(museDir)) {
    throw damaged(join(museDir, "repo.json"), "it is missing, though the folder holds commits");
  }
  createLayout(museDir, umask);
  const write = (name: string, text: string) => replaceFile(join(museDir, name), text, 0o666 & ~umask);
  write("HEAD", formatHead({ branch, commitId: null }));
  if (statIfPresent(join(museDir, "config.toml")) === undefined) {
    write("config.toml", `${bare ? "[core]\nbare = true\n\n" : ""}[user]\nname = ""\nemail = ""\ntype = "human"\n`);
  }
  write(
    "repo.json",
    formatJson({ repo_id: id, schema_version: "0.1.5", created_at: timestamp(), domain, ...(bare && { bare }) }),
  );
}

function changeDomain(repo: Repository, domain = repo.domain): void {
  const file = join(repo.sharedDir, "repo.json");
  const identity = parseJson(
    readIfPresent(file)?.toString() ?? "",
    z.custom<Record<string, unknown>>(isPlainObject),
    file,
  );
  if (domain !== repo.domain) replaceFile(file, formatJson({ ...identity, domain }), repo.disk.fileMode);
}
