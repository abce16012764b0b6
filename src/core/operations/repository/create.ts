import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { DOMAIN_NAME, EXAMPLE_DOMAINS } from "../../../common/domain-name.ts";
import type { Caller } from "../../context/operation-context.ts";
import { formatJson } from "../../disk/documents.ts";
import { makeFolders, replaceFile, statIfPresent } from "../../disk/files.ts";
import { damaged, refusal } from "../../errors.ts";
import { GITIGNORE_FILE } from "../../ignore/gitignore.ts";
import { withFormat } from "../../repository/identity.ts";
import { formatHead } from "../../repository/refs.ts";
import { isGitCheckout } from "../../repository/repository.ts";
import { startsCompact } from "../../repository/user-settings.ts";
import { createStore, holdsHistory } from "../../store/open.ts";
import type { StoreFormat } from "../../store/store.ts";
import { timestamp } from "../../time.ts";

export function checkDomainName(name: string): void {
  if (DOMAIN_NAME.test(name)) return;
  throw refusal("bad-domain", `"${name}" cannot name a domain.`, `Use a lowercase name such as ${EXAMPLE_DOMAINS}.`);
}

export function formatForNew({ configDir }: Caller, compact: boolean | undefined): StoreFormat {
  return (compact ?? startsCompact(configDir)) ? "compact" : "default";
}

export function createLayout(museDir: string, umask: number, format: StoreFormat): void {
  makeFolders(join(museDir, "refs/heads"), umask);
  createStore(museDir, umask, format);
}

export interface NewRepository {
  readonly domain: string;
  readonly branch: string;
  readonly bare: boolean;
  readonly gitignore: boolean;
  readonly format: StoreFormat;
  readonly umask: number;
  readonly id?: string;
}

/** Writes an empty `.muse`. `repo.json` comes last, since it is what makes the folder a repository. */
export function createRepository(
  root: string,
  { domain, branch, bare, gitignore, format, umask, id = randomUUID() }: NewRepository,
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
  // This keeps `git add` out of `.muse`.
  if (isGitCheckout(root)) write(GITIGNORE_FILE, "*\n");
  const fields = {
    schema_version: "0.1.5",
    created_at: timestamp(),
    domain,
    ...(bare && { bare }),
    ...(gitignore && { gitignore }),
  };
  write("repo.json", formatJson(withFormat(fields, id, format)));
}
