import { randomUUID } from "node:crypto";
import { basename, dirname } from "node:path";
import * as z from "zod";
import { DEFAULT_DOMAIN } from "../../common/domain-name.ts";
import type { Caller } from "../context/operation-context.ts";
import { formatJson, parseJson } from "../disk/documents.ts";
import { realPathOf } from "../disk/files.ts";
import { refusal } from "../errors.ts";
import { isAncestor, newestFirst } from "../model/graph.ts";
import { formatHead, listBranches, readBranch, readHead } from "../repository/refs.ts";
import { listReleases, type Release, releaseRecord, requireRelease } from "../repository/releases.ts";
import { isRepositoryRoot, Repository } from "../repository/repository.ts";
import { checkTrusted } from "../repository/trust.ts";
import { readerOf } from "../store/history-reader.ts";
import { repackIfDue } from "../store/repack-if-due.ts";
import type { Task } from "../task.ts";
import { type Transaction, transact } from "../transaction/transaction.ts";
import { download } from "./download.ts";
import { notFastForward, staleLease } from "./failures.ts";
import type { Advertisement, HistorySource, RefUpdate, ReleaseFilter, Remote } from "./remote.ts";
import { sendableTags, writeTags } from "./tags.ts";
import { blobFrames } from "./wire/blob-stream.ts";
import { commitDeltasOf } from "./wire/commit-deltas.ts";
import type { WireTag } from "./wire/records.ts";

function sourceOf(repo: Repository): HistorySource {
  return {
    readHistory(wants, haves, take) {
      const held = (ids: readonly string[]) => ids.filter((id) => repo.commits.has(id));
      const ids = [...newestFirst(repo.commits, held(wants), held(haves))].map(({ id }) => id);
      return take(commitDeltasOf(readerOf(repo), ids.reverse()));
    },
    readBlobs: (receiver) => receiver.receive(blobFrames(repo.objects, receiver.awaited, receiver.offsets())),
  };
}

/**
 * Gives a new bare repository the domain of its first push. Clones take their domain from the remote, and `init --bare`
 * sets the default one unless it is given another.
 */
function learnDomain(tx: Transaction, domain: string): void {
  const { repo } = tx;
  if (repo.domain !== DEFAULT_DOMAIN || domain === repo.domain) return;
  const identity = parseJson(tx.readRecord("repo.json") ?? "", z.looseObject({}), repo.recordPath("repo.json"));
  tx.writeRecord("repo.json", formatJson({ ...identity, domain }));
}

/** A repository in a folder. A push is a download in the other direction, with all the same checks. */
export class LocalRemote implements Remote {
  readonly readHistory: HistorySource["readHistory"];
  readonly readBlobs: HistorySource["readBlobs"];
  readonly #repo: Repository;

  constructor(
    path: string,
    private readonly caller: Caller,
    private readonly task: Task,
  ) {
    const root = basename(path) === ".muse" ? dirname(path) : path;
    if (!isRepositoryRoot(root)) {
      throw refusal(
        "remote-not-found",
        `${root} is not a Muse repository.`,
        "Check the path. `muse init --bare` makes a repository to push to, and a hub's address starts with https://.",
      );
    }
    this.#repo = new Repository(realPathOf(root), caller.umask);
    ({ readHistory: this.readHistory, readBlobs: this.readBlobs } = sourceOf(this.#repo));
  }

  async advertise(): Promise<Advertisement> {
    const repo = this.#repo;
    const defaultBranch = readHead(repo).branch ?? "main";
    return { repoId: repo.id, domain: repo.domain, defaultBranch, heads: listBranches(repo), hubMerges: new Map() };
  }

  async push(source: Repository, { branch, from, to, force }: RefUpdate) {
    const repo = this.#repo;
    checkTrusted(repo.root, this.caller.configDir);
    this.#checkNotCheckedOut(readHead(repo).branch, branch, to);
    const fetched = await download(repo, sourceOf(source), to === null ? [] : [to], this.task);
    await this.#change(`push ${branch} from ${source.root}`, (tx) => {
      const head = readHead(tx);
      this.#checkNotCheckedOut(head.branch, branch, to);
      fetched.store();
      const current = readBranch(tx, branch);
      if (force && current !== from) throw staleLease(branch);
      if (!force && current !== null && (to === null || !isAncestor(repo.commits, current, to))) {
        throw notFastForward(branch);
      }
      const isFirst = repo.bare && listBranches(repo).size === 0;
      if (isFirst) {
        tx.writeRecord("HEAD", formatHead({ branch, commitId: to }));
        learnDomain(tx, source.domain);
      }
      tx.setBranch(branch, to, force ? "push: forced update" : "push");
    });
    if (repo.bare) await repackIfDue(repo, this.task);
    return fetched.counts;
  }

  /** Refuses a push to the branch of the main worktree. The transaction does the same for linked worktrees. */
  #checkNotCheckedOut(checkedOut: string | null, branch: string, to: string | null): void {
    const { bare, root } = this.#repo;
    if (checkedOut !== branch) return;
    if (bare && to === null) {
      throw refusal("default-branch", `"${branch}" is the default branch of ${root}.`, "It cannot be deleted.");
    }
    if (bare) return;
    throw refusal(
      "branch-in-use",
      `"${branch}" is checked out at ${root}, and its files would no longer match it.`,
      "Pull from there instead, push to another branch as BRANCH:OTHER, or share through `muse clone --bare`.",
    );
  }

  async tags(): Promise<WireTag[]> {
    return sendableTags(this.#repo);
  }

  changeTags(added: readonly WireTag[], removed: readonly WireTag[]): Promise<void> {
    return this.#change("push of tags", (tx) => writeTags(tx, added, removed));
  }

  async holds(commitId: string): Promise<boolean> {
    return this.#repo.commits.has(commitId);
  }

  async releases({ channel, include_drafts }: ReleaseFilter): Promise<Release[]> {
    return listReleases(this.#repo).filter(
      (release) => (include_drafts || !release.is_draft) && (channel === undefined || release.channel === channel),
    );
  }

  addRelease(release: Release): Promise<string> {
    const repo = this.#repo;
    return this.#change(`release push ${release.tag}`, (tx) => {
      if (listReleases(repo).some(({ tag }) => tag === release.tag)) {
        throw refusal("remote-conflict", `${repo.root} has a release "${release.tag}".`, "Delete it there first.");
      }
      const release_id = randomUUID();
      tx.writeRecord(releaseRecord(repo, release_id), formatJson({ ...release, release_id, repo_id: repo.id }));
      return release_id;
    });
  }

  deleteRelease(tag: string): Promise<void> {
    const repo = this.#repo;
    return this.#change(`release delete ${tag}`, (tx) =>
      tx.writeRecord(releaseRecord(repo, requireRelease(repo, tag).release_id), null),
    );
  }

  async close(): Promise<void> {}

  async #change<T>(command: string, work: (tx: Transaction) => T): Promise<T> {
    checkTrusted(this.#repo.root, this.caller.configDir);
    return transact({ repo: this.#repo, caller: this.caller, task: this.task }, command, work);
  }
}
