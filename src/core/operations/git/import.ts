import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { defined } from "../../../common/defined.ts";
import { groupBy } from "../../../common/group-by.ts";
import type { Caller, Requester } from "../../context/operation-context.ts";
import { listIfPresent, makeFolders, realPathOf, statIfPresent } from "../../disk/files.ts";
import { refusal } from "../../errors.ts";
import { CommitMap } from "../../git/commit-map.ts";
import { HistoryImport } from "../../git/import-history.ts";
import { NotCarried } from "../../git/not-carried.ts";
import type { GitText } from "../../git/object-format.ts";
import { headerOf, withoutTagSignature } from "../../git/object-format.ts";
import { ObjectStream } from "../../git/object-stream.ts";
import type { GitRef } from "../../git/refs.ts";
import { currentGitBranch, HEADS, listGitRefs, REMOTES, TAGS } from "../../git/refs.ts";
import { GitRepository } from "../../git/repository.ts";
import { readInProgress, stillInProgress } from "../../merge/pending.ts";
import { diffTrees } from "../../model/tree.ts";
import { isNewBranchName, listBranches, readHead } from "../../repository/refs.ts";
import { isRepositoryRoot, Repository } from "../../repository/repository.ts";
import { isTagName } from "../../repository/tags.ts";
import { checkTrusted } from "../../repository/trust.ts";
import { repackIfDue } from "../../store/repack-if-due.ts";
import { operationNumbers, operationsFolder } from "../../transaction/operation-log.ts";
import { type Transaction, transact } from "../../transaction/transaction.ts";
import { updateFiles } from "../../working-files/update.ts";
import { checkDomainName, createRepository } from "../repository/create.ts";
import { GIT_REMOTE, importBranch, importTags, importTracking } from "./import-refs.ts";
export interface ImportOptions {
  readonly source: string;
  readonly directory: string;
  /** For a new repository. */
  readonly domain: string;
  readonly search_path?: string;
}

/** Brings the branches and tags of a git repository into a Muse one, which is made if need be. */
export async function importFromGit({ caller, task }: Requester, options: ImportOptions) {
  const git = await GitRepository.open(
    { caller, task, searchPath: options.search_path },
    resolve(caller.cwd, options.source),
  );
  const notCarried = new NotCarried();
  const { branches, remotes, tags } = sortRefs(await listGitRefs(git), notCarried);
  const branch = firstBranch(await currentGitBranch(git), branches);
  const { repo, created } = openOrCreate(caller, git, { ...options, branch });
  const map = new CommitMap(repo);
  if (!git.isShallow) map.addSource(git.gitDir);
  const named = [...[...branches].sort(([a], [b]) => Number(b === branch) - Number(a === branch)), ...remotes];
  const tips = new Map<string, string>();
  for (const [name, id] of named) if (!tips.has(id)) tips.set(id, name);
  for (const { commitId } of tags) if (!tips.has(commitId)) tips.set(commitId, branch);
  const commits = await new HistoryImport(repo, git, map, task, notCarried)
    .run(tips)
    .finally(() => repo.discardWrites());
  await map.save(task);
  const [head] = await git.lookUp(["HEAD"]);
  if (head && !map.inMuse.has(head.id)) notCarried.add("detached", head.id);

  const inMuse = (refs: Iterable<readonly [string, string]>) =>
    new Map(Array.from(refs, ([name, id]) => [name, defined(map.inMuse.get(id))]));
  const texts = await annotationsOf(git, tags);
  const isFirst = listBranches(repo).size === 0 && operationNumbers(repo).length === 0;
  const refs = await transact({ repo, caller, task }, `git import ${options.source}`, (tx) => {
    const before = readHead(tx).commitId;
    const heads = inMuse(branches);
    const outcomes = [...heads].flatMap(([name, tip]) => importBranch(tx, name, tip) ?? []);
    importTracking(tx, GIT_REMOTE, heads);
    for (const [remote, all] of groupBy(remotes, ([name]) => name.split("/", 1).join(""))) {
      const tracking = inMuse(all.map(([name, id]) => [name.slice(remote.length + 1), id] as const));
      if (remote !== GIT_REMOTE) importTracking(tx, remote, tracking);
    }
    // Where git and Muse share a folder, git has written the files already.
    if (!repo.bare && git.worktree !== repo.root) checkOutMoved(tx, before);
    const imported = tags.map(({ name, id, commitId }) => ({
      name,
      commitId: defined(map.inMuse.get(commitId)),
      text: texts.get(id) ?? null,
    }));
    const tagged = importTags(tx, imported);
    for (const [at, { name, text }] of imported.entries()) {
      const isSigned = text !== null && withoutTagSignature(text.message) !== text.message;
      if (tagged[at]?.status !== "created") continue;
      if (isSigned) notCarried.add("signature", name);
      if (text !== null && headerOf(text, "type") === "tag") notCarried.add("nested-tag", name);
    }
    return { branches: outcomes, tags: tagged };
  });
  // There is no earlier state for undo to return to.
  if (isFirst) rmSync(operationsFolder(repo), { recursive: true, force: true });
  await repackIfDue(repo, task);
  return {
    root: repo.root,
    git_dir: git.gitDir,
    created,
    branch: readHead(repo).branch,
    commits,
    ...refs,
    not_carried: notCarried.report(),
  };
}

/** The branch that a new repository starts on. `current` is git's, which may be detached or have no commit. */
function firstBranch(current: string | null, branches: ReadonlyMap<string, string>): string {
  const existing = [current, "main", "master", ...branches.keys()].find((name) => name !== null && branches.has(name));
  return existing ?? (current !== null && isBranchName(current) ? current : "main");
}

function checkOutMoved(tx: Transaction, before: string | null): void {
  const after = readHead(tx).commitId;
  if (after === before) return;
  const pending = readInProgress(tx.repo, tx.repo.root);
  if (pending !== null) throw stillInProgress(pending.operation);
  updateFiles(tx, diffTrees(tx.repo.treeOf(before), tx.repo.treeOf(after)));
}

function openOrCreate(
  caller: Caller,
  git: GitRepository,
  { directory, domain, branch }: ImportOptions & { branch: string },
) {
  const { umask } = caller;
  const folder = resolve(caller.cwd, directory);
  const created = !isRepositoryRoot(folder);
  if (created) {
    checkDomainName(domain);
    const isVacant = listIfPresent(folder).every(({ name }) => name === ".muse") && !statIfPresent(folder)?.isFile();
    if (!isVacant && realPathOf(folder) !== git.worktree) {
      const hint = "Name a new or empty folder, a Muse repository, or the git checkout itself.";
      throw refusal("folder-not-empty", `${folder} exists and is not an empty folder.`, hint);
    }
    makeFolders(folder, umask);
    createRepository(realPathOf(folder), { domain, branch, bare: false, gitignore: true, format: "compact", umask });
  }
  const root = realPathOf(folder);
  checkTrusted(root, caller.configDir);
  return { repo: new Repository(root, umask), created };
}

/** A name that was not UTF-8 has lost bytes by now. */
const isBranchName = (name: string) => isNewBranchName(name) && !name.includes("\ufffd");

/** git's commit ids by the names of its branches and its remote-tracking branches, and its tags. */
function sortRefs(refs: readonly GitRef[], notCarried: NotCarried) {
  const [branches, remotes] = [new Map<string, string>(), new Map<string, string>()];
  const tags = [];
  for (const { name: full, id, commitId } of refs) {
    const prefix = [HEADS, TAGS, REMOTES].find((one) => full.startsWith(one));
    const name = full.slice(prefix?.length);
    const isAllowed =
      prefix === TAGS ? isTagName(name) : isBranchName(name) && (prefix === HEADS || name.includes("/"));
    if (prefix === undefined) notCarried.add("other-ref", full.split("/", 2).join("/"));
    else if (commitId === null) notCarried.add("not-a-commit", name);
    else if (!isAllowed) notCarried.add("name", name);
    else if (prefix === TAGS) tags.push({ name, id, commitId });
    else (prefix === HEADS ? branches : remotes).set(name, commitId);
  }
  return { branches, remotes, tags };
}

async function annotationsOf(git: GitRepository, tags: readonly { id: string; commitId: string }[]) {
  const ids = tags.flatMap(({ id, commitId }) => (id === commitId ? [] : id));
  const texts = new Map<string, GitText>();
  const stream = new ObjectStream(git);
  try {
    stream.request(ids);
    for (const id of ids) texts.set(id, await stream.nextText("a tag"));
  } finally {
    stream.close();
  }
  return texts;
}
