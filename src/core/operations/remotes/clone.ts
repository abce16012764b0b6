import { rmSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import * as z from "zod";
import { DOMAIN_NAME, EXAMPLE_DOMAINS } from "../../../common/domain-name.ts";
import type { Requester } from "../../context/operation-context.ts";
import { formatJson, parseJson } from "../../disk/documents.ts";
import {
  filesBelow,
  listIfPresent,
  makeFolders,
  pruneEmptyFolders,
  readIfPresent,
  realPathOf,
  removeIfPresent,
  replaceFile,
  statIfPresent,
} from "../../disk/files.ts";
import { hashFile } from "../../disk/hash-file.ts";
import { isSafePath } from "../../disk/paths.ts";
import { factsOf, MuseError, refusal } from "../../errors.ts";
import type { DefaultsOfDomain, IgnoreDefaults } from "../../ignore/defaults.ts";
import { IgnoreRules } from "../../ignore/rules.ts";
import { kindsWithin } from "../../model/entry-kind.ts";
import { type Change, changesAt, EMPTY_TREE, type Tree } from "../../model/tree.ts";
import { CONFIG_RECORD, configWith } from "../../repository/config.ts";
import { formatHead, listBranches, readHead } from "../../repository/refs.ts";
import { isRepositoryRoot, Repository } from "../../repository/repository.ts";
import { addStarters, RULE_FILES } from "../../repository/starters.ts";
import { repackIfDue } from "../../store/repack-if-due.ts";
import { operationsFolder } from "../../transaction/operation-log.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { storedAddress } from "../../transfer/address.ts";
import { CloneWriter } from "../../transfer/clone-writer.ts";
import { download } from "../../transfer/download.ts";
import { type Target, targetAt, withRemote } from "../../transfer/open.ts";
import { takeTags } from "../../transfer/tags.ts";
import { createRepository, formatForNew } from "../repository/create.ts";
import { noSuchBranch, usableHeads } from "./fetch.ts";
import { setTracking } from "./remote.ts";

export interface CloneOptions {
  readonly url: string;
  readonly directory?: string;
  readonly branch?: string;
  readonly domain?: string;
  readonly bare?: boolean;
  readonly compact?: boolean;
}

const ORIGIN = "origin";

/**
 * After these failures, the same command can resume the clone. After any other it would only fail again, so the clone
 * is removed.
 */
const RESUMABLE = ["transfer-interrupted", "remote-unreachable", "remote-error", "cancelled", "io-error"];

/**
 * This file exists until the clone is finished, and names its source. It lets the same command resume in that folder.
 */
const markerIn = (root: string) => join(root, ".muse", "cloning.json");
const markerSchema = z.object({ version: z.literal(1), url: z.string() });

export const isUnfinishedClone = (root: string) => statIfPresent(markerIn(root)) !== undefined;

function defaultFolder({ url }: Target): string {
  const name = basename(url.replace(/\/\.muse$/, "")).replace(/\.muse$/, "");
  if (isSafePath(name)) return name;
  throw refusal("usage", "The address gives no name for the new folder.", "Name one: `muse clone URL FOLDER`.");
}

function checkRoom(folder: string, url: string): void {
  const marker = readIfPresent(markerIn(folder))?.toString();
  if (marker !== undefined) {
    const source = parseJson(marker, markerSchema, markerIn(folder)).url;
    if (source === url) return;
    throw refusal("folder-not-empty", `${folder} holds an unfinished clone of ${source}.`, "Name another folder.");
  }
  if (listIfPresent(folder).length === 0 && !statIfPresent(folder)?.isFile()) return;
  throw refusal("folder-not-empty", `${folder} exists and is not an empty folder.`, "Name another folder.");
}

export async function clone(requester: Requester, options: CloneOptions, defaultsOf: DefaultsOfDomain) {
  const { caller, task } = requester;
  const { umask } = caller;
  const url = storedAddress(options.url, caller.cwd);
  const target = targetAt(url, caller.cwd);
  const folder = resolve(caller.cwd, options.directory ?? defaultFolder(target));
  if (options.domain !== undefined && !DOMAIN_NAME.test(options.domain)) {
    throw refusal("bad-domain", `"${options.domain}" cannot name a domain.`, `Use a name such as ${EXAMPLE_DOMAINS}.`);
  }
  checkRoom(folder, url);
  const format = formatForNew(caller, options.compact);

  return withRemote(requester, target, async (remote) => {
    const advertised = await remote.advertise();
    const heads = usableHeads(advertised, ORIGIN, task);
    if (options.branch !== undefined && !heads.has(options.branch)) throw noSuchBranch(advertised, options.branch);
    const { defaultBranch, repoId, domain } = advertised;
    const branch = options.branch ?? (heads.has(defaultBranch) ? null : [...heads.keys()][0]) ?? defaultBranch;
    if (heads.size === 0) task.warn("The repository is empty.");

    checkRoom(folder, url);
    const existed = statIfPresent(folder) !== undefined;
    const isNew = !isUnfinishedClone(folder);
    makeFolders(join(folder, ".muse"), umask);
    const root = realPathOf(folder);
    replaceFile(markerIn(root), formatJson({ version: 1, url }), 0o666 & ~umask);
    const settings = {
      id: repoId,
      domain: options.domain ?? domain,
      branch,
      bare: options.bare === true,
      gitignore: defaultsOf(options.domain ?? domain).gitignore,
      format,
      umask,
    };
    if (!isRepositoryRoot(root)) createRepository(root, settings);
    const repo = new Repository(root, umask);
    const tip = heads.get(branch) ?? null;
    const cloneWriter = isNew ? new CloneWriter(repo, repo.bare ? null : tip) : undefined;
    try {
      const fetched = await download(repo, remote, heads.values(), task, cloneWriter);
      const tags = await remote.tags();
      const unwritten = await cloneWriter?.finish();
      await transact({ repo, caller, task }, `clone ${url}`, (tx) => {
        fetched.store();
        takeTags(tx, target.url, tags ?? []);
        for (const [name, id] of heads) setTracking(tx, ORIGIN, name, id);
        const origin = Object.entries({ url, branch }).map(([key, value]) => ({
          key: ["remotes", ORIGIN, key],
          value,
        }));
        tx.writeRecord(CONFIG_RECORD, configWith(repo, origin));
        // Branches already exist if recovery has just finished an earlier attempt, or if the user has committed here.
        if (listBranches(repo).size === 0) checkOut(tx, { url, branch, heads, unwritten });
        else if (readHead(tx).commitId !== tip) {
          task.warn(`${root} has commits already, so ${ORIGIN}/${branch} was fetched and not checked out.`);
        }
      });
      // Clear the operation log, because there is no earlier state for undo to return to.
      if (isNew) rmSync(operationsFolder(repo), { recursive: true, force: true });
      removeIfPresent(markerIn(root));
      addUntrackedStarters(repo, defaultsOf(repo.domain));
      if (fetched.counts.commits > 1) await repackIfDue(repo, task);
      return { root, url, repo_id: repo.id, domain: repo.domain, branch, commit_id: tip, ...fetched.counts };
    } catch (error) {
      await cloneWriter?.stop();
      const facts = factsOf(error);
      if (cloneWriter === undefined || RESUMABLE.includes(facts.code)) {
        const hint = `${root} holds the unfinished clone. The same command carries on there; or remove the folder.`;
        throw facts.code === "internal" ? error : new MuseError({ ...facts, hints: [...facts.hints, hint] });
      }
      cloneWriter.removeWorkingFiles();
      rmSync(repo.ownDir, { recursive: true, force: true });
      if (!existed) pruneEmptyFolders(root, dirname(root));
      throw error;
    }
  });
}

interface Checkout {
  readonly url: string;
  readonly branch: string;
  readonly heads: ReadonlyMap<string, string>;
  /**
   * The files that still have to be written. All others are on disk, but without their modes. Undefined in a resumed
   * clone.
   */
  readonly unwritten: readonly string[] | undefined;
}

function checkOut(tx: Transaction, { url, branch, heads, unwritten }: Checkout): void {
  const { repo } = tx;
  for (const [name, id] of heads) if (repo.bare || name === branch) tx.setBranch(name, id, `clone: from ${url}`);
  tx.writeRecord("HEAD", formatHead({ branch, commitId: null }));
  const tree = repo.treeOf(repo.bare ? null : (heads.get(branch) ?? null));
  const notPlainFiles = kindsWithin(tree.kinds, tree.files).keys();
  const paths = unwritten === undefined ? tree.files.keys() : new Set([...unwritten, ...notPlainFiles]);
  const changes = changesAt([...paths], EMPTY_TREE, tree);
  if (unwritten !== undefined) tx.files.add(changes);
  // A file that was being written when the clone was cut short is replaced, and kept for undo in case it was an edit.
  else tx.files.add([...leftovers(repo, tree), ...changes].map((change) => ({ ...change, force: true })));
}

/**
 * Plans the removal of files that an earlier attempt wrote and the branch no longer has. The user's own files are left,
 * because their content is not in the store.
 */
function leftovers(repo: Repository, tree: Tree): Change[] {
  const strays = repo.bare ? [] : filesBelow(repo.root).filter((path) => isSafePath(path) && !tree.files.has(path));
  return strays
    .filter((path) => repo.objects.storedAt(hashFile(join(repo.root, path)).id) !== undefined)
    .map((path) => ({ path, before: null, after: null }));
}

/**
 * Gives a clone the starters that the original has and does not commit. Without them, the first pattern that someone
 * appended would make a new ignore file, and so switch off the starter's patterns.
 */
function addUntrackedStarters(repo: Repository, { skipped, suggested }: IgnoreDefaults): void {
  const rules = new IgnoreRules(skipped, []);
  addStarters(
    repo,
    suggested,
    RULE_FILES.filter((name) => rules.matchPath(name) !== null),
  );
}
