import { randomUUID } from "node:crypto";
import { groupBy } from "../../../common/group-by.ts";
import { formatJson } from "../../disk/documents.ts";
import { MuseError } from "../../errors.ts";
import type { GitText } from "../../git/object-format.ts";
import { messageInMuse, personIn, withoutTagSignature } from "../../git/object-format.ts";
import type { RefOutcome } from "../../git/refs.ts";
import { isAncestor } from "../../model/graph.ts";
import { readConfig } from "../../repository/config.ts";
import { branchesCheckedOutElsewhere } from "../../repository/linked-worktrees.ts";
import { readBranch, readRemoteBranch } from "../../repository/refs.ts";
import type { Tag } from "../../repository/tags.ts";
import { listTags, tagRecord } from "../../repository/tags.ts";
import { formatTimestamp } from "../../time.ts";
import type { Transaction } from "../../transaction/transaction.ts";
import { setTracking } from "../remotes/remote.ts";

/** The remote under whose name git's branches are remembered as they were last seen. */
export const GIT_REMOTE = "git";

export interface ImportedTag {
  readonly name: string;
  readonly commitId: string;
  /** Null for a lightweight tag. */
  readonly text: GitText | null;
}

/** Creates a branch, or moves it forward. It never loses a commit. */
export function importBranch(tx: Transaction, name: string, tip: string): RefOutcome | null {
  const { repo } = tx;
  const own = readBranch(tx, name);
  const wasSeen = readRemoteBranch(tx, `${GIT_REMOTE}/${name}`) === tip;
  if (own === tip) return { name, status: "up_to_date" };
  // A branch that was deleted here comes back only if git has moved it since.
  if (own === null && wasSeen) return null;
  if (own !== null && !isAncestor(repo.commits, own, tip)) {
    if (isAncestor(repo.commits, tip, own)) return { name, status: "ahead" };
    return { name, status: "diverged", reason: `merge ${GIT_REMOTE}/${name} into it` };
  }
  const holder = branchesCheckedOutElsewhere(repo).get(name);
  if (holder !== undefined) return { name, status: "blocked", reason: `it is checked out at ${holder}` };
  try {
    tx.setBranch(name, tip, "git import");
  } catch (error) {
    if (!(error instanceof MuseError) || error.facts.code !== "branch-exists") throw error;
    return { name, status: "blocked", reason: error.message };
  }
  return { name, status: own === null ? "created" : "updated" };
}

/** Makes a remote's tracking branches exactly these. A remote that Muse has of its own is left alone. */
export function importTracking(tx: Transaction, remote: string, tips: ReadonlyMap<string, string>): void {
  if (readConfig(tx.repo).remotes.has(remote)) return;
  for (const name of tx.repo.listRecords(`remotes/${remote}`)) if (!tips.has(name)) setTracking(tx, remote, name, null);
  for (const [name, id] of tips) setTracking(tx, remote, name, id);
}

export function importTags(tx: Transaction, tags: readonly ImportedTag[]): RefOutcome[] {
  const { repo } = tx;
  const own = groupBy(listTags(repo), ({ tag }) => tag);
  return tags.map(({ name, commitId, text }) => {
    const namesakes = own.get(name);
    if (namesakes?.some(({ commit_id }) => commit_id === commitId)) return { name, status: "up_to_date" };
    if (namesakes !== undefined) return { name, status: "diverged", reason: "it marks another commit here" };
    const seconds = text === null ? 0 : personIn(text, "tagger").seconds;
    const tag: Tag = {
      tag_id: randomUUID(),
      repo_id: repo.id,
      commit_id: commitId,
      tag: name,
      created_at: seconds > 0 ? formatTimestamp(seconds * 1e6) : repo.commits.read(commitId).committed_at,
      ...(text && { message: messageInMuse({ ...text, message: withoutTagSignature(text.message) }), git_text: text }),
    };
    tx.writeRecord(tagRecord(repo, tag.tag_id), formatJson(tag));
    return { name, status: "created" };
  });
}
