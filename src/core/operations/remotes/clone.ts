import { realpathSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { formatJson } from "../../disk/documents.ts";
import {
  listIfPresent,
  makeFolders,
  readIfPresent,
  removeIfPresent,
  replaceFile,
  statIfPresent,
} from "../../disk/files.ts";
import { isSafePath } from "../../disk/paths.ts";
import { MuseError, refusal } from "../../errors.ts";
import { storedAddress } from "../../remote/address.ts";
import { download } from "../../remote/download.ts";
import { type Asker, type Target, targetAt, withRemote } from "../../remote/open.ts";
import { adoptTags } from "../../remote/tags.ts";
import { CONFIG_RECORD, configWith } from "../../storage/config.ts";
import { formatHead, listBranches } from "../../storage/refs.ts";
import { DOMAIN_NAME, isRepositoryRoot, Repository } from "../../storage/repository.ts";
import { diffTrees, EMPTY_TREE } from "../../storage/tree.ts";
import { transact } from "../../transaction/transaction.ts";
import { createRepository } from "../repository/init.ts";
import { noSuchBranch, usableHeads } from "./fetch.ts";
import { setTracking } from "./remote.ts";

export interface CloneOptions {
  readonly url: string;
  readonly directory?: string;
  readonly branch?: string;
  readonly domain?: string;
  readonly bare?: boolean;
}

const ORIGIN = "origin";

/** Present until a clone is finished, and names its source. It lets the same command carry on in that folder. */
const markerIn = (root: string) => join(root, ".muse", "cloning.json");
const markerFor = (url: string) => formatJson({ version: 1, url });

export const isUnfinishedClone = (root: string) => statIfPresent(markerIn(root)) !== undefined;

function defaultFolder({ url }: Target): string {
  const name = basename(url.replace(/\/\.muse$/, "")).replace(/\.muse$/, "");
  if (isSafePath(name)) return name;
  throw refusal("usage", "The address gives no name for the new folder.", "Name one: `muse clone URL FOLDER`.");
}

function checkRoom(folder: string, url: string): void {
  if (readIfPresent(markerIn(folder))?.toString() === markerFor(url)) return;
  if (listIfPresent(folder).length === 0 && !statIfPresent(folder)?.isFile()) return;
  throw refusal("folder-not-empty", `${folder} exists and is not an empty folder.`, "Name another folder.");
}

export async function clone(asker: Asker, options: CloneOptions) {
  const { caller, task } = asker;
  const { umask } = caller;
  const url = storedAddress(options.url, caller.cwd);
  const target = targetAt(url, caller.cwd);
  const folder = resolve(caller.cwd, options.directory ?? defaultFolder(target));
  if (options.domain !== undefined && !DOMAIN_NAME.test(options.domain)) {
    throw refusal("bad-domain", `"${options.domain}" cannot name a domain.`, "Use a name such as midi or code.");
  }
  checkRoom(folder, url);

  return withRemote(asker, target, async (remote) => {
    const advertised = await remote.advertise();
    const heads = usableHeads(advertised, ORIGIN, task);
    if (options.branch !== undefined && !heads.has(options.branch)) throw noSuchBranch(advertised, options.branch);
    const { defaultBranch, repoId, domain } = advertised;
    const branch = options.branch ?? (heads.has(defaultBranch) ? null : [...heads.keys()][0]) ?? defaultBranch;
    if (heads.size === 0) task.warn("The repository is empty.");

    checkRoom(folder, url);
    makeFolders(join(folder, ".muse"), umask);
    const root = realpathSync.native(folder);
    replaceFile(markerIn(root), markerFor(url), 0o666 & ~umask);
    if (!isRepositoryRoot(root)) {
      createRepository(root, {
        id: repoId,
        domain: options.domain ?? domain,
        branch,
        bare: options.bare === true,
        umask,
      });
    }
    const repo = new Repository(root, umask);
    const delivery = await download(repo, remote, heads.values(), task).catch((error: unknown) => {
      if (!(error instanceof MuseError)) throw error;
      const hint = `${root} holds the unfinished clone. The same command carries on there; or remove the folder.`;
      throw new MuseError({ ...error.facts, hints: [...error.facts.hints, hint] });
    });
    const tags = (await remote.tags()) ?? [];
    const tip = heads.get(branch) ?? null;
    await transact({ repo, caller, task }, `clone ${url}`, (tx) => {
      delivery.store();
      adoptTags(tx, tags);
      for (const [name, id] of heads) setTracking(tx, ORIGIN, name, id);
      // An earlier try was killed in its last step, and the journal has just finished that.
      if (listBranches(repo).size > 0) return;
      const origin = Object.entries({ url, branch }).map(([key, value]) => ({ key: ["remotes", ORIGIN, key], value }));
      tx.writeRecord(CONFIG_RECORD, configWith(repo, origin));
      const reason = `clone: from ${url}`;
      for (const [name, id] of heads) if (repo.bare || name === branch) tx.setBranch(name, id, reason);
      if (tip !== null && !repo.bare) tx.files.add(diffTrees(EMPTY_TREE, repo.treeOf(tip)));
      tx.writeRecord("HEAD", formatHead({ branch, commitId: tip }));
    });
    removeIfPresent(markerIn(root));
    return { root, url, repo_id: repo.id, domain: repo.domain, branch, commit_id: tip, ...delivery.traffic };
  });
}
